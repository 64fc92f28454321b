/* Masses and drag from the hull's dimensions (sections V-A to V-D). */
#include "kernels/avoidance/design.h"

#include "kernels/lanes/maths.h"

/* Lamb, Hydrodynamics, articles 114 and 115. */
struct lamb_coefficients lamb_coefficients(double length_over_diameter)
{
    double e2 = 1 - 1 / (length_over_diameter * length_over_diameter);
    double e = lane_sqrt(e2);
    double artanh = 0.5 * lane_log((1 + e) / (1 - e));
    double alpha = 2 * (1 - e2) / (e2 * e) * (artanh - e);
    double beta = 1 - alpha / 2;
    double excess = beta - alpha;
    return (struct lamb_coefficients){
        .axial = alpha / (2 - alpha),
        .lateral = beta / (2 - beta),
        .rotational = e2 * e2 * excess / ((2 - e2) * (2 * e2 - (2 - e2) * excess)),
    };
}

struct hull hull_of(const struct hull_design *design)
{
    double a = design->radius;
    double b = design->length / 2;
    double tube_length = design->length - 2 * a;
    double section = PI * a * a;
    double tube = design->density * section * tube_length;
    double caps = design->density * section * a * 4 / 3;

    /* The water moves as it would round a spheroid of the same length and diameter. */
    struct lamb_coefficients lamb = lamb_coefficients(b / a);
    double displaced = design->density * section * b * 4 / 3;

    return (struct hull){
        .half_axis = b - a,
        .mass = tube + caps,
        .roll_inertia = (tube / 2 + caps * 2 / 5) * a * a,
        .inertia = tube * (tube_length * tube_length / 12 + a * a / 4) +
                   caps * (a * a * 2 / 5 + tube_length * (tube_length / 4 + a * 3 / 8)),
        .m11 = displaced * lamb.axial,
        .m22 = displaced * lamb.lateral,
        .m55 = displaced * (a * a + b * b) / 5 * lamb.rotational,
        .forward_drag = design->density / 2 * design->forward_drag * section,
        .side_drag = design->density / 2 * design->side_drag * (section + 2 * a * tube_length),
    };
}

double design_top_speed(const struct design *design)
{
    return lane_sqrt(AXIAL_THRUSTERS * design->drive.force / hull_of(&design->hull).forward_drag);
}
