/* Units as powers of the base units, to check formulas by. An angle is a dimension of its own. */
#pragma once

#include "src/units/units.h"

enum { POWER_ANGLE = 7, POWER_OTHER, POWER_COUNT };

struct unit {
    double powers[POWER_COUNT];
    double scale, offset; /* x of it are scale x + offset in SI, with angles in radians */
    const char *other;    /* the base of POWER_OTHER: a unit that converts to nothing, such as dB */
    const char *name;     /* as a result would spell it; NULL for a product of others */
};

#define PURE_NUMBER ((struct unit){.scale = 1, .name = "1"})
#define RADIAN ((struct unit){.powers[POWER_ANGLE] = 1, .scale = 1, .name = "radian"})

/* A unit that a user wrote, "" being a pure number; and one that a study gave, which may be NULL.
 */
bool unit_as_written(const char *written, struct pool *pool, struct unit *unit,
                     struct error *error);
struct unit unit_of_field(const char *own);

bool unit_is_like(const struct unit *a, const struct unit *b);

static inline bool unit_is_pure(const struct unit *unit)
{
    return unit_is_like(unit, &PURE_NUMBER);
}

/* Degrees Celsius and their like, and decibels: neither can be multiplied. */
bool unit_is_level(const struct unit *unit);

/* a times b to a power. False if they have different `other` bases. */
bool unit_product(const struct unit *a, const struct unit *b, double power, struct unit *product);

/* The like unit in SI, with angles in degrees. */
struct unit unit_standard(const struct unit *unit, struct pool *pool);

/* Between like units. */
struct conversion unit_conversion(const struct unit *from, const struct unit *to);
