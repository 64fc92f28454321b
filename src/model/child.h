/* A model's process, in a process group of its own, and the pipes to it. Nothing here blocks for
 * longer than it is told to. */
#pragma once

#include "src/base/buffer.h"

#include <sys/types.h>

/* Where it finds its requests, if any, and leaves its answers. All else that it prints is its log.
 */
enum wiring { WIRED_TO_OUTPUT, WIRED_TO_INPUT_AND_OUTPUT, WIRED_TO_3_AND_4 };

enum { TO_CHILD, ANSWERS, LOG, ENDING, CHILD_DESCRIPTORS };

struct child {
    pid_t *pid; /* 0 while there is none; see struct keeper */
    int descriptors[CHILD_DESCRIPTORS];
    struct buffer request; /* to be sent, from `sent` on */
    size_t sent;
    struct buffer answers; /* as they come, for the reader to remove */
    struct buffer log;     /* its last few thousand bytes at least */
    size_t printed;        /* bytes that it has written, for the reader to reset */
    bool has_ended;
    int exit_status, signal; /* with which it did */
};

/* This process's environment as a model should have it. */
char *const *child_environment(const char *mark, bool keeps_omp_threads, struct pool *pool);

/* `folder` may be NULL, for the current one. False, with errno, if it cannot be started. */
bool child_start(struct child *child, const char *const *words, char *const *environment,
                 const char *folder, enum wiring wiring);

/* Sends and receives until something happens or the time is up. True if more answers have come.
 * Once it has ended, all that it wrote has been received. */
bool child_wait(struct child *child, double seconds);

/* Whether it has read all of the request; and whether it is now doing nothing but wait for more. */
bool child_has_read(const struct child *child);
bool child_awaits_input(const struct child *child);

void child_close_input(struct child *child);
void child_add_to_log(struct child *child, const char *bytes, size_t size);

/* Gives it this long to end by itself, and then ends its whole group. Its log stays. */
void child_end(struct child *child, double seconds);
