/* Reads NAME = VALUE or a pattern's group, with numbers as C and Fortran print them. */
#include "src/model/printout.h"

#include "src/base/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define BLANKS " \t"

/* POSIX has no \d, which most people write. */
static const char *with_digits(const char *pattern, struct pool *pool)
{
    struct buffer text = {0};
    bool in_brackets = false;
    for (const char *at = pattern; *at; at++) {
        if (at[0] == '\\' && (at[1] == 'd' || (in_brackets && at[1] == 's'))) {
            buffer_print(&text, *++at == 's' ? BLANKS : in_brackets ? "0-9" : "[0-9]");
            continue;
        }
        bool is_escape = at[0] == '\\' && at[1];
        in_brackets = is_escape ? in_brackets : *at == '[' || (in_brackets && *at != ']');
        buffer_append(&text, at, 1 + is_escape);
        at += is_escape;
    }
    return pool_take(pool, &text);
}

bool printout_compile(const char *pattern, struct pool *pool, regex_t **compiled,
                      struct error *error)
{
    if (strstr(pattern, "*?") || strstr(pattern, "+?") || strstr(pattern, "(?:"))
        return refuse(error, "a pattern is a POSIX regular expression, which has no *?, +? or (?:");
    *compiled = pool_allocate(pool, 1, sizeof **compiled);
    int code = regcomp(*compiled, with_digits(pattern, pool), REG_EXTENDED);
    char cause[200];
    if (code != 0)
        regerror(code, *compiled, cause, sizeof cause);
    return code != 0
               ? refuse(error, "the pattern is no regular expression: %s", cause)
               : (*compiled)->re_nsub > 0 ||
                     refuse(
                         error,
                         "the pattern needs round brackets about the value, as in Total: (.*) J");
}

/* Fortran writes 1.5D+03, and leaves the letter out of 1.5-103. */
static bool read_number(const char *word, double *number)
{
    char plain[80];
    size_t digits = strspn(word, "+-");
    digits += strspn(word + digits, "0123456789.");
    const char *rest = word + digits;
    bool has_letter = *rest && strchr("dDqQ", *rest);
    bool lacks_letter = (*rest == '+' || *rest == '-') && strlen(rest) == 4 && strchr(word, '.');
    if (strlen(word) + 2 > sizeof plain || strpbrk(word, "xX"))
        return false;
    snprintf(plain, sizeof plain, "%.*s%s%s", (int)digits, word,
             has_letter || lacks_letter ? "e" : "", rest + has_letter);
    char *end;
    *number = strtod(plain, &end);
    return end > plain && !*end;
}

static bool read_value(const struct output *field, const char *word, double *value)
{
    int found = -1;
    if (field->type == FIELD_CATEGORY)
        found = words_find(field->categories, word);
    if (field->type == FIELD_SWITCH)
        found = words_find(
            WORDS("f", "t", "false", "true", ".false.", ".true.", "no", "yes", "off", "on"), word);
    *value = field->type == FIELD_SWITCH ? found % 2 : found;
    return found >= 0 ||
           (read_number(word, value) && (field->type != FIELD_CATEGORY || isnan(*value)));
}

/* The values may be followed by the output's own unit, and by nothing else. A namelist pads text
 * inside its quotes, and writes 3*0.5 for three equal values. */
static bool read_values(const struct batch *batch, int run, int output, char *text)
{
    const struct output *field = &batch->study->outputs[output];
    const char *between = field->dimension ? BLANKS "\"',;[]" : BLANKS "\"'";
    size_t end = strlen(text = text_trim(text));
    if (end > 0 && strchr(",;", text[end - 1]))
        text[end - 1] = 0;
    char *rest;
    char *word = strtok_r(text, between, &rest);
    for (int i = 0; i < output_length(field); word = strtok_r(NULL, between, &rest)) {
        if (!word)
            return false;
        bool repeats = word[strspn(word, "0123456789")] == '*';
        long count = repeats ? strtol(word, NULL, 10) : 1;
        if (count < 1 || count > output_length(field) - i)
            return false;
        for (word = repeats ? strchr(word, '*') + 1 : word; count > 0; count--)
            if (!read_value(field, word, batch_output(batch, run, output, i++)))
                return false;
    }
    return !word || (field->unit && strcmp(word, field->unit) == 0 && !*text_trim(rest));
}

/* Where a line gives an output's value, or NULL. */
static const char *match(const struct model *model, int output, const char *line, size_t *length)
{
    regmatch_t groups[2];
    if (model->patterns[output]) {
        if (regexec(model->patterns[output], line, 2, groups, 0) != 0 || groups[1].rm_so < 0)
            return NULL;
        *length = groups[1].rm_eo - groups[1].rm_so;
        return line + groups[1].rm_so;
    }
    const char *name = model->study.outputs[output].name;
    line += strspn(line, BLANKS);
    if (strncasecmp(line, name, strlen(name)) != 0)
        return NULL;
    line += strlen(name);
    line += strspn(line, BLANKS);
    *length = strlen(line) - 1;
    return *line == '=' ? line + 1 : NULL;
}

static bool read_output(const struct batch *batch, int run, int output, const struct buffer *lines,
                        struct error *error)
{
    const struct model *model = (const struct model *)batch->study;
    const struct output *field = &model->study.outputs[output];
    const char *value = NULL;
    size_t length = 0;
    for (size_t at = lines->size; !value && at-- > 0;)
        if (at == 0 || !lines->data[at - 1])
            value = match(model, output, lines->data + at, &length);
    if (!value)
        return model->patterns[output]
                   ? fail(error, "No line matches the pattern of %s.", field->name)
                   : fail(error, "No line says %s = VALUE.", field->name);
    struct pool pool = {0};
    bool is_read = read_values(batch, run, output, pool_copy(&pool, value, length));
    pool_free(&pool);
    if (is_read)
        return true;
    error_set(error, EXIT_FAILED, "Cannot read '%.*s' as %s", (int)fmin((double)length, 100), value,
              field->name);
    error_append(error, field->dimension ? ", which has %d values." : ".", field->length);
    return false;
}

bool printout_read(const struct batch *batch, int run, struct buffer *text, struct error *error)
{
    for (size_t at = 0; at < text->size; at++)
        if (text->data[at] == '\n' || text->data[at] == '\r')
            text->data[at] = 0;
    for (int output = 0; output < batch->study->output_count; output++)
        if (!read_output(batch, run, output, text, error))
            return false;
    return true;
}
