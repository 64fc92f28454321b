/* The time series of one replayed run or located survey, as its study records it. */
#pragma once

#include "src/base/buffer.h"
#include "src/study/study.h"

enum { TRACE_DIMENSION_LIMIT = 8 };

struct trace {
    const struct study *study;
    struct buffer times;         /* doubles, s */
    const struct instant *epoch; /* that they count from, if they stand for dates; or NULL */
    struct buffer *values;       /* [signal_count] doubles; empty for a signal never recorded */
    int dimension_count;
    struct {
        const char *name;
        int length;
    } dimensions[TRACE_DIMENSION_LIMIT];
};

struct trace trace_create(const struct study *study);
void trace_free(struct trace *trace);

/* Gives a dimension its length, before any signal along it is recorded. */
void trace_dimension(struct trace *trace, const char *name, int length);
int trace_dimension_length(const struct trace *trace, const char *name);

/* Begins the next instant. Signals not recorded at an instant are missing there. */
void trace_instant(struct trace *trace, double time);

/* Records a signal at the current instant: all its elements, last dimension fastest. */
void trace_values(struct trace *trace, int signal, const double *values);
void trace_value(struct trace *trace, int signal, double value);

/* A time as a date in ISO 8601 and UTC if the trace has an epoch, and else as a bare number. */
struct time_text trace_time_text(const struct trace *trace, double time);

/* Pads the signals that were not recorded at the last instants. */
void trace_finish(struct trace *trace);
