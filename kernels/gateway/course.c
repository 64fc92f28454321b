/* The turn-then-straight course to a point. */
#include "kernels/gateway/course.h"

#define ROUNDING 1e-9 /* a turn this far below zero is none, and not a full circle */

struct plot {
    double turn;     /* rad, not negative */
    double straight; /* m; infinite if the target is inside the turning circle */
};

/* By a turn to port, for a target in the frame of the start. */
static struct plot by_port(double radius, struct vec2 target)
{
    struct vec2 from_centre = {target.x, target.y - radius};
    double square = vec2_dot(target, target) - 2 * radius * target.y;
    if (square < -ROUNDING * radius)
        return (struct plot){0, INFINITY};
    double straight = lane_sqrt(lane_max(square, 0));
    double turn = vec2_angle(vec2_from_frame(from_centre, (struct vec2){straight, radius}));
    return (struct plot){turn < -ROUNDING ? turn + 2 * PI : lane_max(turn, 0), straight};
}

static struct course with_kept_heading(const struct reach *reach, struct vec2 offset)
{
    double radius = reach->turn_radius;
    struct vec2 target = vec2_to_frame(offset, reach->start.ahead);
    struct plot port = by_port(radius, target);
    struct plot starboard = by_port(radius, (struct vec2){target.x, -target.y});
    bool to_port =
        radius * port.turn + port.straight <= radius * starboard.turn + starboard.straight;
    struct plot plot = to_port ? port : starboard;

    double turn = lane_min(plot.turn, reach->length / radius);
    double straight = lane_clamp(reach_room(reach, turn), 0, plot.straight);
    struct course_ends end = course_ends(reach, turn_by(to_port ? turn : -turn), straight);
    struct vec2 ahead = {end.cosine, end.sine};
    return (struct course){{{end.x, end.y}, vec2_scale(ahead, 1 / vec2_length(ahead))},
                           radius * turn + straight};
}

struct course course_toward(const struct reach *reach, struct vec2 target)
{
    struct vec2 offset = vec2_sub(target, reach->start.position);
    double distance = vec2_length(offset);
    if (distance <= ROUNDING)
        return (struct course){reach->start, 0};
    if (reach->heading_kept)
        return with_kept_heading(reach, offset);
    struct vec2 ahead = vec2_scale(offset, 1 / distance);
    if (distance > reach->length)
        target = vec2_add(reach->start.position, vec2_scale(ahead, reach->length));
    return (struct course){{target, ahead}, lane_min(distance, reach->length)};
}
