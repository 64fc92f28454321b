/* The table of a modem's measured delivery against range. */
#include "src/studies/connectivity/connectivity.h"

static const struct column_format columns[] = {
    {WORDS("range", "distance"), "m", 0, LONGEST_RANGE, COLUMN_RISING},
    {WORDS("delivery", "pdr"), "1", 0, 1},
};

struct delivery_curve connectivity_curve(const struct table *table)
{
    if (!table)
        return (struct delivery_curve){0};
    return (struct delivery_curve){table->rows, table->columns[0], table->columns[1]};
}

/* Tells the user the range, since the gateway plans with another unless it is asked to. */
static bool complete(struct table *table, struct table_reading *reading, const void *parameters,
                     struct error *error)
{
    (void)parameters;
    (void)error;
    struct channel channel = {CHANNEL_TABLE, .curve = connectivity_curve(table)};
    if (channel_has_half_range(&channel))
        table_remark(reading, "half the packets arrive at %.5g m, which comms_range = auto takes",
                     channel_half_range(&channel));
    return true;
}

const struct table_format connectivity_delivery_format = {columns, COUNT_OF(columns), complete,
                                                          .by_position = true};
