/* Looks beside the program for the package, and asks each interpreter what it has. */
#include "src/base/python.h"

#include "src/base/files.h"

#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static const char probe[] =
    "import importlib.util as u, sys; sys.path[:] = [p for p in sys.path if p]; "
    "sys.exit(not all(map(u.find_spec, sys.argv[1].split())))";

const char *python_package_folder(struct pool *pool)
{
    char program[PATH_MAX] = "";
    if (readlink("/proc/self/exe", program, sizeof program - 1) < 0)
        return "";
    const char *places[] = {"../share/shoal/python", "../analysis", "../../analysis", NULL};
    for (const char **place = places; *place; place++) {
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
                     (char *const *)(const char *[]){python, "-c", probe, modules, NULL},
                     environ) == 0)
        waitpid(child, &status, 0);
    posix_spawn_file_actions_destroy(&silence);
    return status == 0;
}

const char *python_with(const char *modules)
{
    const char *chosen = getenv("PYTHON");
    if (chosen && *chosen)
        return has_modules(chosen, modules) ? chosen : NULL;
    return has_modules("python3", modules)            ? "python3"
           : has_modules("/usr/bin/python3", modules) ? "/usr/bin/python3"
                                                      : NULL;
}
