/* Shares a leg's time between the two stages of its path, and counts the energy. */
#include "kernels/transit/leg.h"

#include "kernels/lanes/maths.h"

#define TIME_ROUNDING 1e-12 /* of the leg's duration */
#define GOLDEN_SECTION 0.6180339887498949

enum { GOLDEN_STEPS = 40 };

static double least_time(const struct stage *stage)
{
    return stage->length > 0 ? stage->length / stage->fastest : 0;
}

/* Infinite without a lower speed limit. */
static double most_time(const struct stage *stage)
{
    return stage->length > 0 ? stage->length / stage->slowest : 0;
}

static double stage_energy(const struct stage *stage, double time)
{
    if (stage->length == 0)
        return 0;
    double speed = stage->length / time;
    if (stage->slope > 0)
        return glide_buoyancy(speed, stage->slope) * stage->length * lane_sin(stage->slope);
    return stage->power * speed * speed * stage->length;
}

static double split_energy(const struct stage *stages, double first, double time)
{
    return stage_energy(&stages[0], first) + stage_energy(&stages[1], time - first);
}

/* The first stage's time between `low` and `high` at which a glider spends least. */
static double cheapest_glide(const struct stage *stages, double low, double high, double time)
{
    for (int i = 0; i < GOLDEN_STEPS && low < high; i++) {
        double span = GOLDEN_SECTION * (high - low);
        if (split_energy(stages, high - span, time) < split_energy(stages, low + span, time))
            high = low + span;
        else
            low = high - span;
    }
    return (low + high) / 2;
}

/* With power k v^3, energy is least when each stage's time goes as its length times k^(1/3). */
static double cheapest_cruise(const struct stage *stages, double time)
{
    double first = stages[0].length * lane_pow(stages[0].power, 1.0 / 3);
    double second = stages[1].length * lane_pow(stages[1].power, 1.0 / 3);
    return time * first / (first + second);
}

/* The first stage's part of `time`, which the two stages can fill within their limits. */
static double first_stage_time(const struct vehicle *vehicle, enum planner planner,
                               const struct leg *leg, double time)
{
    const struct stage *stages = leg->stages;
    if (stages[0].length == 0 || stages[1].length == 0)
        return stages[0].length > 0 ? time : 0;
    double low = lane_max(least_time(&stages[0]), time - most_time(&stages[1]));
    double high = lane_min(most_time(&stages[0]), time - least_time(&stages[1]));
    bool glides = vehicle->gait == GAIT_GLIDE;
    if (planner == PLANNER_PAPER)
        return glides ? lane_clamp((time + leg->turning) / 2, low, high) : least_time(&stages[0]);
    if (glides)
        return cheapest_glide(stages, low, high, time);
    return lane_clamp(cheapest_cruise(stages, time), low, high);
}

static void set_pace(struct leg *leg, const double times[LEG_STAGES])
{
    double energies[LEG_STAGES];
    for (int i = 0; i < LEG_STAGES; i++) {
        energies[i] = stage_energy(&leg->stages[i], times[i]);
        leg->energy += energies[i];
        leg->length += leg->stages[i].length;
    }
    for (struct move *move = leg->moves; move < leg->moves + leg->move_count; move++) {
        if (move->length > 0) {
            double share = move->length / leg->stages[move->stage].length;
            move->duration = share * times[move->stage];
            move->energy = share * energies[move->stage];
        }
    }
}

static bool can_glide(const struct leg *leg, double time)
{
    for (const struct stage *stage = leg->stages; stage < leg->stages + LEG_STAGES; stage++)
        if (least_time(stage) > most_time(stage))
            return false;
    return leg->move_count == 0 || most_time(&leg->stages[0]) + most_time(&leg->stages[1]) >= time;
}

enum reason leg_solve(const struct vehicle *vehicle, enum planner planner,
                      const struct leg_request *request, struct leg *leg)
{
    leg->time_margin = NAN;
    if (lane_min(request->start_depth, request->end_depth) < 0)
        return REASON_ABOVE_SURFACE;
    if (lane_max(request->start_depth, request->end_depth) > vehicle->max_depth)
        return REASON_TOO_DEEP;

    leg_lay_path(vehicle, request, leg);
    const struct stage *stages = leg->stages;
    double time = request->duration - leg->turning;
    double rounding = TIME_ROUNDING * request->duration;
    leg->time_margin = time - least_time(&stages[0]) - least_time(&stages[1]);
    if (leg->time_margin < -rounding)
        return REASON_TOO_LITTLE_TIME;
    leg->time_margin = lane_max(leg->time_margin, 0);
    if (vehicle->gait == GAIT_GLIDE && !can_glide(leg, time))
        return REASON_NO_STEADY_FLIGHT;

    /* Time that the least speeds cannot fill is spent waiting. */
    double under_way = lane_min(time, most_time(&stages[0]) + most_time(&stages[1]));
    double first = first_stage_time(vehicle, planner, leg, under_way);
    double second = lane_clamp(time - first, least_time(&stages[1]), most_time(&stages[1]));
    set_pace(leg, (double[]){first, second});
    double spare = time - first - second;
    if (spare > rounding)
        leg->moves[leg->move_count++] =
            (struct move){ACTION_WAIT, .heading = leg->heading, .duration = spare};
    return REASON_NONE;
}
