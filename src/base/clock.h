/* Time: measuring it, and spans of it as text. */
#pragma once

#include <stdbool.h>

/* A date and time, in seconds since 1970. */
struct instant {
    double whole, fraction;
};

/* Seconds on a clock that never jumps. */
double clock_seconds(void);

struct time_text {
    char text[32];
};

/* Now, in ISO 8601 and UTC. */
struct time_text clock_date(void);

/* As in "3.2 s", "14 min" or "2.5 h". */
struct time_text span_text(double seconds);

/* Reads "90" (seconds), "90s", "15min", "2 h", "1d", "HH:MM:SS", "MM:SS" or "D-HH:MM:SS". */
bool span_parse(const char *text, double *seconds);
