/* Trimming, numbers and spelling suggestions. */
#include "src/base/text.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *text_trim(char *text)
{
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length > 0 && (text[length - 1] == ' ' || text[length - 1] == '\t'))
        text[--length] = 0;
    return text;
}

char *text_unquote(char *text)
{
    text = text_trim(text);
    char *closing = *text == '"' ? strchr(text + 1, '"') : NULL;
    if (!closing || closing[1])
        return text;
    *closing = 0;
    return text + 1;
}

bool text_same(const char *a, const char *b)
{
    return strcasecmp(a, b) == 0;
}

bool text_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

size_t text_name_length(const char *text)
{
    size_t length = 0;
    while (isalpha((unsigned char)text[length]) ||
           (length > 0 && (text_is_digit(text[length]) || text[length] == '_')))
        length++;
    return length;
}

/* Word processors put a minus sign or a dash where a hyphen was typed. */
const char *text_sign(const char *text, char *sign)
{
    static const char *const minus_signs[] = {"-", "\u2212", "\u2013", "\u2010", "\u2011"};
    *sign = '+';
    for (size_t i = 0; i < sizeof minus_signs / sizeof *minus_signs; i++) {
        if (strncmp(text, minus_signs[i], strlen(minus_signs[i])) == 0) {
            *sign = '-';
            return text + strlen(minus_signs[i]);
        }
    }
    return text + (*text == '+');
}

const char *text_number(const char *text, double *number)
{
    enum { LONGEST = 400 };
    char plain[LONGEST + 16];
    text = text_sign(text, &plain[0]);
    size_t length = strspn(text, "0123456789.");
    if (length == 0 || length > LONGEST)
        return NULL;
    memcpy(plain + 1, text, length);
    text += length;
    char *end = plain + 1 + length;

    if (*text == 'e' || *text == 'E') {
        const char *digits = text_sign(text + 1, &end[1]);
        length = strspn(digits, "0123456789");
        if (length > 0 && length < 8) {
            end[0] = 'e';
            end = mempcpy(end + 2, digits, length);
            text = digits + length;
        }
    }
    *end = 0;
    *number = strtod(plain, &end) + 0.0; /* the sum turns -0 into 0 */
    return *end == 0 && isfinite(*number) ? text : NULL;
}

bool text_whole_number(const char *text, uint64_t *number)
{
    if (*text && text[strspn(text, "0123456789")] == 0) {
        errno = 0;
        *number = strtoull(text, NULL, 10);
        return errno == 0;
    }
    double value;
    const char *rest = text_number(text, &value);
    if (!rest || *rest || value < 0 || value > 0x1p53 || value != floor(value) ||
        (strchr(text, '.') && !strpbrk(text, "eE"))) /* 10.000 may mean ten thousand */
        return false;
    *number = (uint64_t)value;
    return true;
}

struct number_text text_of_number(double number)
{
    struct number_text result;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(result.text, sizeof result.text, "%.*g", digits, number);
        if (strtod(result.text, NULL) == number)
            break;
    }
    return result;
}

double round_to_digits(double number, int digits)
{
    char text[40];
    snprintf(text, sizeof text, "%.*g", digits, number);
    return strtod(text, NULL);
}

int words_find(const char *const *words, const char *word)
{
    for (int i = 0; words[i]; i++)
        if (text_same(words[i], word))
            return i;
    return -1;
}

int words_count(const char *const *words)
{
    int count = 0;
    while (words[count])
        count++;
    return count;
}

void words_join(struct buffer *text, const char *const *words, const char *between)
{
    for (int i = 0; words[i]; i++)
        buffer_print(text, "%s%s", i ? between : "", words[i]);
}

/* Levenshtein's distance, over the first letters of each word. */
static size_t edit_distance(const char *a, const char *b)
{
    enum { LETTERS = 64 };
    size_t length = strnlen(b, LETTERS);
    size_t row[LETTERS + 1];
    for (size_t j = 0; j <= LETTERS; j++)
        row[j] = j;
    for (size_t i = 0; i < LETTERS && a[i]; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            bool differ = tolower((unsigned char)a[i]) != tolower((unsigned char)b[j - 1]);
            size_t replaced = diagonal + differ;
            size_t shifted = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = replaced < shifted ? replaced : shifted;
        }
    }
    return row[length];
}

bool error_suggest(struct error *error, const char *unknown, const char *const *words)
{
    const char *nearest = NULL;
    size_t least = 2 + strlen(unknown) / 4;
    for (int i = 0; words[i]; i++) {
        size_t distance = edit_distance(unknown, words[i]);
        if (!nearest && distance >= least && strlen(unknown) > 3 && strcasestr(words[i], unknown))
            distance = least - 1;
        if (distance < least) {
            least = distance;
            nearest = words[i];
        }
    }
    if (nearest) {
        error_append(error, "; did you mean '%s'?", nearest);
        return true;
    }
    if (!words[0] || words_count(words) > 12)
        return false;
    for (int i = 0; words[i]; i++)
        error_append(error, "%s%s", i ? ", " : "; choose from ", words[i]);
    return true;
}

/* Of the printable character that the text starts with, or 0. */
static int character_length(const unsigned char *at)
{
    if (*at < 0x80)
        return (*at >= ' ' && *at != 0x7f) || *at == '\t';
    int length = *at < 0xc2 ? 0 : *at < 0xe0 ? 2 : *at < 0xf0 ? 3 : *at < 0xf5 ? 4 : 0;
    int low = *at == 0xc2 || *at == 0xe0 ? 0xa0 : *at == 0xf0 ? 0x90 : 0x80;
    int high = *at == 0xed ? 0x9f : *at == 0xf4 ? 0x8f : 0xbf;
    for (int i = 1; i < length; i++, low = 0x80, high = 0xbf)
        if (at[i] < low || at[i] > high)
            return 0;
    return length;
}

void text_indent(struct buffer *text, const char *lines)
{
    for (const char *at = lines; *at; at += *at == '\n') {
        buffer_print(text, "    ");
        for (int length; *at && *at != '\n'; at += length ? length : 1) {
            length = character_length((const unsigned char *)at);
            if (*at != '\r')
                buffer_append(text, length ? at : "?", length ? length : 1);
        }
        buffer_print(text, "\n");
    }
}
