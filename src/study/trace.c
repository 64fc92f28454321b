/* Collects a replay's signals in memory. */
#include "src/study/trace.h"

#include "src/base/text.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

struct trace trace_create(const struct study *study)
{
    return (struct trace){.study = study,
                          .values = allocate(study->signal_count, sizeof(struct buffer))};
}

void trace_free(struct trace *trace)
{
    for (int i = 0; i < trace->study->signal_count; i++)
        buffer_free(&trace->values[i]);
    free(trace->values);
    buffer_free(&trace->times);
}

void trace_dimension(struct trace *trace, const char *name, int length)
{
    assert(trace->dimension_count < TRACE_DIMENSION_LIMIT);
    trace->dimensions[trace->dimension_count].name = name;
    trace->dimensions[trace->dimension_count++].length = length;
}

int trace_dimension_length(const struct trace *trace, const char *name)
{
    for (int i = 0; i < trace->dimension_count; i++)
        if (strcmp(trace->dimensions[i].name, name) == 0)
            return trace->dimensions[i].length;
    return 0;
}

void trace_instant(struct trace *trace, double time)
{
    buffer_append(&trace->times, &time, sizeof time);
}

/* The bytes of a signal at one instant. */
static size_t instant_size(const struct trace *trace, int signal)
{
    const char *const *dimensions = trace->study->signals[signal].dimensions;
    size_t size = sizeof(double);
    for (int i = 0; i < 2 && dimensions[i]; i++)
        size *= trace_dimension_length(trace, dimensions[i]);
    return size;
}

/* Brings a signal to the length it has once recorded at the current instant. */
static void pad(struct trace *trace, int signal)
{
    const double missing = NAN;
    bool constant = trace->study->signals[signal].constant;
    size_t instants = constant ? 1 : trace->times.size / sizeof(double);
    size_t wanted = instants * instant_size(trace, signal);
    while (trace->values[signal].size < wanted)
        buffer_append(&trace->values[signal], &missing, sizeof missing);
}

void trace_values(struct trace *trace, int signal, const double *values)
{
    size_t size = instant_size(trace, signal);
    struct buffer *series = &trace->values[signal];
    pad(trace, signal);
    if (size > 0 && series->size >= size)
        memcpy(series->data + series->size - size, values, size);
}

void trace_value(struct trace *trace, int signal, double value)
{
    assert(instant_size(trace, signal) == sizeof value);
    trace_values(trace, signal, &value);
}

struct time_text trace_time_text(const struct trace *trace, double time)
{
    const long long million = 1000000;
    struct time_text text;
    if (!trace->epoch) {
        snprintf(text.text, sizeof text.text, "%s", NUMBER_TEXT(time));
        return text;
    }
    long long micros = llrint((trace->epoch->fraction + time) * (double)million);
    int fraction = (int)((micros % million + million) % million);
    time_t whole = (time_t)trace->epoch->whole + (micros - fraction) / million;
    struct tm date;
    size_t length = strftime(text.text, sizeof text.text, "%FT%T", gmtime_r(&whole, &date));
    bool in_millis = fraction % 1000 == 0;
    snprintf(text.text + length, sizeof text.text - length, ".%0*dZ", in_millis ? 3 : 6,
             in_millis ? fraction / 1000 : fraction);
    return text;
}

void trace_finish(struct trace *trace)
{
    for (int i = 0; i < trace->study->signal_count; i++)
        if (trace->values[i].size > 0)
            pad(trace, i);
}
