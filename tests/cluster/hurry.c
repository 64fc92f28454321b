/* Linked into the probe plugin with --wrap=usleep: its runs sleep only until the file "hurry"
 * exists. So a campaign lasts as long as a test needs, on a machine of any speed. */
#include <time.h>
#include <unistd.h>

int sleep_unless_hurried(useconds_t microseconds) __asm__("__wrap_usleep");

int sleep_unless_hurried(useconds_t microseconds)
{
    struct timespec span = {microseconds / 1000000, 1000L * (microseconds % 1000000)};
    return access("hurry", F_OK) == 0 ? 0 : nanosleep(&span, NULL);
}
