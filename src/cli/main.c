/* The program: picks the command, and turns its outcome into a message and an exit status. */
#include "src/base/clock.h"
#include "src/base/cpu.h"
#include "src/base/text.h"
#include "src/cli/commands.h"
#include "src/cli/options.h"
#include "src/driver/job.h"
#include "src/registry/plugin.h"
#include "src/registry/registry.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#define OVERRIDES (OPTION_RUNS | OPTION_SEED | OPTION_SET)

static const struct command {
    const char *name, *usage, *help;
    bool (*perform)(struct request *request, struct error *error); /* NULL: Python's */
    int fewest_operands, most_operands;
    unsigned accepted, required;
} commands[] = {
    {"run", "FILE [-o OUT.nc]", "run an experiment, or resume or extend it", campaign_run, 1, 1,
     OPTION_OUTPUT | OVERRIDES | OPTION_THREADS | OPTION_SHARD | OPTION_TIME_LIMIT | OPTION_PLUGIN |
         OPTION_RETRY_FAILED | OPTION_FORCE | OPTION_QUIET},
    {"check", "FILE", "validate an experiment; estimate its size and time", campaign_check, 1, 1,
     OVERRIDES | OPTION_PLUGIN},
    {"studies", "", "list the studies", command_studies, 0, 0, OPTION_PLUGIN},
    {"describe", "STUDY", "print an experiment with every parameter and output", command_describe,
     1, 1, OPTION_PLUGIN},
    {"summary", "OUT.nc [--csv | --json]", "print the statistics, of an unfinished campaign too",
     campaign_summarise, 1, 1,
     OPTION_CSV | OPTION_JSON | OPTION_REQUIRE | OPTION_ONLY | OPTION_PLUGIN},
    {"export", "OUT.nc [-o RUNS.csv]", "write a row for each run", campaign_export, 1, 1,
     OPTION_OUTPUT | OPTION_FORCE},
    {"replay", "OUT.nc --run N -o TRACE.nc", "write one run's time series", campaign_replay, 1, 1,
     OPTION_OUTPUT | OPTION_RUN | OPTION_AT | OPTION_PLUGIN | OPTION_FORCE,
     OPTION_OUTPUT | OPTION_RUN},
    {"merge", "SHARD.nc... -o OUT.nc", "join shards into one result", campaign_merge, 1, INT_MAX,
     OPTION_OUTPUT | OPTION_PLUGIN | OPTION_FORCE | OPTION_QUIET, OPTION_OUTPUT},
    {"report", "OUT.nc [-o REPORT.html]", "draw a result or a replay as one page"},
    {"picks", "SHOTS.sgy -o RANGES.csv", "pick ranges from a SEG-Y recording"},
    {"locate", "SURVEY.ini -o POSITIONS.csv", "find the hydrophones in a recorded survey",
     command_locate, 1, 1, OPTION_OUTPUT | OPTION_SEGY | OPTION_SET | OPTION_FORCE | OPTION_QUIET,
     OPTION_OUTPUT},
};

static void print_overview(FILE *to)
{
    fputs("usage: shoal COMMAND [ARGUMENT]...\n\nMonte Carlo experiments for underwater "
          "robotics.\n\n",
          to);
    for (const struct command *command = commands; command < commands + COUNT_OF(commands);
         command++)
        fprintf(to, "  %-8s %-27s %s\n", command->name, command->usage, command->help);
    fputs("\n`shoal COMMAND --help` lists a command's options, and `shoal --version` the version.\n"
          "Exit status: 0 done, 1 failed, 2 bad input or usage, 3 requirements not met,\n"
          "75 stopped early and resumable.\n",
          to);
}

static const struct command *find_command(const char *name, struct error *error)
{
    const char *names[COUNT_OF(commands) + 1] = {0};
    for (int i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(name, commands[i].name) == 0)
            return &commands[i];
        names[i] = commands[i].name;
    }
    error_set(error, EXIT_BAD_INPUT, "unknown command '%.60s'", name);
    error_suggest(error, name, names);
    return NULL;
}

/* Help ends a command as a mistake does, but with the status EXIT_DONE. */
static bool prepare(const struct command *command, int argc, char **argv, struct options *options,
                    struct error *error)
{
    struct request *request = &options->request;
    if (!isa_choose(&request->isa, error) ||
        !options_parse(argc, argv, command->accepted, options, error))
        return false;
    if (options->given & OPTION_HELP) {
        error_set(error, EXIT_DONE, "usage: shoal %s %s\n\n%s\n", command->name, command->usage,
                  command->help);
        options_describe(command->accepted, error);
        return false;
    }
    if (request->path_count < command->fewest_operands ||
        request->path_count > command->most_operands ||
        (options->given & command->required) != command->required)
        return refuse(error, "usage: shoal %s %s; `shoal %s --help` says more", command->name,
                      command->usage, command->name);
    if (!plugin_load(options->plugin, request->threads > 0, error))
        return false;
    request->studies = registry_studies();
    request->provenance.instruction_set = isa_name(request->isa);
    return true;
}

static bool perform(int argc, char **argv, struct options *options, struct error *error)
{
    const struct command *command = find_command(argv[1], error);
    if (!command)
        return false;
    if (!command->perform)
        return hand_over_to_python(argc, argv, error);
    allocator_tune();
    bool ready = prepare(command, argc, argv, options, error);
    if (command->perform == campaign_run && isa_available(ISA_GENERIC))
        ready = job_join(ready, error);
    return ready && command->perform(&options->request, error);
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_BAD_INPUT;
    }
    struct options options = {.request.provenance.started = clock_seconds()};
    struct error error = {EXIT_DONE};
    if (words_find(WORDS("--help", "-h", "help"), argv[1]) >= 0)
        print_overview(stdout);
    else if (strcmp(argv[1], "--version") == 0)
        puts("shoal " SHOAL_VERSION);
    else if (perform(argc, argv, &options, &error))
        error = (struct error){EXIT_DONE};
    if (error.status == EXIT_DONE && *error.message)
        puts(error.message);

    if ((fflush(stdout) != 0 || ferror(stdout)) && error.status == EXIT_DONE)
        error_set(&error, EXIT_FAILED, "cannot write to standard output: %s", strerror(errno));
    if (error.status != EXIT_DONE && *error.message)
        fprintf(stderr, "%s\n", error.message);
    plugin_unload();
    job_leave(error.status);
    pool_free(&options.request.pool);
    if (error.status == EXIT_FAILED)
        _Exit(EXIT_FAILED); /* HDF5's exit handler crashes on a file that it could not close */
    return (int)error.status;
}
