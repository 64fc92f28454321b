/* Conversion from the unit that a user wrote to a field's own. */
#pragma once

#include "src/base/buffer.h"

struct conversion {
    double scale, offset;
    double full_scale; /* beside an offset, `scale` has 12 digits and this all; or 0 */
};

#define NO_CONVERSION ((struct conversion){1, 0})

/* `own` may be NULL for a pure number. An empty `written` means the field's own unit. */
bool units_conversion(const char *written, const char *own, struct conversion *conversion,
                      struct error *error);

/* A unit in base units, as in "0.01 m.s-1" or "K @ 273.15". Unless it is a study's own, it gets
 * the guards of a written one, and `spelling` gets it as UDUNITS spells it. */
enum { DEFINITION_SIZE = 256 };
bool units_define(const char *written, bool is_own, struct buffer *spelling,
                  char definition[DEFINITION_SIZE], struct error *error);

/* For written numbers: rounds away the conversion's last digits, so that 300 mm is 0.3 m. */
double units_convert(struct conversion conversion, double number);

/* The conversion as release 1 made it, which left 32 degF at 1.4e-11 degC. */
static inline struct conversion units_as_release_1(struct conversion conversion)
{
    return (struct conversion){conversion.scale, conversion.offset};
}

/* The unit, or "" for a pure number. */
const char *units_shown(const char *unit);

/* A number with its unit, for messages. */
struct quantity_text {
    char text[128];
};
struct quantity_text quantity_text(double number, const char *unit);
#define QUANTITY_TEXT(number, unit) (quantity_text(number, unit).text)
