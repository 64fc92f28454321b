/* Clocks and spans of time. */
#include "src/base/clock.h"

#include "src/base/text.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

enum { MINUTE = 60, HOUR = 3600, DAY = 86400 };

double clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

struct time_text clock_date(void)
{
    struct time_text date;
    struct tm parts;
    time_t now = time(NULL);
    strftime(date.text, sizeof date.text, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &parts));
    return date;
}

struct time_text span_text(double seconds)
{
    struct time_text span;
    if (seconds < 100)
        snprintf(span.text, sizeof span.text, "%.*f s", seconds < 10, seconds);
    else if (seconds < 100 * MINUTE)
        snprintf(span.text, sizeof span.text, "%.0f min", seconds / MINUTE);
    else if (seconds < 3 * DAY)
        snprintf(span.text, sizeof span.text, "%.1f h", seconds / HOUR);
    else
        snprintf(span.text, sizeof span.text, "%.3g days", seconds / DAY);
    return span;
}

/* The forms with colons, as Slurm writes them. */
static bool parse_clock_face(const char *text, double *seconds)
{
    double days = 0;
    int parts = 0;
    bool has_days = strchr(text, '-');
    if (has_days && (!(text = text_number(text, &days)) || *text++ != '-'))
        return false;
    *seconds = 0;
    do {
        double part;
        if (!text_is_digit(*text) || !(text = text_number(text, &part)))
            return false;
        *seconds = *seconds * MINUTE + part;
        parts++;
    } while (*text == ':' && text++);
    *seconds += days * DAY;
    return !*text && (parts == 3 || (parts == 2 && !has_days)) && *seconds > 0;
}

bool span_parse(const char *text, double *seconds)
{
    static const char *const units[] = {"", "s", "m", "min", "h", "d", NULL};
    static const double lengths[] = {1, 1, MINUTE, MINUTE, HOUR, DAY};
    if (strchr(text, ':'))
        return parse_clock_face(text, seconds);
    const char *rest = text_number(text, seconds);
    int unit = rest ? words_find(units, rest + strspn(rest, " ")) : -1;
    if (unit < 0)
        return false;
    *seconds *= lengths[unit];
    return *seconds > 0;
}
