/* Everything that a campaign takes from files: the experiment's text and its tables. Rank 0 reads
 * it once; it then travels to the other ranks, into the journal and into the result. */
#pragma once

#include "src/base/buffer.h"
#include "src/base/clock.h"
#include "src/study/study.h"

struct input_table {
    const char *parameter;
    int column_count;
    struct table table;
    struct input_table *next;
};

/* A table of any columns, kept as text. */
struct input_sheet {
    const char *owner; /* a variable's name, or "cases" */
    const char *path, *text;
    const struct sheet *sheet; /* once parsed */
    struct input_sheet *next;
};

/* A line that the command line put in, so that a message can name the flag. */
struct input_override {
    int line;
    const char *flag, *key;
    struct input_override *next;
};

/* What the ISO times of tables count from, as the first table to have any set it. */
struct input_clock {
    const char *parameter;
    struct instant origin;
    bool is_ambiguous; /* that parameter has other tables, which start at other times */
};

/* Starts as {0}. */
struct input {
    struct pool pool;
    const char *path;
    const char *text;
    bool on_disk;      /* tables that it lacks may be read from beside `path` */
    bool as_release_1; /* read it as that release did, where that has changed */
    struct input_table *tables;
    struct input_sheet *sheets;
    const char *cases_path; /* of the table that lines below 0 are in */
    struct input_override *overrides;
    struct input_clock clock;
};

bool input_read(struct input *input, const char *path, struct error *error);

/* Puts "file:line: " or the flag in front of an error, and is false. Line 0 is the whole file. */
bool input_locate(const struct input *input, int line, struct error *error);

/* Adds a table with room for its rows, after those that are there. */
struct table *input_add_table(struct input *input, const char *parameter, const char *path,
                              int column_count, int rows);

struct input_sheet *input_add_sheet(struct input *input, const char *owner, const char *path,
                                    const char *text);

/* Reads a file that the experiment names as text, if the input is on disk. */
bool input_read_beside(const struct input *input, const char *path, struct buffer *text,
                       struct error *error);

void input_pack(const struct input *input, struct buffer *bytes);
bool input_unpack(struct input *input, struct reader *reader);
void input_free(struct input *input);
