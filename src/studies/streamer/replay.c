/* Records the true and estimated tow, the filter's uncertainty and the sparkers over time. */
#include "src/studies/streamer/replay.h"
#include "kernels/lanes/maths.h"
#include "src/studies/streamer/parameters.h"
#include "src/study/trace.h"

/* The signals of a point: three each of position, estimate and sigma, then the correlation. */
enum { POINT_POSITION = 0, POINT_ESTIMATE = 3, POINT_SIGMA = 6, POINT_CORRELATION = 9, POINT = 10 };

enum {
    SIGNAL_AUV = 0,
    SIGNAL_HYDROPHONE = SIGNAL_AUV + POINT,
    SIGNAL_PLAN = SIGNAL_HYDROPHONE + POINT,
    SIGNAL_SPARKER = SIGNAL_PLAN + 3,
    SIGNAL_CURRENT = SIGNAL_SPARKER + 3,
    SIGNAL_CURRENT_ESTIMATE = SIGNAL_CURRENT + 2,
    SIGNAL_HEADING = SIGNAL_CURRENT_ESTIMATE + 2,
    SIGNAL_HEADING_ESTIMATE,
    SIGNAL_SOUND_SPEED_ESTIMATE,
    SIGNAL_TRIGGER_DELAY_ESTIMATE,
    SIGNAL_COMPASS_BIAS_ESTIMATE,
    SIGNAL_TAIL_ERROR,
    SIGNAL_RANGE,
};

/* clang-format off */
#define POINT_SIGNALS(name, title, whose, dimension)                                             \
    AXES(name, title, whose " true position", dimension),                                        \
    AXES(name "_estimate", "estimated " title, whose " estimated position", dimension),          \
    AXES(name "_sigma", "standard deviation of " title,                                          \
         "the filter's standard deviation of " whose " position", dimension),                    \
    {name "_correlation", "1", "the filter's correlation of " whose " north and east errors",    \
     .dimensions = {dimension}, .label = title " error correlation"}
/* clang-format on */

const struct signal streamer_signals[] = {
    POINT_SIGNALS("auv", "AUV", "the AUV's", NULL),
    POINT_SIGNALS("hydrophone", "hydrophone", "each hydrophone's", "hydrophone"),
    AXES("plan", "planned", "the AUV's planned position", NULL),
    AXES("sparker", "sparker", "each sparker's true position", "sparker"),
    {"current_north", "m/s", "true current at the AUV, north", .label = "north current"},
    {"current_east", "m/s", "true current at the AUV, east", .label = "east current"},
    {"current_estimate_north", "m/s", "estimated current at the AUV, north",
     .label = "estimated north current"},
    {"current_estimate_east", "m/s", "estimated current at the AUV, east",
     .label = "estimated east current"},
    {"heading", "degree", "the AUV's true heading, from north towards east", .label = "heading"},
    {"heading_estimate", "degree", "the AUV's estimated heading", .label = "estimated heading"},
    {"sound_speed_error_estimate", "m/s", "estimated sound_speed_error",
     .label = "estimated sound speed error"},
    {"trigger_delay_estimate", "ms", "estimated trigger_delay", .label = "estimated trigger delay"},
    {"compass_bias_estimate", "degree", "estimated compass_bias",
     .label = "estimated compass bias"},
    {"tail_error", "m", "distance from the last hydrophone to its estimate",
     .label = "tail position error"},
    {"range", "m", "the range that reached the filter in this step, if any",
     .dimensions = {"sparker", "hydrophone"}, .label = "measured range"},
};
_Static_assert(COUNT_OF(streamer_signals) == STREAMER_SIGNAL_COUNT &&
                   SIGNAL_RANGE + 1 == STREAMER_SIGNAL_COUNT,
               "the signals and their numbers must agree");

void streamer_start_replay(struct trace *trace, const struct scenario *scenario)
{
    trace_dimension(trace, "hydrophone", scenario->tow.links);
    if (scenario->geometry.sparkers > 0)
        trace_dimension(trace, "sparker", scenario->geometry.sparkers);
}

static void record_points(struct trace *trace, int signal, const struct snapshot *snapshot,
                          int first)
{
    for (int axis = 0; axis < 3; axis++) {
        trace_values(trace, signal + POINT_POSITION + axis, snapshot->position[axis] + first);
        trace_values(trace, signal + POINT_ESTIMATE + axis, snapshot->estimate[axis] + first);
        trace_values(trace, signal + POINT_SIGMA + axis, snapshot->sigma[axis] + first);
    }
    trace_values(trace, signal + POINT_CORRELATION, snapshot->correlation + first);
}

static void record_sparkers(struct trace *trace, const struct snapshot *snapshot, int links)
{
    int sparkers = trace_dimension_length(trace, "sparker");
    if (sparkers == 0)
        return;
    for (int axis = 0; axis < 3; axis++)
        trace_values(trace, SIGNAL_SPARKER + axis, snapshot->sparker[axis]);
    double ranges[SPARKER_LIMIT * LINK_LIMIT];
    for (int i = 0; i < sparkers; i++)
        memcpy(ranges + i * links, snapshot->range[i], links * sizeof *ranges);
    trace_values(trace, SIGNAL_RANGE, ranges);
}

void streamer_record(struct trace *trace, const struct snapshot *snapshot)
{
    int links = trace_dimension_length(trace, "hydrophone");
    trace_instant(trace, snapshot->time);
    record_points(trace, SIGNAL_AUV, snapshot, 0);
    record_points(trace, SIGNAL_HYDROPHONE, snapshot, 1);
    record_sparkers(trace, snapshot, links);

    double square = 0;
    for (int axis = 0; axis < 3; axis++) {
        double error = snapshot->estimate[axis][links] - snapshot->position[axis][links];
        square += error * error;
        trace_value(trace, SIGNAL_PLAN + axis, snapshot->planned[axis]);
    }
    trace_value(trace, SIGNAL_TAIL_ERROR, sqrt(square));
    for (int axis = 0; axis < 2; axis++) {
        trace_value(trace, SIGNAL_CURRENT + axis, snapshot->current[axis]);
        trace_value(trace, SIGNAL_CURRENT_ESTIMATE + axis, snapshot->current_estimate[axis]);
    }
    trace_value(trace, SIGNAL_HEADING, snapshot->heading / RADIANS_PER_DEGREE);
    trace_value(trace, SIGNAL_HEADING_ESTIMATE, snapshot->heading_estimate / RADIANS_PER_DEGREE);
    const struct biases *bias = &snapshot->bias_estimate;
    trace_value(trace, SIGNAL_SOUND_SPEED_ESTIMATE, bias->sound_speed);
    trace_value(trace, SIGNAL_TRIGGER_DELAY_ESTIMATE, bias->trigger_delay / MILLISECOND);
    trace_value(trace, SIGNAL_COMPASS_BIAS_ESTIMATE, bias->compass / RADIANS_PER_DEGREE);
}
