/* What a study gives the engine: its field tables and operations. */
#pragma once

#include "kernels/lanes/isa.h"
#include "kernels/random/tape.h"
#include "src/base/buffer.h"
#include "src/base/clock.h"

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* A NULL-terminated list of words, for use inside a table. */
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* The type of a field, and the C type of a parameter's member. Outputs are real, integer, switch
 * (yes or no) or category. */
enum field_type {
    FIELD_REAL,     /* double */
    FIELD_INTEGER,  /* int */
    FIELD_SWITCH,   /* int, 0 or 1 */
    FIELD_CATEGORY, /* int, an index into the field's categories */
    FIELD_LIST,     /* struct list; the word `none` is the empty list */
    FIELD_TABLE,    /* const struct table *, from a CSV file; NULL for the word `none` */
};

enum { LIST_LIMIT = 256, TABLE_COLUMN_LIMIT = 10 };

struct list {
    int count; /* at most LIST_LIMIT */
    const double *values;
};

/* What a table's times and places count from. It is not stored: only the process that has read the
 * file knows it. */
struct table_origin {
    bool dated;                 /* its times were dates, and ... */
    struct instant epoch;       /* ... are seconds from this one */
    double first_time;          /* in its first row, which may since have been dropped */
    bool geographic;            /* its places were angles, and ... */
    double latitude, longitude; /* ... are metres from here */
};

/* An input table. Columns come in the order of the format, in its units. */
struct table {
    const char *path;                    /* as the experiment wrote it */
    int rows;                            /* at least one */
    double *lines;                       /* [rows] each row's line in the file, for messages */
    double *columns[TABLE_COLUMN_LIMIT]; /* [rows] each; all NaN if optional and absent */
    struct table_origin origin;
};

enum column_flag {
    COLUMN_OPTIONAL = 1, /* the file may lack it */
    COLUMN_BLANKS = 2,   /* an empty cell is NaN rather than an error */
    COLUMN_WHOLE = 4,    /* whole numbers only */
    COLUMN_RISING = 8,   /* each value above the one before */
    COLUMN_ORDERED = 16, /* no value below the one before */
};

struct column_format {
    const char *const *names; /* the header, then other accepted spellings */
    const char *unit;         /* a column in "s" also takes dates, counted from its first */
    double low, high;         /* valid range, both ends included */
    unsigned flags;           /* enum column_flag */
    /* What to read in its place from a file that lacks it, for `complete` to convert. */
    const struct column_format *otherwise;
};

/* What is known of a table only while it is being read. */
struct table_reading {
    const struct column_format *found[TABLE_COLUMN_LIMIT]; /* what each column holds, or NULL */
    struct buffer remarks;
    const struct table_origin *map; /* of an earlier parameter's table that had angles, or NULL */
    bool map_is_ambiguous;          /* that parameter has other tables, with other origins */
};

/* Adds a clause to the one line that tells the user what was skipped or assumed. */
#define table_remark(reading, ...) buffer_print(&(reading)->remarks, "; " __VA_ARGS__)

struct table_format {
    const struct column_format *columns;
    int column_count;
    /* Optional. Checks a table just read, fills in columns and may drop rows. It runs once, on rank
     * 0, and its work is stored; it may read only the `fixed` parameters. The engine adds the
     * file's name. */
    bool (*complete)(struct table *table, struct table_reading *reading, const void *parameters,
                     struct error *error);
    bool by_position; /* a file may lack a header, and then holds just these columns, in order */
};

struct parameter {
    const char *name;
    size_t offset; /* of its member in the study's parameter struct */
    enum field_type type;
    const char *unit;    /* UDUNITS-2 spelling, "1" or NULL for none; members hold this unit */
    const char *initial; /* the default, as a user writes it; "auto" makes a real NaN */
    double low, high;    /* valid range of a number or list item, both ends included */
    const char *help;    /* one line, lower case, no full stop */
    const char *const *categories;
    const struct table_format *format;
    bool takes_auto; /* although that is not its default */
    bool periodic;   /* a direction in degrees: any value is valid, and wraps into the range */
    bool fixed;      /* one value for the whole experiment: not swept, sampled or set by a case */
    /* A categorical parameter and one of its categories, without which this one has no effect. */
    const char *used_with[2];
    const char *label;  /* a short name for a figure's axis, without the unit; or NULL */
    const char *caveat; /* a clause that a campaign tells whoever gives it this table; or NULL */
};

/* Starts a table row for the member of that name: {PARAMETER(struct own, speed), FIELD_REAL, ...}
 */
#define PARAMETER(type, member) #member, offsetof(type, member)

enum preference { PREFER_NEITHER, PREFER_LOWER, PREFER_HIGHER };

struct output {
    const char *name;
    enum field_type type;
    const char *unit;
    const char *help;
    const char *const *categories;
    const char *dimension;   /* its own dimension, numbered from 1; NULL for a single value */
    const char *length_from; /* the integer parameter that gives that dimension's length, or */
    int length;              /* its constant length */
    bool headline;           /* `shoal summary` leads with it */
    const char *warning;     /* sentences for a result in which this single number's mean ... */
    double warn_above;       /* ... is above this at any point; or NULL */
    const char *label;       /* as a parameter's; for a switch, the name of its share of runs */
    enum preference prefer;  /* by which a summary names the best case */
    bool is_skewed; /* a probability with a long tail: its mean's interval allows for that */
    bool without_statistics; /* it is only stored by run */
};

/* Of an output whose length is constant. */
static inline int output_length(const struct output *output)
{
    return output->dimension ? output->length : 1;
}

/* A variable of a replay. Its name differs from those of the parameters and outputs. */
struct signal {
    const char *name;
    const char *unit;
    const char *help;
    const char *const *categories; /* for a categorical signal */
    const char *dimensions[2];     /* besides time; numbered from 1 */
    bool constant;                 /* given once, not along time */
    const char *label;             /* as a parameter's */
};

/* Stored in results: add at the end only. */
enum run_status {
    RUN_OK,
    RUN_NON_FINITE,
    RUN_INVALID_DRAW,
    RUN_NOT_RUN,
    RUN_NOT_NEEDED,
    RUN_MODEL_ERROR,
    RUN_TIMED_OUT,
    RUN_STATUS_COUNT
};

/* What the engine offers a study whose runs are in other processes. */
struct host {
    double timeout; /* s for one run; infinite without `run_timeout` */

    /* Once this time on clock_seconds has passed, a `one_by_one` study calls hand_in with the
     * number of runs that are finished. It then finishes the next one, and leaves the others
     * undone. */
    double hand_in_at;
    void (*hand_in)(void *engine, int finished);

    /* Gives a run a failure's status, with lines that say why, and its folder or NULL. */
    void (*fail_run)(void *engine, int run, enum run_status status, const char *why,
                     const char *folder);
    void *engine;
};

/* Runs to simulate. They may come from different points, so any parameter may differ between
 * them; those of one point are adjacent. Each has passed the study's check. */
struct batch {
    const struct study *study;
    enum isa isa;
    int count;
    const void *parameters;  /* [count] of the study's parameter struct */
    struct noise noise;      /* streams come from noise_open, with this and ... */
    const uint64_t *numbers; /* ... [count] these run numbers */
    uint8_t *status;         /* [count] RUN_OK on entry; an `isolated` study skips any others */
    double *const *outputs;  /* see batch_output; NaN, meaning missing, on entry */
    size_t stride;           /* between the elements of an output with a dimension */
    struct trace *trace;     /* NULL, except in a replay, whose batch holds one run */
    const atomic_bool *cancelled;
    const struct host *host;
};

/* Where a run puts one element of an output; element is 0 for a single value. */
static inline double *batch_output(const struct batch *batch, int run, int output, int element)
{
    return batch->outputs[output] + (size_t)element * batch->stride + run;
}

/* Once true, the batch's results are not wanted. Studies look at least every 0.1 s and return. */
static inline bool batch_cancelled(const struct batch *batch)
{
    return batch->cancelled && atomic_load_explicit(batch->cancelled, memory_order_relaxed);
}

/* A column of the CSV that `shoal locate` writes. All have signals along the same dimension. */
struct survey_column {
    const char *header;
    int signal, decimals;
};

/* A recorded survey, and what its study makes of it. */
struct located_survey {
    const void *parameters;
    enum isa isa;
    struct trace *trace; /* of the study's survey_signals, with an instant for each shot */
    const struct survey_column *columns; /* up to a NULL header */
    struct buffer fit, warnings;         /* lines of plain words, each with its newline */
};

struct study {
    const char *name;
    const char *help;
    int version;              /* of the model: goes up whenever any run's value changes */
    bool noisy;               /* whether it draws from noise streams */
    bool in_lanes;            /* whether a lane of runs takes little longer than one run */
    bool isolated;            /* whether its runs are in other processes, which can be ended */
    bool one_by_one;          /* whether those finish a batch's runs in order, each on its own */
    const char *plugin;       /* a plugin's path, or NULL */
    uint32_t plugin_checksum; /* CRC-32 of that file, and of those that it names */
    /* If a default has changed, the study as release 1 had it, by which that release's files are
     * read; and in that one, a clause that tells the user what differs. */
    const struct study *as_release_1;
    const char *difference;
    size_t parameters_size;
    const struct parameter *parameters;
    int parameter_count;
    const struct output *outputs;
    int output_count;
    const struct signal *signals;
    int signal_count;

    /* Optional, cheap and pure. Refuses values that are each in range but do not go together, or
     * that would take unbounded time. A message that starts with a parameter's name, as in
     * "speed = 3 m/s is above ...", is shown with that parameter's file and line. */
    bool (*check)(const void *parameters, struct error *error);

    /* Called from many threads at once. False means out of memory; or, in an `isolated` study, a
     * fault that is no run's, of which it has told the user. */
    bool (*simulate)(const struct batch *batch);

    /* Optional. Estimates from recorded readings, with nothing simulated. The parameters have not
     * been put to `check`, and a refusal is located as one of its would be. */
    bool (*locate_survey)(struct located_survey *survey, struct error *error);
    const struct signal *survey_signals;
    int survey_signal_count;
};

static inline int study_parameter_index(const struct study *study, const char *name)
{
    for (int i = 0; i < study->parameter_count; i++)
        if (strcmp(study->parameters[i].name, name) == 0)
            return i;
    return -1;
}
