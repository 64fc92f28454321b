/* Parses options by one table, which also gives the help. No abbreviations are taken, so that a
 * new option can never change what a script means. */
#include "src/cli/options.h"

#include "src/base/clock.h"
#include "src/base/limits.h"
#include "src/base/text.h"

#include <math.h>
#include <stdio.h>

static const struct option_row {
    enum option_bit bit;
    const char *name, *letter, *argument, *help;
} rows[] = {
    {OPTION_OUTPUT, "--output", "-o", "FILE", "the file to write"},
    {OPTION_RUNS, "--runs", NULL, "N", "runs per point, in place of the experiment's"},
    {OPTION_SEED, "--seed", NULL, "S", "the seed, in place of the experiment's"},
    {OPTION_SET, "--set", NULL, "KEY=VALUE",
     "override a key, or add one as SECTION.KEY; may repeat"},
    {OPTION_THREADS, "--threads", NULL, "T",
     "threads per rank; by default the ranks share all cores"},
    {OPTION_SHARD, "--shard", NULL, "I/N",
     "run only part I of N, counted from 0, for `shoal merge`"},
    {OPTION_TIME_LIMIT, "--time-limit", NULL, "T",
     "stop, resumably, after T: 90, 15min, 2h or 01:30:00"},
    {OPTION_RUN, "--run", NULL, "N", "the run's number within its point, from 0"},
    {OPTION_AT, "--at", NULL, "DIM=VALUE", "the point: once for `case` and for each sweep"},
    {OPTION_PLUGIN, "--plugin", NULL, "FILE",
     "load a study of your own: MODEL.py, MODEL.ini or LIB.so"},
    {OPTION_RETRY_FAILED, "--retry-failed", NULL, NULL,
     "simulate again the runs in which a model failed or timed out"},
    {OPTION_CSV, "--csv", NULL, NULL, "print every statistic as CSV"},
    {OPTION_JSON, "--json", NULL, NULL, "print every statistic as JSON"},
    {OPTION_REQUIRE, "--require", NULL, NULL,
     "exit with 3 unless every requirement is met at every point"},
    {OPTION_ONLY, "--output", NULL, "NAME", "print only this output; may repeat"},
    {OPTION_SEGY, "--segy", NULL, "SHOTS.sgy",
     "also copy this recording, with the positions in its headers"},
    {OPTION_FORCE, "--force", NULL, NULL, "replace what is already at the output"},
    {OPTION_QUIET, "--quiet", NULL, NULL, "print only errors and warnings"},
    {OPTION_HELP, "--help", "-h", NULL, "print this help"},
};

void options_describe(unsigned accepted, struct error *message)
{
    for (const struct option_row *row = rows; row < rows + COUNT_OF(rows); row++) {
        char left[64];
        snprintf(left, sizeof left, "%s%s%s %s", row->letter ? row->letter : "",
                 row->letter ? ", " : "", row->name, row->argument ? row->argument : "");
        if (row->bit & (accepted | OPTION_HELP))
            error_append(message, "\n  %-20s %s", left, row->help);
    }
}

static bool parse_shard(const char *text, struct pool *pool, struct shard *shard)
{
    uint64_t index;
    uint64_t count;
    const char *slash = strchr(text, '/');
    if (!slash || !text_whole_number(pool_copy(pool, text, slash - text), &index) ||
        !text_whole_number(slash + 1, &count) || index >= count || count > SHARD_LIMIT)
        return false;
    *shard = (struct shard){(int)index, (int)count};
    return true;
}

static bool take_value(const struct option_row *row, const char *text, struct options *options,
                       struct error *error)
{
    struct request *request = &options->request;
    uint64_t number;
    switch (row->bit) {
    case OPTION_OUTPUT:
    case OPTION_PLUGIN:
        *(row->bit == OPTION_OUTPUT ? &request->output : &options->plugin) = text;
        return *text || refuse(error, "the path is empty");
    case OPTION_ONLY:
        request->only_outputs[words_count(request->only_outputs)] = text;
        return true;
    case OPTION_SEGY:
        request->recording = text;
        return *text || refuse(error, "the path is empty");
    case OPTION_THREADS:
        if (!text_whole_number(text, &number) || number < 1 || number > THREAD_LIMIT)
            return refuse(error, "write a whole number from 1 to %d", THREAD_LIMIT);
        request->threads = (int)number;
        return true;
    case OPTION_SHARD:
        return parse_shard(text, &request->pool, &request->shard) ||
               refuse(error, "write I/N, with I from 0 to N - 1 and N at most %d", SHARD_LIMIT);
    case OPTION_TIME_LIMIT:
        return span_parse(text, &request->time_limit) ||
               refuse(error, "write a time above 0, such as 90 (seconds), 15min, 2h or 01:30:00");
    case OPTION_RUN:
        return text_whole_number(text, &request->run) ||
               refuse(error, "write a run's number, from 0");
    default:
        request->assignment_flags[request->assignment_count] =
            pool_print(&request->pool, "%s %.100s", row->name, text);
        request->assignments[request->assignment_count++] =
            row->bit & (OPTION_RUNS | OPTION_SEED)
                ? pool_print(&request->pool, "%s=%s", row->name + 2, text)
                : text;
        return true;
    }
}

/* Takes "--name", "--name VALUE" or "--name=VALUE" from the words, and moves past it. */
static bool take_option(char ***word, unsigned accepted, struct options *options,
                        struct error *error)
{
    const char *equals = strchr(**word, '=');
    const char *name = pool_copy(&options->request.pool, **word, strcspn(**word, "="));
    const char *names[COUNT_OF(rows) + 1] = {0};
    const struct option_row *found = NULL;
    for (int i = 0, count = 0; i < COUNT_OF(rows); i++) {
        if (!(rows[i].bit & (accepted | OPTION_HELP)))
            continue;
        names[count++] = rows[i].name;
        if (strcmp(name, rows[i].name) == 0 ||
            (rows[i].letter && strcmp(name, rows[i].letter) == 0))
            found = &rows[i];
    }
    if (!found) {
        error_set(error, EXIT_BAD_INPUT, "unknown option '%.60s'", name);
        error_suggest(error, name, names);
        return false;
    }
    options->given |= found->bit;
    if (!found->argument)
        return !equals || refuse(error, "%s takes no value", name);
    if (!equals && !(*word)[1])
        return refuse(error, "%s needs a value: %s %s", name, name, found->argument);
    const char *value = equals ? equals + 1 : *++*word;
    return take_value(found, value, options, error) || locate(error, "%s %.60s: ", name, value);
}

/* Quoted so that a shell would read it back. */
static const char *command_line(char **argv, struct pool *pool)
{
    struct buffer line = {0};
    for (char **word = argv; *word; word++) {
        const char *plain =
            "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=/.,:@%";
        const char *quote = **word && !(*word)[strspn(*word, plain)] ? "" : "'";
        buffer_print(&line, "%s%s", word > argv ? " " : "", quote);
        for (const char *at = *word; *at; at++)
            buffer_append(&line, *at == '\'' ? "'\\''" : at, *at == '\'' ? 4 : 1);
        buffer_print(&line, "%s", quote);
    }
    return pool_take(pool, &line);
}

bool options_parse(int argc, char **argv, unsigned accepted, struct options *options,
                   struct error *error)
{
    struct request *request = &options->request;
    struct pool *pool = &request->pool;
    request->shard = UNSHARDED;
    request->time_limit = INFINITY;
    request->paths = pool_allocate(pool, argc, sizeof(char *));
    request->only_outputs = pool_allocate(pool, argc, sizeof(char *));
    request->assignments = pool_allocate(pool, argc, sizeof(char *));
    request->assignment_flags = pool_allocate(pool, argc, sizeof(char *));
    request->provenance.command_line = command_line(argv, pool);
    request->provenance.start_time = pool_print(pool, "%s", clock_date().text);

    bool only_operands = false;
    for (char **word = argv + 2; *word; word++) {
        if (!only_operands && strcmp(*word, "--") == 0)
            only_operands = true;
        else if (only_operands || **word != '-')
            request->paths[request->path_count++] = *word;
        else if (!take_option(&word, accepted, options, error))
            return false;
    }
    request->force = options->given & OPTION_FORCE;
    request->retry_failed = options->given & OPTION_RETRY_FAILED;
    request->quiet = options->given & OPTION_QUIET;
    request->require = options->given & OPTION_REQUIRE;
    request->as_csv = options->given & OPTION_CSV;
    request->as_json = options->given & OPTION_JSON;
    return true;
}
