/* Parses the [experiment] section. */
#include "src/experiment/settings.h"

#include "src/base/clock.h"
#include "src/base/limits.h"
#include "src/base/text.h"
#include "src/study/find.h"
#include "src/units/units.h"

#include <math.h>
#include <string.h>

const char *const setting_names[] = {
    "study",       "runs",     "seed",       "title",       "sampler",  "confidence",
    "baseline",    "store",    "precision",  "sensitivity", "cases",    "ignored_columns",
    "run_timeout", "rare",     "rare_guide", "search_runs", "minimise", "minimize",
    "maximise",    "maximize", NULL};
const char *const sampler_names[] = {"random", "lhs", "sobol", NULL};
const char *const store_names[] = {"runs", "summary", NULL};

char *setting_text(const struct settings *settings, enum setting setting, struct pool *pool)
{
    const char *written = settings->written[setting];
    char *text = written ? text_unquote(pool_print(pool, "%s", written)) : NULL;
    return text && !text_same(text, "none") ? text : NULL;
}

bool setting_word(const char *text, const char *const *words, int *index, struct error *error)
{
    *index = words_find(words, text);
    if (*index >= 0)
        return true;
    error_set(error, EXIT_BAD_INPUT, "unknown value");
    error_suggest(error, text, words);
    return false;
}

bool setting_quantity(const char *text, const char *unit, double *number, struct error *error)
{
    const char *rest = text_number(text, number);
    struct conversion conversion;
    if (!rest || *rest == ',')
        return refuse(error, "expected a number, with a point for decimals");
    if (!units_conversion(rest + strspn(rest, " \t"), unit, &conversion, error))
        return false;
    conversion.offset = 0; /* a width, not a level */
    *number = units_convert(conversion, *number);
    return true;
}

static bool parse_baseline(const char *text, const struct entries *entries, int *baseline,
                           struct error *error)
{
    *baseline = words_find(entries->case_names, text);
    if (*baseline >= 0 || text_same(text, "none"))
        return true;
    error_set(error, EXIT_BAD_INPUT, "there is no such case");
    if (!error_suggest(error, text, entries->case_names))
        error_append(error, "; it names a [case NAME] section");
    return false;
}

static bool parse_timeout(const char *text, struct settings *settings, struct error *error)
{
    double *seconds = &settings->run_timeout;
    if (text_same(text, "none"))
        return true;
    if (!settings->study->isolated)
        return refuse(error,
                      "a run of a built-in study or of a C plugin cannot be ended; it is for "
                      "Python models and model files");
    return span_parse(text, seconds) ||
           (setting_quantity(text, "s", seconds, error) && *seconds > 0) ||
           refuse(error, "write a time above 0, such as 500 ms, 30 s, 2 h or 01:30:00; or none");
}

static bool parse_setting(enum setting setting, char *text, const struct entries *entries,
                          struct settings *settings, struct error *error)
{
    int word = 0;
    bool parsed;
    switch (setting) {
    case SETTING_RUNS:
        return (text_whole_number(text, &settings->runs) && settings->runs >= 1 &&
                (double)settings->runs <= RUN_LIMIT) ||
               refuse(error, "write a whole number from 1 to %g, such as 2000 or 1e6", RUN_LIMIT);
    case SETTING_SEED:
        return text_whole_number(text, &settings->seed) ||
               refuse(error, "write a whole number from 0 to 2^64 - 1");
    case SETTING_CONFIDENCE:
        return setting_quantity(text, NULL, &settings->confidence, error) &&
               ((settings->confidence >= 0.5 && settings->confidence <= 0.999999) ||
                refuse(error, "write a level from 0.5 to 0.999999, such as 0.95"));
    case SETTING_BASELINE:
        return parse_baseline(text, entries, &settings->baseline, error);
    case SETTING_SAMPLER:
        parsed = setting_word(text, sampler_names, &word, error);
        settings->sampler = word;
        return parsed;
    case SETTING_STORE:
        parsed = setting_word(text, store_names, &word, error);
        settings->store = word;
        return parsed;
    case SETTING_RUN_TIMEOUT:
        return parse_timeout(text, settings, error);
    default: /* read by cases.c, or by a method */
        return true;
    }
}

static bool collect(const struct entry *entry, const struct entry **given, struct error *error)
{
    int setting = words_find(setting_names, entry->key);
    if (setting < 0) {
        error_set(error, EXIT_BAD_INPUT, "unknown key '%.60s' in [experiment]", entry->key);
        error_suggest(error, entry->key, setting_names);
        error_append(error, " (a study's parameters go under [parameters])");
        return false;
    }
    setting = setting < SETTING_OBJECTIVE ? setting : SETTING_OBJECTIVE;
    if (given[setting])
        return refuse(error, "%s is already set on line %d; keep one of the two",
                      setting == SETTING_OBJECTIVE ? "the objective" : setting_names[setting],
                      given[setting]->line);
    given[setting] = entry;
    return true;
}

bool setting_locate(const struct input *input, const struct settings *settings,
                    enum setting setting, struct error *error)
{
    error_prefix(error, "%s = %.60s: ", settings->keys[setting], settings->written[setting]);
    return input_locate(input, settings->lines[setting], error);
}

bool settings_read(const struct input *input, const struct entries *entries,
                   const struct study *const *studies, struct pool *pool, struct settings *settings,
                   struct error *error)
{
    *settings = (struct settings){
        .seed = 1, .title = "", .confidence = 0.95, .baseline = -1, .run_timeout = INFINITY};
    const struct entry *given[SETTING_COUNT] = {0};
    for (const struct entry *entry = entries->list; entry < entries->list + entries->count; entry++)
        if (entry->section == SECTION_EXPERIMENT && !collect(entry, given, error))
            return input_locate(input, entry->line, error);

    for (enum setting setting = 0; setting < SETTING_COUNT; setting++) {
        const struct entry *entry = given[setting];
        if (!entry && setting <= SETTING_RUNS) {
            error_set(
                error, EXIT_BAD_INPUT, "[experiment] needs '%s = ...'; %s", setting_names[setting],
                setting == SETTING_STUDY ? "`shoal studies` lists them" : "that is per point");
            return input_locate(input, 0, error);
        }
        if (!entry)
            continue;
        settings->lines[setting] = entry->line;
        settings->written[setting] = entry->value;
        settings->keys[setting] = setting_names[words_find(setting_names, entry->key)];
        char *text = pool_print(pool, "%s", entry->value);
        if (setting == SETTING_TITLE)
            settings->title = text;
        else if (setting == SETTING_STUDY
                     ? !study_find(studies, text_unquote(text), &settings->study, error)
                     : !parse_setting(setting, text_unquote(text), entries, settings, error))
            return setting_locate(input, settings, setting, error);
    }
    if (settings->store == STORE_SUMMARY || (double)settings->runs <= STORED_RUN_LIMIT)
        return true;
    error_set(error, EXIT_BAD_INPUT,
              "at most %g runs a point can be stored; set store = summary for more",
              STORED_RUN_LIMIT);
    return input_locate(input, settings->lines[SETTING_RUNS], error);
}
