/* The path that each kind of vehicle takes to a waypoint. */
#include "kernels/lanes/maths.h"
#include "kernels/transit/leg.h"

#define NEGLIGIBLE_ANGLE 1e-12 /* rad */

enum { SLOPE_BISECTIONS = 48 };

static void add_rotation(struct leg *leg, enum action action, double pitch, double duration)
{
    leg->moves[leg->move_count++] =
        (struct move){action, .heading = leg->heading, .pitch = pitch, .duration = duration};
    leg->turning += duration;
}

/* A free heading costs nothing. */
static void turn_to(const struct vehicle *vehicle, struct leg *leg, double heading)
{
    double angle = lane_abs(lane_wrap_angle(heading - leg->heading));
    leg->heading = lane_wrap_angle(heading);
    if (angle > NEGLIGIBLE_ANGLE)
        add_rotation(leg, ACTION_TURN, 0, angle / vehicle->max_yaw_rate);
}

static void add_travel(struct leg *leg, enum action action, int stage, double run, double descent)
{
    double length = lane_sqrt(run * run + descent * descent);
    if (length <= NEGLIGIBLE_LENGTH)
        return;
    double pitch = action == ACTION_HEAVE || descent == 0 ? 0 : -lane_atan2(descent, run);
    leg->moves[leg->move_count++] =
        (struct move){action, stage, leg->heading, pitch, run, descent, length};
    leg->stages[stage].length += length;
}

static struct stage surge_stage(const struct vehicle *vehicle)
{
    return (struct stage){0, vehicle->min_speed, vehicle->max_speed, vehicle->surge_power};
}

static struct stage glide_stage(const struct vehicle *vehicle, double slope)
{
    return (struct stage){0, glide_least_speed(slope), vehicle->max_speed, .slope = slope};
}

/* Typhoon and MARTA, Algorithm 1: heave, turn, surge. */
static void lay_heaving(const struct vehicle *vehicle, struct leg *leg, double bearing, double run,
                        double descent)
{
    leg->stages[0] = (struct stage){0, 0, vehicle->max_heave_speed, vehicle->heave_power};
    leg->stages[1] = surge_stage(vehicle);
    add_travel(leg, ACTION_HEAVE, 0, 0, descent);
    if (run > 0)
        turn_to(vehicle, leg, bearing);
    add_travel(leg, ACTION_SURGE, 1, run, 0);
}

/* REMUS: change depth at full pitch, level, and go on or come back. */
static void lay_pitching(const struct vehicle *vehicle, struct leg *leg, double bearing, double run,
                         double descent)
{
    leg->stages[0] = leg->stages[1] = surge_stage(vehicle);
    turn_to(vehicle, leg, bearing);
    double dive_run = lane_abs(descent) / lane_tan(vehicle->max_pitch);
    if (descent != 0) {
        double pitching = vehicle->max_pitch / vehicle->max_pitch_rate;
        add_rotation(leg, ACTION_PITCH, -copysign(vehicle->max_pitch, descent), pitching);
        add_travel(leg, ACTION_SURGE, 0, dive_run, descent);
        add_rotation(leg, ACTION_PITCH, 0, pitching);
    }
    if (dive_run - run > NEGLIGIBLE_LENGTH)
        turn_to(vehicle, leg, bearing + PI);
    add_travel(leg, ACTION_SURGE, 1, lane_abs(run - dive_run), 0);
}

/* A glider whose target is too steep: out at full pitch, and back at right angles to that if its
 * limits allow. */
static void lay_out_and_back(const struct vehicle *vehicle, struct leg *leg, double run,
                             double descent)
{
    double out = vehicle->max_pitch;
    double back = lane_clamp(PI / 2 - out, vehicle->min_pitch, out);
    double back_run = (lane_abs(descent) - run * lane_tan(out)) / (lane_tan(out) + lane_tan(back));
    double back_descent = copysign(back_run * lane_tan(back), descent);
    leg->stages[0] = glide_stage(vehicle, out);
    leg->stages[1] = glide_stage(vehicle, back);
    add_travel(leg, ACTION_GLIDE, 0, run + back_run, descent - back_descent);
    if (back_run > NEGLIGIBLE_LENGTH) {
        turn_to(vehicle, leg, leg->heading + PI);
        add_travel(leg, ACTION_GLIDE, 1, back_run, back_descent);
    }
}

/* With a margin for the rounding of the path's length. */
static bool is_steady(double slope, double run, double time)
{
    return run >= (1 + 1e-9) * glide_least_speed(slope) * lane_cos(slope) * time;
}

/* The shallowest slope in a range at which covering `run` in `time` is steady flight, or else the
 * steepest. */
static double steady_slope(double shallow, double steep, double run, double time)
{
    if (is_steady(shallow, run, time))
        return shallow;
    for (int i = 0; i < SLOPE_BISECTIONS; i++) {
        double middle = (shallow + steep) / 2;
        if (is_steady(middle, run, time))
            steep = middle;
        else
            shallow = middle;
    }
    return steep;
}

/* Any other glide: to the end's depth, then what is left in the fewest teeth that fit on the
 * roomier side of that depth. */
static void lay_sawtooth(const struct vehicle *vehicle, const struct leg_request *request,
                         struct leg *leg, double run, double descent)
{
    double direct = lane_atan2(lane_abs(descent), run);
    double slope = steady_slope(lane_max(direct, vehicle->min_pitch), vehicle->max_pitch, run,
                                request->duration - leg->turning);
    double first_run = slope == direct ? run : lane_abs(descent) / lane_tan(slope);
    leg->stages[0] = leg->stages[1] = glide_stage(vehicle, slope);
    add_travel(leg, ACTION_GLIDE, 0, first_run, descent);

    double half_run = (run - first_run) / 2;
    if (half_run <= NEGLIGIBLE_LENGTH)
        return;
    double below = vehicle->max_depth - request->end_depth;
    double room = below >= request->end_depth ? below : -request->end_depth;
    double height = half_run * lane_tan(slope);
    double teeth = lane_min(ceil(height / lane_abs(room)), INT32_MAX / 4);
    add_travel(leg, ACTION_GLIDE, 0, half_run / teeth, copysign(height / teeth, room));
    add_travel(leg, ACTION_GLIDE, 0, half_run / teeth, -copysign(height / teeth, room));
    leg->extra_teeth = (int)teeth - 1;
    leg->stages[0].length += 2 * leg->extra_teeth * leg->moves[leg->move_count - 1].length;
}

void leg_lay_path(const struct vehicle *vehicle, const struct leg_request *request, struct leg *leg)
{
    *leg = (struct leg){.heading = request->heading};
    double run = lane_sqrt(request->x * request->x + request->y * request->y);
    double descent = request->end_depth - request->start_depth;
    run = run > NEGLIGIBLE_LENGTH ? run : 0;
    descent = lane_abs(descent) > NEGLIGIBLE_LENGTH ? descent : 0;
    if (run == 0 && descent == 0)
        return;

    /* Straight up or down, any heading will do. */
    double bearing = isnan(request->heading) ? 0 : request->heading;
    if (run > 0)
        bearing = lane_atan2(request->y, request->x);

    if (vehicle->gait == GAIT_HEAVE) {
        lay_heaving(vehicle, leg, bearing, run, descent);
    } else if (vehicle->gait == GAIT_PITCH) {
        lay_pitching(vehicle, leg, bearing, run, descent);
    } else {
        turn_to(vehicle, leg, bearing);
        if (lane_abs(descent) > run * lane_tan(vehicle->max_pitch))
            lay_out_and_back(vehicle, leg, run, descent);
        else
            lay_sawtooth(vehicle, request, leg, run, descent);
    }
}
