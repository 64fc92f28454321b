/* The toy study. */
#include "tests/unit/engine/support.h"

#include "kernels/random/stream.h"
#include "src/registry/registry.h"

#include <stdarg.h>
#include <stdio.h>

struct toy {
    double x, y, noise, chance, speed, angle, heat, level;
    int count, mode, lamp;
    struct list gains;
    const struct table *track_file;
};

static const struct column_format columns[] = {
    {WORDS("time", "t"), "s", -1e9, 1e9, COLUMN_RISING},
    {WORDS("depth"), "m", -1e5, 1e5, COLUMN_BLANKS},
    {WORDS("sensor_id"), "1", 1, 9, COLUMN_OPTIONAL | COLUMN_WHOLE},
};
static const struct table_format format = {columns, COUNT_OF(columns)};

#define OWN(member) PARAMETER(struct toy, member)
static const struct parameter parameters[] = {
    {OWN(x), FIELD_REAL, "1", "uniform(0, 1)", -1e12, 1e12, "x"},
    {OWN(y), FIELD_REAL, "1", "0", -1e12, 1e12, "y"},
    {OWN(noise), FIELD_REAL, "1", "0", 0, 10, "noise"},
    {OWN(chance), FIELD_REAL, "1", "0.5", 0, 1, "chance"},
    {OWN(speed), FIELD_REAL, "m/s", "1", 0, 10, "speed"},
    {OWN(angle), FIELD_REAL, "degree", "0", -180, 180, "angle"},
    {OWN(heat), FIELD_REAL, "degC", "20", -50, 100, "heat"},
    {OWN(level), FIELD_REAL, "dB", "auto", 0, 200, "level"},
    {OWN(count), FIELD_INTEGER, "1", "1", 0, 100, "count"},
    {OWN(mode), FIELD_CATEGORY, NULL, "plain", .help = "mode",
     .categories = WORDS("plain", "fancy")},
    {OWN(lamp), FIELD_SWITCH, NULL, "off", .help = "lamp"},
    {OWN(gains), FIELD_LIST, "m", "none", 0, 1e4, "gains"},
    {OWN(track_file), FIELD_TABLE, NULL, "none", .help = "track", .format = &format},
};

static const struct output outputs[] = {
    {"sum", FIELD_REAL, "1", "sum"},   {"hit", FIELD_SWITCH, "1", "hit"},
    {"rare", FIELD_REAL, "1", "rare"}, {"both", FIELD_SWITCH, "1", "both"},
    {"loss", FIELD_REAL, "1", "loss"},
};

static bool check(const void *own, struct error *error)
{
    const struct toy *toy = own;
    return toy->speed <= 5 || toy->lamp ||
           refuse(error, "speed = %g m/s needs the lamp", toy->speed);
}

static bool simulate(const struct batch *batch)
{
    for (int i = 0; i < batch->count; i++) {
        const struct toy *toy = (const struct toy *)batch->parameters + i;
        stream source = noise_open(&batch->noise, "toy", batch->numbers[i]);
        double noise = toy->noise > 0 ? toy->noise * stream_normal(&source) : 0;
        *batch_output(batch, i, TOY_SUM, 0) = toy->x + toy->y + noise;
        *batch_output(batch, i, TOY_HIT, 0) = toy->x + noise < toy->chance;
        *batch_output(batch, i, TOY_RARE, 0) = toy->x + noise < toy->chance;
        *batch_output(batch, i, TOY_BOTH, 0) = toy->x < toy->chance && toy->y + noise < 0;
        *batch_output(batch, i, TOY_LOSS, 0) = 5 + (toy->x < toy->chance ? toy->y + noise : 0);
    }
    return true;
}

const struct study toy_study = {
    .name = "toy",
    .help = "for the engine's tests",
    .noisy = true,
    .parameters_size = sizeof(struct toy),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .outputs = outputs,
    .output_count = COUNT_OF(outputs),
    .check = check,
    .simulate = simulate,
};

const struct parameter *toy_parameter(const char *name)
{
    return &parameters[study_parameter_index(&toy_study, name)];
}

bool toy_plan(struct plan *plan, struct error *error, const char *text, ...)
{
    char own[1024];
    va_list arguments;
    va_start(arguments, text);
    vsnprintf(own, sizeof own, text, arguments);
    va_end(arguments);
    *plan = (struct plan){.input.path = "toy.ini"};
    struct buffer days = {0};
    buffer_print(&days, "number,square\n");
    for (int day = 1; day <= TOY_DAYS; day++)
        buffer_print(&days, "%d,%d\n", day, day * day);
    input_add_sheet(&plan->input, "day", "days.csv", pool_take(&plan->input.pool, &days));
    plan->input.text = pool_print(&plan->input.pool, "[experiment]\nstudy = toy\n%s\n", own);
    return (registry_studies()[0] == &toy_study || registry_add(&toy_study, error)) &&
           plan_create(plan, registry_studies(), UNSHARDED, error) && plan_validate(plan, error);
}

void assert_contains(const char *text, const char *part, const char *file, int line)
{
    char message[4096];
    snprintf(message, sizeof message, "\"%s\" lacks \"%s\"", text, part);
    CU_assertImplementation(strstr(text, part) != NULL, line, message, file, "", CU_FALSE);
}
