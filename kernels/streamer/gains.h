/* The tow's dynamics linearised at one instant, as small matrices: one set for the AUV and one for
 * each link. Sweeping a variation through them costs time linear in the links. */
#pragma once

#include "kernels/streamer/dynamics.h"

/* A matrix is stored by input, then output. */
struct link_gains {
    /* To the pull on its front joint (3) and the rate of its rate if that joint is held (2), from
     */
    lane_single own[ERRORS_PER_LINK][5]; /* its errors, */
    lane_single flow[3][5];              /* its front joint's velocity through the water, */
    lane_single pull[3][5];              /* the pull of the links behind, and */
    lane_single load[LOADS_PER_LINK][5]; /* its disturbance, in sigmas. */

    lane_single yield[3][2];                /* front joint's acceleration to the rate of its rate */
    lane_single across[2][3];               /* its normals, times its length */
    lane_single along[1][3];                /* its axis, times minus its length */
    lane_single rate[2][1];                 /* its rate along its normals, 1/s */
    lane_single inward[ERRORS_PER_LINK][1]; /* its errors to its acceleration along `along` */
};

struct auv_gains {
    /* To the rates of velocity and turn rate (6) and the tow point's acceleration (3), from */
    lane_single own[9][9];           /* the errors of attitude, velocity and turn rate, */
    lane_single pull[3][9];          /* the streamer's pull, and */
    lane_single load[LOAD_LINKS][9]; /* its disturbances, in sigmas. */

    lane_single flow[9][3];    /* `own`'s inputs to the tow point's velocity */
    lane_single drift[6][3];   /* attitude and velocity to the rate of position */
    lane_single turning[3][3]; /* attitude to its own rate */
};

struct tow_gains {
    struct auv_gains auv;
    struct link_gains link[LINK_LIMIT];
};

/* Standard deviations of the loads that are not known. */
struct disturbance {
    spatial auv;
    lane link;
};

#define disturbance_of LANE_NAME(disturbance_of)
#define tow_linearise LANE_NAME(tow_linearise)

struct disturbance disturbance_of(const struct group *group);

void tow_linearise(const struct tow_model *model, const struct tow_motion *motion,
                   const struct disturbance *sigma, struct tow_gains *gains);
