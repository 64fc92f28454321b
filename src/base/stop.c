/* The stop flag and its signal handler. */
#include "src/base/stop.h"

#include "src/base/error.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>
#include <unistd.h>

static atomic_bool requested, is_patient;

static void on_signal(int number)
{
    (void)number;
    static const char message[] = "shoal: stopped while starting; no run is lost\n";
    atomic_store(&requested, true);
    if (!atomic_load(&is_patient)) {
        (void)!write(STDERR_FILENO, message, sizeof message - 1);
        _exit(EXIT_STOPPED);
    }
}

void stop_on_signals(enum stop_manner manner)
{
    atomic_store(&is_patient, manner == STOP_WHEN_ASKED);
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    signal(SIGXFSZ, SIG_IGN);
}

bool stop_requested(void)
{
    return atomic_load(&requested);
}
