/* Reads UDUNITS-2's definitions, and does arithmetic on their powers. */
#include "src/units/dimension.h"

#include "src/base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *const bases[] = {"kg", "m", "s", "A", "K", "mol", "cd", "rad", NULL};

/* As in "0.555555555555556 K @ 459.67" or "m2.kg.s-3". False for a logarithm or a date. */
static bool read_definition(char *text, struct unit *unit)
{
    char *rest;
    char *origin = strchr(text, '@');
    double scale = strtod(text, &rest);
    unit->scale = rest == text ? 1 : scale;
    if (origin) {
        *origin++ = 0;
        unit->offset = unit->scale * strtod(origin, &origin);
    }
    for (char *term; (term = strsep(&rest, " ."));) {
        char *digits = term + strcspn(term, "-0123456789");
        if (digits == term)
            continue;
        double power = *digits ? strtod(digits, NULL) : 1;
        *digits = 0;
        int base = words_find(bases, term);
        if (base < 0)
            return false;
        unit->powers[base] = power;
    }
    return unit->scale > 0 && isfinite(unit->scale) && !(origin && *origin);
}

static bool is_decibel(const char *name)
{
    return strncasecmp(name, "dB", 2) == 0 && (!name[2] || name[2] == ' ');
}

static struct unit other_unit(const char *name)
{
    return (struct unit){.powers[POWER_OTHER] = 1,
                         .scale = 1,
                         .other = is_decibel(name) ? "dB" : name,
                         .name = name};
}

bool unit_as_written(const char *written, struct pool *pool, struct unit *unit, struct error *error)
{
    *unit = is_decibel(written) ? other_unit(pool_print(pool, "dB%s", written + 2)) : PURE_NUMBER;
    if (unit->other || !*units_shown(written))
        return true;
    struct buffer spelling = {0};
    char definition[DEFINITION_SIZE];
    bool known = units_define(written, false, &spelling, definition, error);
    unit->name = pool_take(pool, &spelling);
    return known && (read_definition(definition, unit) ||
                     refuse(error, "'%s' is not a linear unit", written));
}

struct unit unit_of_field(const char *own)
{
    struct unit unit = PURE_NUMBER;
    char definition[DEFINITION_SIZE];
    struct error ignored;
    if (!*units_shown(own))
        return unit;
    unit.name = own;
    bool known = !is_decibel(own) && units_define(own, true, NULL, definition, &ignored) &&
                 read_definition(definition, &unit);
    return known ? unit : other_unit(own);
}

bool unit_is_like(const struct unit *a, const struct unit *b)
{
    for (int i = 0; i < POWER_COUNT; i++)
        if (fabs(a->powers[i] - b->powers[i]) > 1e-9)
            return false;
    return !a->other || !b->other || strcmp(a->other, b->other) == 0;
}

bool unit_is_level(const struct unit *unit)
{
    return unit->offset != 0 || (unit->other && is_decibel(unit->other));
}

static bool is_one(const struct unit *unit)
{
    return unit_is_pure(unit) && unit->scale == 1;
}

bool unit_product(const struct unit *a, const struct unit *b, double power, struct unit *product)
{
    struct unit result = {.scale = a->scale * pow(b->scale, power),
                          .other = a->other ? a->other : b->other};
    for (int i = 0; i < POWER_COUNT; i++)
        result.powers[i] = a->powers[i] + power * b->powers[i];
    if (result.powers[POWER_OTHER] == 0)
        result.other = NULL;
    result.name = is_one(b) ? a->name : is_one(a) && power == 1 ? b->name : NULL;
    bool mixes = a->other && b->other && strcmp(a->other, b->other) != 0;
    *product = result;
    return !mixes;
}

static const char *standard_name(const struct unit *unit, struct pool *pool)
{
    static const struct {
        const char *name;
        struct unit unit;
    } named[] = {{"1"},
                 {"m/s", {{0, 1, -1}}},
                 {"N", {{1, 1, -2}}},
                 {"J", {{1, 2, -2}}},
                 {"W", {{1, 2, -3}}},
                 {"Pa", {{1, -1, -2}}},
                 {"V", {{1, 2, -3, -1}}},
                 {"ohm", {{1, 2, -3, -2}}}};
    for (size_t i = 0; i < sizeof named / sizeof *named; i++)
        if (unit_is_like(unit, &named[i].unit))
            return named[i].name;
    struct buffer name = {0};
    for (int i = 0; i < POWER_COUNT; i++) {
        double power = round_to_digits(unit->powers[i], 9);
        if (fabs(power) < 1e-9)
            continue;
        buffer_print(&name, "%s%s", name.size ? " " : "",
                     i == POWER_OTHER   ? unit->other
                     : i == POWER_ANGLE ? "degree"
                                        : bases[i]);
        if (power != 1)
            buffer_print(&name, power == floor(power) ? "%g" : "^%g", power);
    }
    return pool_take(pool, &name);
}

struct unit unit_standard(const struct unit *unit, struct pool *pool)
{
    struct unit standard = *unit;
    standard.scale = pow(M_PI / 180, unit->powers[POWER_ANGLE]);
    standard.offset = 0;
    standard.name = standard_name(unit, pool);
    return standard;
}

/* Definitions have 15 digits, so a ratio that is that near a short number is that number. */
static double tidy(double number)
{
    double rounded = round_to_digits(number, 11);
    return fabs(rounded - number) < 1e-14 * fabs(number) ? rounded : number;
}

struct conversion unit_conversion(const struct unit *from, const struct unit *to)
{
    return (struct conversion){tidy(from->scale / to->scale),
                               tidy((from->offset - to->offset) / to->scale)};
}
