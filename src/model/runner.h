/* Takes a batch's runs through one child, and sees that a run which goes wrong costs no other.
 *
 * The three kinds of model differ only in how they talk: each has a function that asks for the run
 * `at`, or for several, and reads what comes back until `at` has moved on. */
#pragma once

#include "src/model/child.h"
#include "src/model/model.h"

/* What a run may print. */
enum { PRINTED_MEGABYTES = 64 };

struct runner {
    struct child child;
    const char *folder;
    bool is_busy;

    /* Of a child that stays alive. */
    double started;
    double first_answer; /* how long after that it came; 0 before */
    double looked_at, first_megabytes;

    const struct model *model;
    const struct batch *batch; /* NULL while a Python file is being loaded */
    int at, end;
    double hand_in_at;
    double deadline;     /* of the run at hand */
    const char *command; /* for its report, or NULL */
    bool blames_none;    /* several runs are at hand at once, or none is */
    bool has_fault;      /* which is no run's; the user has been told */
};

/* Once, before the rest. */
bool runners_open(bool has_threads, struct pool *pool, struct error *error);
void runners_close(void);

struct runner *runner_take(const struct model *model);
void runner_give_back(struct runner *runner);

/* A model's `simulate`. */
bool runner_simulate(const struct batch *batch);

/* False after a fault. */
bool runner_start(struct runner *runner, const char *const *words, enum wiring wiring);

/* Whether the child is there, and fit to go on. It ends one that has served long or has grown. */
bool runner_has_child(struct runner *runner);

/* Starts the clock for the run at hand; and moves on once `count` runs have been answered. */
void runner_begin_run(struct runner *runner);
void runner_advance(struct runner *runner, int count);

/* Waits a little, after the child's answers so far have been read. False once the run is over: it
 * has failed, or is to be asked for again, or is not wanted. A command's exit is true. */
bool runner_wait(struct runner *runner);

/* Fails the run at hand and moves on. The report gains what the child last printed. */
void runner_fail(struct runner *runner, enum run_status status, const char *format, ...)
    PRINTF_LIKE(3);
void runner_fault(struct runner *runner, const char *format, ...) PRINTF_LIKE(2);

/* A scheduler that stops a job signals the children too, and that is no failure of the model. */
bool runner_is_stopping(const struct runner *runner);

/* As child_end, but what a program has printed of its answers joins its log. */
void runner_end_child(struct runner *runner, double seconds);

void command_talk(struct runner *runner);
void serve_talk(struct runner *runner);
void python_talk(struct runner *runner);

/* Starts a Python file's child. Its greeting is the paths of the files that it is made of, an empty
 * one, and each model's text, all ending in a zero byte. */
bool python_start(struct runner *runner, struct buffer *greeting, struct error *error);
