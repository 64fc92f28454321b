/* Reads INI text with inih, in a way that does not depend on how inih was built.
 *
 * inih cuts long lines and section names, takes indentation for a continuation and is silent about
 * empty sections. So it is fed each line unindented and no longer than it can hold, and values and
 * section names are then taken from the whole line. */
#include "src/experiment/entries.h"

#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/study/study.h"

#include <ini.h>
#include <stdio.h>
#include <string.h>

const char *const section_names[] = {"experiment", "parameters",   "variables", "correlations",
                                     "outputs",    "requirements", "case NAME", NULL};

struct scan {
    bool of_model;
    struct pool *pool;
    char *unread;
    char *current; /* the whole of the line that inih is on */
    int line;
    int section;
    struct buffer entries;
    const char **case_names;
    int *case_lines;
    int case_count;
    struct error *error;
    int error_line;
};

/* Cuts a comment: # or ; at the start or after a blank, outside double quotes. False if a quote
 * stays open. */
static bool cut_comment(char *text)
{
    bool quoted = false;
    for (char *at = text; *at; at++) {
        quoted ^= *at == '"';
        if (!quoted && (*at == '#' || *at == ';') &&
            (at == text || at[-1] == ' ' || at[-1] == '\t')) {
            *at = 0;
            break;
        }
    }
    return !quoted;
}

static bool number_section(struct scan *scan, const char *name)
{
    if (scan->case_count == CASE_LIMIT)
        return refuse(scan->error, "more than %d sections", CASE_LIMIT);
    scan->section = scan->case_count++;
    scan->case_names[scan->section] = name;
    scan->case_lines[scan->section] = scan->line;
    return true;
}

static bool open_case(struct scan *scan, const char *name)
{
    if (!*name)
        return refuse(scan->error, "a case needs a name, as in [case narrow]");
    if (scan->case_count == CASE_LIMIT)
        return refuse(scan->error, "more than %d cases; use a sweep, or a table with cases = FILE",
                      CASE_LIMIT);
    if (words_find(scan->case_names, name) >= 0)
        return refuse(scan->error, "there is already a case '%s'; give each its own name", name);
    return number_section(scan, name);
}

static bool open_section(struct scan *scan, char *line)
{
    cut_comment(line);
    line = text_trim(line);
    char *last = line + strlen(line) - 1;
    if (*last != ']')
        return refuse(scan->error, "a section's line ends with ]; put a name that holds # or ; in "
                                   "double quotes");
    *last = 0;
    char *name = text_trim(line + 1);
    if (scan->of_model)
        return number_section(scan, name);
    if (strncasecmp(name, "case", 4) == 0 && strchr(" \t", name[4]))
        return open_case(scan, text_unquote(name + 4));
    int found = words_find(section_names, name);
    scan->section = SECTION_EXPERIMENT + found;
    if (found >= 0)
        return true;
    error_set(scan->error, EXIT_BAD_INPUT, "unknown section [%.60s]", name);
    error_suggest(scan->error, name, section_names);
    return false;
}

static char *feed_line(char *piece, int room, void *context)
{
    struct scan *scan = context;
    if (!*scan->unread || scan->error_line)
        return NULL;
    char *end = strchrnul(scan->unread, '\n');
    bool is_last = !*end;
    *end = 0;
    scan->current = text_trim(scan->unread);
    scan->unread = is_last ? end : end + 1;
    scan->line++;

    bool is_section = *scan->current == '[';
    if (is_section && !open_section(scan, scan->current))
        scan->error_line = scan->line;
    snprintf(piece, room, "%.*s\n", room - 3, is_section ? "" : scan->current);
    return piece;
}

/* A title, or a model's help or pattern, runs to the end of its line, unless all of it stands in
 * double quotes. */
static char *take_title(struct scan *scan, char *text)
{
    char *quoted = pool_print(scan->pool, "%s", text);
    cut_comment(quoted);
    quoted = text_trim(quoted);
    char *inside = text_unquote(quoted);
    return inside != quoted ? inside : text_trim(text);
}

static bool add_entry(struct scan *scan, const char *key)
{
    if (scan->section == SECTION_NONE)
        return refuse(scan->error, "'%.60s' stands before any section; start with [%s]", key,
                      scan->of_model ? "model" : "experiment");
    char *value = scan->current + strcspn(scan->current, "=:");
    value += *value != 0;
    if (scan->of_model ? words_find(WORDS("help", "pattern"), key) >= 0
                       : scan->section == SECTION_EXPERIMENT && text_same(key, "title"))
        value = take_title(scan, value);
    else if (cut_comment(value))
        value = text_trim(value);
    else
        return refuse(scan->error, "the closing double quote is missing");
    struct entry entry = {scan->section, scan->line, pool_print(scan->pool, "%s", key), value};
    buffer_append(&scan->entries, &entry, sizeof entry);
    return true;
}

static int on_pair(void *context, const char *section, const char *key, const char *value)
{
    (void)section;
    struct scan *scan = context;
    if (value && !add_entry(scan, key))
        scan->error_line = scan->line;
    return value != NULL;
}

const struct entry *entries_find(const struct entries *entries, int section, const char *key)
{
    for (const struct entry *entry = entries->list; entry < entries->list + entries->count; entry++)
        if (entry->section == section && text_same(entry->key, key))
            return entry;
    return NULL;
}

static bool read_as(bool of_model, const char *name, const char *text, struct pool *pool,
                    struct entries *entries, struct error *error)
{
    struct scan scan = {.of_model = of_model,
                        .pool = pool,
                        .unread = pool_print(pool, "%s", text),
                        .section = SECTION_NONE,
                        .case_names = pool_allocate(pool, CASE_LIMIT + 1, sizeof(char *)),
                        .case_lines = pool_allocate(pool, CASE_LIMIT, sizeof(int)),
                        .error = error};
    int malformed_line = ini_parse_stream(feed_line, &scan, on_pair, &scan);
    *entries = (struct entries){pool_copy(pool, scan.entries.data, scan.entries.size),
                                (int)(scan.entries.size / sizeof(struct entry)), scan.case_names,
                                scan.case_count, scan.case_lines};
    buffer_free(&scan.entries);
    if (malformed_line != 0)
        return refuse(error, "%s:%d: expected 'key = value', a [section] or a # comment", name,
                      malformed_line);
    return scan.error_line == 0 || locate(error, "%s:%d: ", name, scan.error_line);
}

bool entries_read(const char *name, const char *text, struct pool *pool, struct entries *entries,
                  struct error *error)
{
    return read_as(false, name, text, pool, entries, error);
}

bool entries_read_model(const char *name, const char *text, struct pool *pool,
                        struct entries *entries, struct error *error)
{
    return read_as(true, name, text, pool, entries, error);
}
