/* Errors travel up as a message and an exit status; only the command line prints them. */
#pragma once

#include <stdbool.h>

enum exit_status {
    EXIT_DONE = 0,
    EXIT_FAILED = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_NOT_MET = 3,
    EXIT_STOPPED = 75
};

struct error {
    enum exit_status status;
    char message[2048];
};

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

void error_set(struct error *error, enum exit_status status, const char *format, ...)
    PRINTF_LIKE(3);
void error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2);
void error_append(struct error *error, const char *format, ...) PRINTF_LIKE(2);

/* Each sets the error and is false, for `return refuse(error, ...)`. */
#define refuse(error, ...) (error_set(error, EXIT_BAD_INPUT, __VA_ARGS__), false)
#define fail(error, ...) (error_set(error, EXIT_FAILED, __VA_ARGS__), false)

/* Puts the place in front of an error from further down, and is false. */
#define locate(error, ...) (error_prefix(error, __VA_ARGS__), false)

/* One line on standard error, for what the user should know but that stops nothing. */
void notice(const char *format, ...) PRINTF_LIKE(1);
