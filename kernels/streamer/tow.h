/* The AUV and its chain of links: their constants, their state, and errors in that state.
 *
 * Velocities are through the water at the AUV. The current then only carries the whole tow along,
 * and the dynamics depend on neither it nor the position. */
#pragma once

#include "kernels/streamer/group.h"

/* Three values for forces or velocities, and three for moments or turn rates, in body axes. */
typedef struct {
    vec3 linear, angular;
} spatial;

struct tow_model {
    int links, substeps;
    bool slender_body; /* else Morison's inertia */
    bool guided; /* whether an unseen autopilot cancels the loads that the AUV's momentum makes */
    spatial inertia; /* the AUV's, with added mass */
    spatial linear_drag, quadratic_drag;
    lane tow_offset; /* m */
    lane righting;   /* N m: buoyancy times its height above the centre of gravity */

    lane length;                     /* m, of a link */
    lane mass, normal_mass;          /* kg a link, along it and across it */
    lane weight;                     /* N a link, in water */
    lane normal_drag, skin_friction; /* N s2/m2 at each of a link's two Gauss points */
};

struct link {
    vec3 axis; /* unit vector from its front joint to its hydrophone */
    vec3 rate; /* of the axis, 1/s */
    vec3 side; /* a unit normal that is carried along without twist; it only names directions */
};

struct tow_state {
    vec3 current, shear; /* m/s: the water at the AUV, and what the tail meets on top of it */
    vec3 position;
    quaternion attitude;
    spatial velocity;
    struct link link[LINK_LIMIT];
};

/* Held through a step: thrust and disturbances. */
struct tow_loads {
    spatial auv;
    vec3 link[LINK_LIMIT]; /* N at each link's centre, in world axes */
};

/* Where each part stands in a vector of errors. Attitude errors are small turns about the body's
 * axes. A link has four: its axis, then its rate, each along its two normals. */
enum {
    ERROR_CURRENT = 0,
    ERROR_SHEAR = 2,
    ERROR_POSITION = 5,
    ERROR_ATTITUDE = 8,
    ERROR_VELOCITY = 11,
    ERROR_RATE = 14,
    ERROR_LINKS = 17,
    ERRORS_PER_LINK = 4,
    ERROR_LIMIT = ERROR_LINKS + ERRORS_PER_LINK * LINK_LIMIT,
};

/* Likewise for loads: the AUV's six, then three for each link. */
enum { LOAD_LINKS = 6, LOADS_PER_LINK = 3, LOAD_LIMIT = LOAD_LINKS + LOADS_PER_LINK * LINK_LIMIT };

#define LINK_ERRORS(link) (ERROR_LINKS + ERRORS_PER_LINK * (link))
#define LINK_LOADS(link) (LOAD_LINKS + LOADS_PER_LINK * (link))

LANE_INLINE vec3 vec3_load(const lane *values)
{
    return (vec3){values[0], values[1], values[2]};
}

LANE_INLINE void vec3_store(lane *values, vec3 a)
{
    values[0] = a.x;
    values[1] = a.y;
    values[2] = a.z;
}

LANE_INLINE vec3 vec3_unit(int axis)
{
    return (vec3){lane_of((double)(axis == 0)), lane_of((double)(axis == 1)),
                  lane_of((double)(axis == 2))};
}

LANE_INLINE vec3 link_normal(const struct link *link, int which)
{
    return which == 0 ? link->side : vec3_cross(link->axis, link->side);
}

/* A normal of the unit vector `from`, after the smallest turn that takes `from` to `to`. */
LANE_INLINE vec3 carry_normal(vec3 normal, vec3 from, vec3 to)
{
    lane share = vec3_dot(normal, to) / (1 + vec3_dot(from, to));
    return vec3_add_scaled(normal, vec3_add(from, to), -share);
}

/* a x r for the tow point's place r in body axes. */
LANE_INLINE vec3 cross_tow_point(const struct tow_model *model, vec3 a)
{
    return (vec3){lane_of(0.0), -a.z * model->tow_offset, a.y * model->tow_offset};
}

/* The tow point's velocity, or acceleration but for the centripetal part, in body axes. */
LANE_INLINE vec3 at_tow_point(const struct tow_model *model, spatial motion)
{
    return vec3_add(motion.linear, cross_tow_point(model, motion.angular));
}

#define tow_model_of LANE_NAME(tow_model_of)
#define shear_sigma_of LANE_NAME(shear_sigma_of)
#define shear_decay_of LANE_NAME(shear_decay_of)
#define tow_copy LANE_NAME(tow_copy)
#define tow_displace LANE_NAME(tow_displace)
#define tow_difference LANE_NAME(tow_difference)
#define tow_joints LANE_NAME(tow_joints)
#define tow_velocity_at LANE_NAME(tow_velocity_at)
#define tow_euler_angles LANE_NAME(tow_euler_angles)

/* The group's tows, with all their drag scaled by a factor. */
struct tow_model tow_model_of(const struct group *group, lane drag_factor, int substeps);

/* The shear's standard deviations, and the share of it that outlasts a step. */
vec3 shear_sigma_of(const struct group *group);
lane shear_decay_of(const struct group *group);

void tow_copy(int links, struct tow_state *to, const struct tow_state *from);

/* Adds a vector of errors to a state, in the chosen lanes; the others keep every bit. */
void tow_displace(int links, struct tow_state *state, const lane *error, lane_mask chosen);

/* The errors that would displace `from` onto `to`. */
void tow_difference(int links, const struct tow_state *from, const struct tow_state *to,
                    lane *error);

/* joints[0] is the tow point and joints[i] is hydrophone i. */
void tow_joints(const struct tow_model *model, const struct tow_state *state, vec3 *joints);

/* A joint's velocity over the ground. */
vec3 tow_velocity_at(const struct tow_model *model, const struct tow_state *state, int joint);

/* Roll, pitch and yaw. */
vec3 tow_euler_angles(const struct tow_state *state);
