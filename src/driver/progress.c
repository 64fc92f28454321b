/* Draws progress. */
#include "src/driver/progress.h"

#include "src/base/clock.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define TERMINAL_SECONDS 0.2
#define FIRST_LINE_SECONDS 2.0
#define LONGEST_SILENCE_SECONDS 600.0
#define CLEAR_LINE "\r\033[K"

struct progress progress_start(uint64_t done, bool total_grows, bool quiet)
{
    struct progress progress = {quiet, isatty(STDERR_FILENO), false, total_grows,
                                done,  clock_seconds()};
    progress.next_report =
        progress.started + (progress.on_terminal ? TERMINAL_SECONDS : FIRST_LINE_SECONDS);
    return progress;
}

static void draw_bar(double share, const char *text)
{
    enum { CELLS = 20 };
    struct winsize window = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    int room = (window.ws_col > CELLS + 10 ? window.ws_col : 80) - CELLS - 4;
    fprintf(stderr, CLEAR_LINE "[%-*.*s] %.*s", CELLS, (int)(share * CELLS), "####################",
            room, text);
}

void progress_update(struct progress *progress, uint64_t done, uint64_t total)
{
    double now = clock_seconds();
    if (progress->quiet || now < progress->next_report || total == 0)
        return;
    double elapsed = now - progress->started;
    double rate = (double)(done - progress->done_before) / elapsed;
    double share = (double)done / (double)total;
    const char *at_least = progress->total_grows ? "at least " : "";
    char text[200];
    snprintf(text, sizeof text,
             "%3.0f%%  %" PRIu64 " of %s%" PRIu64 " runs, %.*f runs/s, %s%s left",
             floor(100 * share), done, at_least, total, rate < 10 ? 2 : 0, rate, at_least,
             rate > 0 ? span_text((double)(total - done) / rate).text : "some time");
    if (progress->on_terminal)
        draw_bar(share, text);
    else
        fprintf(stderr, "shoal: %s\n", text);
    progress->drawn = progress->on_terminal;
    progress->next_report =
        now + (progress->on_terminal ? TERMINAL_SECONDS : fmin(elapsed, LONGEST_SILENCE_SECONDS));
}

void progress_end(const struct progress *progress)
{
    if (progress->drawn)
        fputs(CLEAR_LINE, stderr);
}
