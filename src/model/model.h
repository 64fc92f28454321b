/* A model as its file describes it. A Python file's process writes the same text for each of its
 * models. */
#pragma once

#include "src/model/sources.h"
#include "src/study/study.h"

#include <regex.h>

enum model_kind { MODEL_COMMAND, MODEL_SERVE, MODEL_PYTHON };

/* Something that is put in each run's folder. */
struct supply {
    const char *name;
    const char *path; /* absolute */
    const char *text; /* of a template, or NULL for a link */
};

struct model {
    struct study study; /* first, so that a batch's study leads back here */
    enum model_kind kind;
    int index;          /* among a Python file's models */
    const char **words; /* of its command, with the program as an absolute path; ends with NULL */
    struct supply *supplies;
    int supply_count;
    const char *results; /* the file that holds a command's outputs, or NULL */
    regex_t **patterns;  /* by output; NULL for NAME = VALUE */
    const char *advice;  /* for the report of a failed run, or "" */
    struct sources *sources;
};

/* Each parameter's member takes the room of a double. */
static inline double model_parameter(const struct batch *batch, int run, int index)
{
    const struct parameter *field = &batch->study->parameters[index];
    const void *member =
        (const char *)batch->parameters + run * batch->study->parameters_size + field->offset;
    return field->type == FIELD_REAL ? *(const double *)member : *(const int *)member;
}

/* Fills in all but `simulate`, given `kind` for Python and `sources`. Messages call it `path`. */
bool model_read(struct model *model, const char *path, const char *text, struct pool *pool,
                struct error *error);
