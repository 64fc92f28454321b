/* shoal report and shoal picks, which are the Python package's. */
#include "src/base/python.h"
#include "src/base/text.h"
#include "src/cli/commands.h"

#include <errno.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

static const char launch[] =
    PYTHON_OPENING "import runpy; runpy.run_module('shoal', run_name='__main__', alter_sys=True)";

static const struct need {
    const char *modules, *packages;
} report_needs = {"numpy scipy xarray netCDF4 matplotlib",
                  "python3-xarray python3-netcdf4 python3-scipy python3-matplotlib"},
  picks_needs = {"numpy scipy", "python3-scipy"};

bool hand_over_to_python(int argc, char **argv, struct error *error)
{
    struct pool pool = {0};
    const struct need *need =
        words_find(WORDS("picks", "locate-segy"), argv[1]) >= 0 ? &picks_needs : &report_needs;
    const char *folder = python_package_folder(&pool);
    const char *modules = pool_print(&pool, "%s%s", need->modules, *folder ? "" : " shoal");
    const char *python = python_with(modules);
    if (python) {
        const char **words = pool_allocate(&pool, argc + 4, sizeof(char *));
        memcpy(words, WORDS(python, "-c", launch, folder), 4 * sizeof(char *));
        memcpy(words + 4, argv + 1, (argc - 1) * sizeof(char *));
        execvp(words[0], (char *const *)words);
        error_set(error, EXIT_FAILED, "cannot start %s: %s", words[0], strerror(errno));
    } else {
        error_set(error, EXIT_FAILED,
                  "shoal %s needs Python 3 with the modules: %s\n"
                  "  on Debian: apt install %s\n  elsewhere: pip install %s\n"
                  "  PYTHON=/path/to/python picks the interpreter",
                  argv[1], modules, need->packages, need->modules);
    }
    pool_free(&pool);
    return false;
}

static bool ask_python(const char *const *words, int input, struct error *error)
{
    fflush(NULL);
    pid_t child = fork();
    if (child == 0) {
        struct pool pool = {0};
        int count = 1 + words_count(words);
        char **argv = (char **)pool_allocate(&pool, count + 1, sizeof(char *));
        memcpy((void *)(argv + 1), (const void *)words, count * sizeof(char *));
        dup2(input, STDIN_FILENO);
        hand_over_to_python(count, argv, error);
        fprintf(stderr, "%s\n", error->message);
        _exit(EXIT_FAILED);
    }
    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) < 0)
        return fail(error, "cannot start Python: %s", strerror(errno));
    if (!WIFEXITED(status))
        return fail(error, "Python was ended by signal %d", WTERMSIG(status));
    *error = (struct error){WEXITSTATUS(status) == EXIT_BAD_INPUT ? EXIT_BAD_INPUT : EXIT_FAILED};
    return status == 0;
}

bool command_locate(struct request *request, struct error *error)
{
    request->ask_python = ask_python;
    return campaign_locate(request, error);
}
