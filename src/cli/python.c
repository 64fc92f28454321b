/* shoal report and shoal picks: finds the Python package and an interpreter that can run it. */
#include "src/base/files.h"
#include "src/cli/commands.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* Takes the package's folder as its first argument, in place of the current one on the path. */
static const char launch[] =
    "import runpy, sys; sys.path[:] = [p for p in [sys.argv.pop(1)] + sys.path if p]; "
    "runpy.run_module('shoal', run_name='__main__', alter_sys=True)";
static const char probe[] =
    "import importlib.util as u, sys; sys.path[:] = [p for p in sys.path if p]; "
    "sys.exit(not all(map(u.find_spec, sys.argv[1].split())))";

static const struct need {
    const char *modules, *packages;
} report_needs = {"numpy scipy xarray netCDF4 matplotlib",
                  "python3-xarray python3-netcdf4 python3-scipy python3-matplotlib"},
  picks_needs = {"numpy scipy", "python3-scipy"};

/* Beside an installed program, or in the checkout above a built one; else "" for Python to find. */
static const char *package_folder(struct pool *pool)
{
    char program[PATH_MAX] = "";
    if (readlink("/proc/self/exe", program, sizeof program - 1) < 0)
        return "";
    for (const char *const *place = WORDS("../share/shoal/python", "../analysis", "../../analysis");
         *place; place++) {
        const char *folder = pool_print(pool, "%s%s", file_folder(pool, program), *place);
        if (file_exists(pool_print(pool, "%s/shoal/__main__.py", folder)))
            return folder;
    }
    return "";
}

static bool has_modules(const char *python, const char *modules)
{
    posix_spawn_file_actions_t silence;
    posix_spawn_file_actions_init(&silence);
    posix_spawn_file_actions_addopen(&silence, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    pid_t child;
    int status = 1;
    if (posix_spawnp(&child, python, &silence, NULL,
                     (char *const *)WORDS(python, "-c", probe, modules), environ) == 0)
        waitpid(child, &status, 0);
    posix_spawn_file_actions_destroy(&silence);
    return status == 0;
}

bool hand_over_to_python(int argc, char **argv, struct error *error)
{
    struct pool pool = {0};
    const struct need *need = strcmp(argv[1], "picks") == 0 ? &picks_needs : &report_needs;
    const char *folder = package_folder(&pool);
    const char *modules = pool_print(&pool, "%s%s", need->modules, *folder ? "" : " shoal");
    const char *chosen = getenv("PYTHON");
    const char *const *candidates =
        chosen && *chosen ? WORDS(chosen) : WORDS("python3", "/usr/bin/python3");
    while (*candidates && !has_modules(*candidates, modules))
        candidates++;

    if (*candidates) {
        const char **words = pool_allocate(&pool, argc + 4, sizeof(char *));
        memcpy(words, WORDS(*candidates, "-c", launch, folder), 4 * sizeof(char *));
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
