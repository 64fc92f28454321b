/* Catches the two signals of a crash, and lets any other crash take its course. */
#include "src/netcdf/guard.h"

#include "src/base/files.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

static struct {
    const char *path, *doing;
    struct sigaction on_segv, on_abort;
} guard;

static void leave(int number)
{
    if (!errno_is_fault(errno)) {
        signal(number, SIG_DFL);
        return;
    }
    notice("%s: cannot %s it: %s; no run is lost, so run the same command again", guard.path,
           guard.doing, strerror(errno));
    _Exit(EXIT_FAILED);
}

void guard_begin(const char *path, const char *doing)
{
    guard.path = path;
    guard.doing = doing;
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = leave}, &guard.on_segv);
    sigaction(SIGABRT, &(struct sigaction){.sa_handler = leave}, &guard.on_abort);
}

void guard_end(void)
{
    sigaction(SIGSEGV, &guard.on_segv, NULL);
    sigaction(SIGABRT, &guard.on_abort, NULL);
}
