/* UDUNITS-2, with the spellings that mariners use and guards where it is too willing. */
#include "src/units/units.h"

#include "src/base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <udunits2.h>

enum { UNIT_LENGTH_LIMIT = 80, MEMO_COUNT = 32 };

/* Loaded on first use, and kept. */
static ut_system *unit_system(void)
{
    static ut_system *system;
    if (!system) {
        ut_set_error_message_handler(ut_ignore);
        system = ut_read_xml(NULL);
    }
    return system;
}

static bool is_letter(char c)
{
    return isalpha((unsigned char)c) || c == '_' || (c & 0x80);
}

/* Respells each name in a unit for UDUNITS, which would take nmi for nano-miles. */
static bool respell(const char *unit, struct buffer *respelled, struct error *error)
{
    static const char *const aliases[][2] = {
        {"deg", "degree"}, {"\u00b0", "degree"}, {"\u00ba", "degree"},     {"\u00b0C", "degC"},
        {"kn", "knot"},    {"kts", "knot"},      {"nmi", "nautical_mile"}, {"NM", "nautical_mile"},
        {"%", "percent"},  {"dbar", "decibar"},  {"Wh", "(W.h)"},          {"kWh", "(kW.h)"},
    };
    static const char *const doubtful[][2] = {
        {"nm", "nanometres or nautical miles; write nanometer or nmi"},
        {"fm", "femtometres or fathoms; write fathom"},
    };
    while (*unit) {
        size_t length = 1;
        while (is_letter(*unit) && is_letter(unit[length]))
            length++;
        for (size_t i = 0; i < sizeof doubtful / sizeof *doubtful; i++)
            if (strlen(doubtful[i][0]) == length && strncmp(unit, doubtful[i][0], length) == 0)
                return refuse(error, "'%s' could be %s", doubtful[i][0], doubtful[i][1]);
        const char *alias = NULL;
        for (size_t i = 0; i < sizeof aliases / sizeof *aliases; i++)
            if (strlen(aliases[i][0]) == length && strncmp(unit, aliases[i][0], length) == 0)
                alias = aliases[i][1];
        buffer_append(respelled, alias ? alias : unit, alias ? strlen(alias) : length);
        unit += length;
    }
    return true;
}

/* UDUNITS would multiply by a stray number, as in "1 000 m". Digits may only be small powers. */
static bool is_plain(const char *unit)
{
    if (strncmp(unit, "1/", 2) == 0)
        unit += 2;
    for (const char *at = unit; *at; at++) {
        bool is_power = at > unit && (is_letter(at[-1]) || strchr("^-)", at[-1])) &&
                        !(at[-1] == '-' && (at - 1 == unit || at[-2] == ' '));
        if (text_is_digit(*at) ? !is_power : !is_letter(*at) && !strchr(" /*.^-()%", *at))
            return false;
    }
    return true;
}

/* To UDUNITS an angle is a pure number, so that percent would pass for degrees. */
static bool has_angle(const ut_unit *unit)
{
    char definition[256] = "";
    ut_format(unit, definition, sizeof definition - 1, UT_ASCII | UT_DEFINITION);
    return strstr(definition, "rad");
}

static bool linear_conversion(ut_unit *from, ut_unit *to, struct conversion *conversion)
{
    if (!ut_are_convertible(from, to) || has_angle(from) != has_angle(to))
        return false;
    cv_converter *converter = ut_get_converter(from, to);
    if (!converter)
        return false;
    double offset = cv_convert_double(converter, 0);
    double scale = cv_convert_double(converter, 1) - offset;
    double bend = cv_convert_double(converter, 2) - offset - 2 * scale;
    double full_scale = offset == 0 ? 0 : (cv_convert_double(converter, 0x1p40) - offset) * 0x1p-40;
    cv_free(converter);
    *conversion =
        (struct conversion){offset == 0 ? scale : round_to_digits(scale, 12), offset, full_scale};
    return scale > 0 && isfinite(scale) && fabs(bend) <= 1e-9 * scale;
}

static ut_unit *parse_written(const char *written, struct buffer *spelling, struct error *error)
{
    buffer_truncate(spelling, 0);
    if (!respell(written, spelling, error))
        return NULL;
    error_set(error, EXIT_BAD_INPUT, "unknown unit '%s'", written);
    return ut_parse(unit_system(), buffer_text(spelling), UT_UTF8);
}

static bool convert_as_spelled(const char *written, const char *own, struct conversion *conversion,
                               struct error *error)
{
    struct buffer spelling = {0};
    ut_unit *from = parse_written(written, &spelling, error);
    ut_unit *to = ut_parse(unit_system(), *own ? own : "1", UT_UTF8);
    bool converts = from && to && linear_conversion(from, to, conversion);
    if (from && !converts)
        error_set(error, EXIT_BAD_INPUT, "'%s' is the wrong kind of unit", written);
    if (!converts)
        error_append(error,
                     *own ? "; use %s, or a unit that converts to it" : "; this is a pure number%s",
                     own);
    ut_free(from);
    ut_free(to);
    buffer_free(&spelling);
    return converts;
}

static bool check_written(const char *written, struct error *error)
{
    if (strlen(written) > UNIT_LENGTH_LIMIT || !is_plain(written))
        return refuse(error, "expected a unit or nothing after the number, not '%.80s'", written);
    if (strcmp(written, "M") == 0)
        return refuse(error, "'M' could be metres or nautical miles; write m or nmi");
    return unit_system() || fail(error, "cannot load UDUNITS-2's database; set UDUNITS2_XML_PATH");
}

/* For capitals that make no sense as they stand, as in "KNOT". */
static const char *lower_case(const char *written, char lower[UNIT_LENGTH_LIMIT + 1])
{
    memset(lower, 0, UNIT_LENGTH_LIMIT + 1);
    for (size_t i = 0; written[i]; i++)
        lower[i] = (char)tolower((unsigned char)written[i]);
    return lower;
}

/* A table of cases asks for the same few conversions in every row. */
static struct memo {
    char units[2 * UNIT_LENGTH_LIMIT];
    struct conversion conversion;
} memos[MEMO_COUNT];

bool units_conversion(const char *written, const char *own, struct conversion *conversion,
                      struct error *error)
{
    static unsigned next_memo;
    *conversion = NO_CONVERSION;
    if (!*written || strcmp(written, own ? own : "1") == 0)
        return true;
    own = units_shown(own);
    if (strncmp(own, "dB", 2) == 0) /* unknown to UDUNITS, and not linear */
        return text_same(written, own) || text_same(written, "dB") ||
               refuse(error, "'%s' is the wrong unit; give it in %s", written, own);
    if (!check_written(written, error))
        return false;

    struct memo wanted;
    snprintf(wanted.units, sizeof wanted.units, "%s\n%s", written, own);
    for (int i = 0; i < MEMO_COUNT; i++) {
        *conversion = memos[i].conversion;
        if (strcmp(memos[i].units, wanted.units) == 0)
            return true;
    }
    char lower[UNIT_LENGTH_LIMIT + 1];
    struct error ignored;
    if (!convert_as_spelled(written, own, &wanted.conversion, error) &&
        !convert_as_spelled(lower_case(written, lower), own, &wanted.conversion, &ignored))
        return false;
    memos[next_memo++ % MEMO_COUNT] = wanted;
    *conversion = wanted.conversion;
    return true;
}

bool units_define(const char *written, bool is_own, struct buffer *spelling,
                  char definition[DEFINITION_SIZE], struct error *error)
{
    if (!check_written(is_own ? "" : written, error))
        return false;
    char lower[UNIT_LENGTH_LIMIT + 1];
    struct error ignored;
    ut_unit *unit = is_own ? ut_parse(unit_system(), written, UT_UTF8)
                           : parse_written(written, spelling, error);
    if (!unit && !is_own && strstr(error->message, "unknown"))
        unit = parse_written(lower_case(written, lower), spelling, &ignored);
    memset(definition, 0, DEFINITION_SIZE);
    ut_format(unit, definition, DEFINITION_SIZE - 1, UT_ASCII | UT_DEFINITION);
    ut_free(unit);
    return unit;
}

double units_convert(struct conversion conversion, double number)
{
    if (conversion.scale == 1 && conversion.offset == 0)
        return number;
    if (conversion.full_scale != 0) { /* an offset's own rounding is of one size at any level */
        double level = number * conversion.full_scale + conversion.offset;
        return round_to_digits(fabs(level) < 100 ? rint(level * 1e11) / 1e11 : level, 13) + 0.0;
    }
    return round_to_digits(number * conversion.scale + conversion.offset,
                           conversion.offset == 0 ? 15 : 13);
}

const char *units_shown(const char *unit)
{
    return !unit || strcmp(unit, "1") == 0 ? "" : unit;
}

struct quantity_text quantity_text(double number, const char *unit)
{
    struct quantity_text quantity;
    unit = units_shown(unit);
    snprintf(quantity.text, sizeof quantity.text, "%s%s%s", NUMBER_TEXT(number), *unit ? " " : "",
             unit);
    return quantity;
}
