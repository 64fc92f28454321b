/* The planned paths, and the sparkers' places beside them. */
#include "kernels/streamer/geometry.h"
#include "kernels/lanes/maths.h"
#include "kernels/streamer/track.h"

#define SPARKER_OVERHANG 5.0 /* s, the most by which a sparker's track is carried on */
#define STEERAGE_SPEED 0.02  /* m/s, below which the heading is held */

static struct waypoint on_weave(const struct geometry *geometry, double time)
{
    double sine;
    double cosine;
    lane_sincospi(2 * time / geometry->weave_period, &sine, &cosine);
    double sway = 2 * PI * geometry->weave_amplitude / geometry->weave_period;
    return (struct waypoint){
        .position = {geometry->speed * time, geometry->weave_amplitude * sine, geometry->depth},
        {geometry->speed, sway * cosine, 0}};
}

/* Legs run north and south in turn, each east of the last, joined by half circles. */
static struct waypoint on_lawnmower(const struct geometry *geometry, double time)
{
    double radius = geometry->leg_spacing / 2;
    double lap = geometry->leg_length + PI * radius;
    double leg = floor(geometry->speed * time / lap);
    double along = geometry->speed * time - leg * lap;
    double sine;
    double cosine;
    lane_sincos(fmax(along - geometry->leg_length, 0) / radius, &sine, &cosine);
    double ahead = fmin(along, geometry->leg_length) + radius * sine;
    double east = leg * geometry->leg_spacing + radius * (1 - cosine);
    bool northward = fmod(leg, 2) == 0;
    return (struct waypoint){
        .position = {northward ? ahead : geometry->leg_length - ahead, east, geometry->depth},
        {geometry->speed * (northward ? cosine : -cosine), geometry->speed * sine, 0}};
}

static void interpolate(const struct track *track, double time, double position[3])
{
    int low = track_piece(track, time);
    int high = low + 1;
    double share = (time - track->time[low]) / (track->time[high] - track->time[low]);
    const double *columns[3] = {track->north, track->east, track->depth};
    for (int axis = 0; axis < 3 && columns[axis]; axis++)
        position[axis] = columns[axis][low] + share * (columns[axis][high] - columns[axis][low]);
}

static struct waypoint on_track(const struct geometry *geometry, double time)
{
    const struct track *track = &geometry->track;
    double last = track->time[track->rows - 1];
    double now = fmin(track->start + time, last);
    double from = fmax(now - TRACK_CHORD_TIME / 2, track->time[0]);
    double to = fmin(now + TRACK_CHORD_TIME / 2, last);
    struct waypoint point = {.position[2] = geometry->depth};
    double behind[3] = {0};
    double ahead[3] = {0};
    interpolate(track, now, point.position);
    interpolate(track, from, behind);
    interpolate(track, to, ahead);
    for (int axis = 0; axis < 3; axis++)
        point.velocity[axis] = (ahead[axis] - behind[axis]) / (to - from);
    return point;
}

/* Position and velocity alone. */
static struct waypoint on_path(const struct geometry *geometry, double time)
{
    switch (geometry->path) {
    case PATH_WEAVE:
        return on_weave(geometry, time);
    case PATH_LAWNMOWER:
        return on_lawnmower(geometry, time);
    case PATH_FILE:
        return on_track(geometry, time);
    default:
        return (struct waypoint){.position = {geometry->speed * time, 0, geometry->depth},
                                 {geometry->speed, 0, 0}};
    }
}

static double course(const struct waypoint *point, double otherwise)
{
    double north = point->velocity[0];
    double east = point->velocity[1];
    bool moving = north * north + east * east > STEERAGE_SPEED * STEERAGE_SPEED;
    return moving ? lane_atan2(east, north) : otherwise;
}

double path_start_time(const struct geometry *geometry)
{
    return geometry->path == PATH_FILE ? geometry->track.start : 0;
}

struct waypoint path_start(const struct geometry *geometry)
{
    struct waypoint point = on_path(geometry, 0);
    point.heading = course(&point, 0);
    return point;
}

void path_advance(const struct geometry *geometry, double time, struct waypoint *point)
{
    double heading = point->heading;
    *point = on_path(geometry, time);
    point->time = time;
    double turn = lane_wrap_angle(course(point, heading) - heading);
    point->turn_rate = lane_clamp(turn / STEP_TIME, -TOP_TURN_RATE, TOP_TURN_RATE);
    point->heading = lane_wrap_angle(heading + point->turn_rate * STEP_TIME);
}

struct top_speed path_top_speed(const struct geometry *geometry, double duration)
{
    /* The built-in paths are never faster than at their start. */
    int samples = geometry->path == PATH_FILE ? (int)ceil(2 * duration / TRACK_CHORD_TIME) : 0;
    struct top_speed top = {0};
    for (int i = 0; i <= samples; i++) {
        double time = fmin(i * TRACK_CHORD_TIME / 2, duration);
        struct waypoint point = on_path(geometry, time);
        const double *v = point.velocity;
        double speed = sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
        if (speed > top.speed)
            top = (struct top_speed){speed, time};
    }
    return top;
}

bool sparker_is_known(const struct track *track, double time)
{
    if (track->rows < 2)
        return track->rows == 1;
    const double *last = track->time + track->rows - 1;
    return time >= track->time[0] - fmin(track->time[1] - track->time[0], SPARKER_OVERHANG) &&
           time <= last[0] + fmin(last[0] - last[-1], SPARKER_OVERHANG);
}

void sparker_on_track(const struct geometry *geometry, int sparker, double time, double position[3])
{
    const struct track *track = &geometry->sparker[sparker].track;
    position[0] = track->north[0];
    position[1] = track->east[0];
    position[2] = track->depth ? track->depth[0] : geometry->sparker[sparker].depth;
    if (track->rows > 1)
        interpolate(track, time, position);
}

void sparker_position(const struct geometry *geometry, int sparker, const struct waypoint *start,
                      const struct waypoint *now, double delay, double position[3])
{
    if (geometry->sparker[sparker].track.rows > 0) {
        sparker_on_track(geometry, sparker, path_start_time(geometry) + now->time + delay,
                         position);
        return;
    }
    bool moored = geometry->sparker_mode == SPARKER_MOORED;
    const struct waypoint *point = moored ? start : now;
    double lead = moored ? 0 : delay;
    double x = geometry->sparker[sparker].x;
    double y = geometry->sparker[sparker].y;
    double sine;
    double cosine;
    lane_sincos(point->heading + lead * point->turn_rate, &sine, &cosine);
    position[0] = point->position[0] + lead * point->velocity[0] + x * cosine - y * sine;
    position[1] = point->position[1] + lead * point->velocity[1] + x * sine + y * cosine;
    position[2] = geometry->sparker[sparker].depth;
}
