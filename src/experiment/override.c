/* Rewrites an experiment's text. Its lines keep their numbers, and new ones go at the end. */
#include "src/experiment/override.h"

#include "src/base/text.h"
#include "src/experiment/decode.h"
#include "src/experiment/settings.h"
#include "src/experiment/value.h"
#include "src/study/find.h"

struct change {
    int section;
    const char *key, *value;
    bool ends_correlations; /* the key is no longer drawn */
};

static bool lists(const char *list, const char *key, struct pool *pool)
{
    char *rest = pool_print(pool, "%s", list);
    for (char *item; (item = strsep(&rest, ","));)
        if (text_same(text_unquote(item), key))
            return true;
    return false;
}

/* Replaces the key's first line in its section, and comments out those that would contradict it.
 * Returns the line that holds the new value. */
static int rewrite(struct input *input, const struct entries *entries, struct change change)
{
    struct buffer rewritten = {0};
    const char *text = input->text;
    int placed = 0;
    int line = 1;
    for (int next = 0; *text; line++) {
        const struct entry *entry = NULL;
        if (next < entries->count && entries->list[next].line == line)
            entry = &entries->list[next++];
        bool matches = entry && text_same(entry->key, change.key);
        int length = (int)strcspn(text, "\n");
        if (matches && entry->section == change.section && !placed) {
            buffer_print(&rewritten, "%s = %s\n",
                         change.section <= SECTION_PARAMETERS ? change.key : entry->key,
                         change.value);
            placed = line;
        } else {
            bool overridden =
                (matches && entry->section >= 0 && change.section != SECTION_REQUIREMENTS) ||
                (entry && entry->section == SECTION_CORRELATIONS && change.ends_correlations &&
                 lists(entry->key, change.key, &input->pool));
            buffer_print(&rewritten, "%s%.*s\n", overridden ? "# overridden: " : "", length, text);
        }
        text += length + (text[length] != 0);
    }
    if (!placed)
        buffer_print(&rewritten, "\n[%s]\n%s = %s\n",
                     section_names[change.section - SECTION_EXPERIMENT], change.key, change.value);
    input->text = pool_take(&input->pool, &rewritten);
    return placed ? placed : line + 2;
}

static int section_of(const char *key, const struct entries *entries,
                      const struct study *const *studies, struct pool *pool)
{
    int setting = words_find(setting_names, key);
    if (setting >= 0 && setting < SETTING_CASES)
        return SECTION_EXPERIMENT;
    if (entries_find(entries, SECTION_VARIABLES, key))
        return SECTION_VARIABLES;
    if (entries_find(entries, SECTION_OUTPUTS, key))
        return SECTION_OUTPUTS;
    const struct entry *named = entries_find(entries, SECTION_EXPERIMENT, "study");
    const struct study *study;
    struct error ignored;
    bool gives_way =
        named &&
        study_find(studies, text_unquote(pool_print(pool, "%s", named->value)), &study, &ignored) &&
        study_parameter_index(study, setting >= 0 ? setting_names[setting] : key) >= 0;
    if (!gives_way && setting < 0 && entries_find(entries, SECTION_REQUIREMENTS, key))
        return SECTION_REQUIREMENTS;
    return setting >= 0 && !gives_way ? SECTION_EXPERIMENT : SECTION_PARAMETERS;
}

/* A key may say where it goes, as in outputs.in_spec. */
static bool take_section(struct change *change, struct pool *pool)
{
    size_t length = strcspn(change->key, ".");
    int found = words_find(section_names, pool_copy(pool, change->key, length));
    if (!change->key[length] || found < 0 || SECTION_EXPERIMENT + found > SECTION_REQUIREMENTS)
        return false;
    change->section = SECTION_EXPERIMENT + found;
    change->key += length + 1;
    return true;
}

/* Bare numbers take the unit that a variable was declared in, as they do in a case. */
static void keep_unit(struct change *change, const struct entry *declared, struct pool *pool)
{
    const char *written = declared ? value_unit_in(declared->value, pool) : NULL;
    struct unit unit;
    struct error ignored;
    if (written && unit_as_written(written, pool, &unit, &ignored))
        change->value = value_with_unit(change->value, written, pool);
}

/* A table of cases cannot be rewritten, so its columns of overridden keys are ignored instead. */
static bool ignore_columns(struct input *input, struct entries *entries, struct error *error)
{
    const char *key = setting_names[SETTING_IGNORED_COLUMNS];
    if (!entries_find(entries, SECTION_EXPERIMENT, setting_names[SETTING_CASES]))
        return true;
    const struct entry *entry = entries_find(entries, SECTION_EXPERIMENT, key);
    const char *before = entry ? entry->value : "";
    const char *list = before;
    for (const struct input_override *each = input->overrides; each; each = each->next)
        if (each->key && !lists(list, each->key, &input->pool))
            list = pool_print(&input->pool, "%s%s%s", list, *list ? ", " : "", each->key);
    if (list == before)
        return true;
    rewrite(input, entries, (struct change){SECTION_EXPERIMENT, key, list});
    return entries_read(input->path, input->text, &input->pool, entries, error);
}

bool input_override(struct input *input, const struct study *const *studies, const char *assignment,
                    const char *flag, struct error *error)
{
    struct pool *pool = &input->pool;
    struct buffer text = {0};
    bool decoded = decode_text(flag, assignment, strlen(assignment), &text, error);
    char *key = pool_copy(pool, text.data, decoded ? text.size - 1 : 0);
    buffer_free(&text);
    if (!decoded)
        return false;
    char *equals = strchr(key, '=');
    if (!equals || strchr(key, '\n') || strcspn(key, "#;[:") < (size_t)(equals - key))
        return refuse(error, "%s: write KEY=VALUE, on one line", flag);
    *equals = 0;

    struct entries entries;
    if (!entries_read(input->path, input->text, pool, &entries, error))
        return false;
    struct change change = {.key = text_trim(key), .value = text_trim(equals + 1)};
    if (!take_section(&change, pool))
        change.section = section_of(change.key, &entries, studies, pool);
    if (change.section == SECTION_VARIABLES)
        keep_unit(&change, entries_find(&entries, SECTION_VARIABLES, change.key), pool);
    change.ends_correlations = value_form_of(change.value, pool) < FIRST_FAMILY;
    struct input_override *override = pool_allocate(pool, 1, sizeof *override);
    *override = (struct input_override){
        rewrite(input, &entries, change), pool_print(pool, "%s", flag),
        change.section == SECTION_PARAMETERS || change.section == SECTION_VARIABLES ? change.key
                                                                                    : NULL,
        input->overrides};
    input->overrides = override;
    return entries_read(flag, input->text, pool, &entries, error) &&
           ignore_columns(input, &entries, error);
}
