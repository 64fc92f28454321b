/* What the steps of reading an experiment share. Private to this folder. */
#pragma once

#include "src/experiment/experiment.h"

struct builder {
    struct input *input;
    struct pool *pool;
    struct entries entries;
    struct experiment *experiment;
    struct error *error;

    struct study *study; /* the copy, and its two tables */
    struct parameter *parameters;
    struct output *outputs;
    const struct entry **declarations; /* [symbol] of a variable or a derived output */
    int *list_lengths;                 /* [symbol] of a variable that is a list */
    bool has_types, has_output_types;
    struct buffer late_formulas;
    struct objective *objective;
    struct buffer rows; /* of struct table_of_variable */
};

static inline bool builder_locate(const struct builder *builder, const struct entry *entry)
{
    return input_locate(builder->input, entry->line, builder->error);
}

static inline bool builder_locate_setting(const struct builder *builder, enum setting setting)
{
    return setting_locate(builder->input, &builder->experiment->settings, setting, builder->error);
}

static inline void builder_add_late(struct builder *builder, const struct formula *formula,
                                    int line)
{
    buffer_append(&builder->late_formulas, &(struct late_formula){formula, line},
                  sizeof(struct late_formula));
}

/* cases.c: the two halves of `cases = FILE`. The first adds the cases' names, which the settings
 * need, and the second an entry for each cell. */
bool cases_name(struct builder *builder, const struct sheet **sheet);
bool cases_fill(struct builder *builder, const struct sheet *sheet);

/* variables.c: a section's entries in the order of their keys; and whether a key can be a name that
 * differs from that of `earlier`, which may be NULL. */
const struct entry **builder_sorted_entries(struct builder *builder, int section, int *count);
bool builder_check_name(struct builder *builder, const struct entry *entry,
                        const struct entry *earlier);

/* Makes the copy of the study and the scope, and gives each variable its field. */
bool variables_name(struct builder *builder);
bool variables_declare(struct builder *builder);

/* Gives the inputs' symbols their types, once. That loads the units' database, which an experiment
 * without formulas may never need. */
void variables_type_inputs(struct builder *builder);

/* rows.c: whether a value is row(FILE); a variable's columns as symbols; and its value in one case.
 */
bool rows_are_drawn(const char *text);
bool rows_declare(struct builder *builder, int variable, struct buffer *names,
                  struct buffer *symbols, struct buffer *columns);
bool rows_parse(struct builder *builder, int variable, const char *text, struct value *value);

/* formulas.c: whether text that is no plain value was meant as formulas; its items as formulas,
 * parsed; and those bound and converted for a field. */
bool formulas_are_meant(struct builder *builder, const char *text);
bool formulas_parse(struct builder *builder, const char *text, struct definition *definition);
bool formulas_assign(struct builder *builder, int input, const char *text, struct value *value);

/* Gives a field to each of the first `count` symbols that has parsed formulas in `definitions`. */
bool formulas_declare(struct builder *builder, struct definition *definitions, int count,
                      struct order *order);

/* Gives the symbols of the study's own outputs their types, once. */
void formulas_type_outputs(struct builder *builder);
bool formulas_derive_outputs(struct builder *builder);

struct formula_type formulas_type_of(enum field_type type, const char *unit,
                                     const char *const *categories);

/* measure.c: splits off the statistic that a text starts with, and leaves its formula as text. */
bool measure_split(struct builder *builder, const char *text, struct measure *measure,
                   const char **rest);

/* A formula of inputs and outputs, in SI unless it is one name; and whether a statistic takes it.
 */
bool measure_bind(struct builder *builder, const char *text, int line, struct formula *formula);
bool measure_check(struct builder *builder, enum measure_kind kind, const struct formula *formula);

/* A number to compare that formula with, in its unit. */
bool measure_limit(struct builder *builder, const char *text, const struct formula *measured,
                   double *number);

bool measure_guide(struct builder *builder, const struct formula *condition, int line,
                   struct guide *guide);
bool requirements_read(struct builder *builder);

/* objective.c: before the names are known, adds the objective's formula as a derived output; and
 * afterwards checks it, and that there is something to search. */
bool objective_declare(struct builder *builder);
bool objective_complete(struct builder *builder);

/* event.c: the outputs that a rare event adds; and its formulas, once the others are derived. */
extern const struct output event_outputs[RARE_OUTPUT_COUNT];
bool event_read(struct builder *builder);

/* correlations.c */
bool correlations_read(struct builder *builder);
