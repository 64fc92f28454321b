/* A NetCDF file, with the first error kept for the end so that callers read straight through.
 *
 * NetCDF wants all definitions before any data. So a writer describes each variable with its values
 * in one place and runs that code twice: while `defining`, values are ignored, and afterwards
 * definitions only look up what is there. */
#pragma once

#include "src/base/limits.h"
#include "src/base/replace.h"

#include <netcdf.h>

enum { RANK_LIMIT = SWEEP_LIMIT + 5 };

struct dataset {
    int id;
    int status; /* the first complaint: NetCDF's, or a positive errno */
    bool is_open, defining;
    const char *path;
    struct replacement file; /* if it is being written */
    struct pool pool;
};

/* A variable's dimensions. */
struct shape {
    int rank;
    int dimensions[RANK_LIMIT];
};

/* The file gets its name from dataset_publish. */
bool dataset_create(struct dataset *dataset, const char *path, struct error *error);
bool dataset_open(struct dataset *dataset, const char *path, struct error *error);
void dataset_end_definitions(struct dataset *dataset);

/* Keeps a NetCDF status if it is the first bad one. True while all is well. */
bool dataset_check(struct dataset *dataset, int status);

/* Each closes the file and frees the pool. A new file is kept if it is `whole` and all went well.
 */
void dataset_close(struct dataset *dataset);
bool dataset_publish(struct dataset *dataset, bool whole, struct error *error);

/* The shape with one more dimension. */
struct shape shape_along(struct shape shape, int dimension);

int dataset_dimension(struct dataset *dataset, const char *name, size_t length);
int dataset_variable(struct dataset *dataset, const char *name, nc_type type, struct shape shape,
                     const char *unit, const char *long_name);
void dataset_allow_missing(struct dataset *dataset, int variable);
void dataset_flags(struct dataset *dataset, int variable, const char *const *words);

/* What stands for a missing value in a variable of this type. */
double missing_value_of(nc_type type);

/* Attributes of a variable, or of NC_GLOBAL. */
void dataset_text(struct dataset *dataset, int variable, const char *name, const char *text);
void dataset_real(struct dataset *dataset, int variable, const char *name, double number);
void dataset_whole(struct dataset *dataset, int variable, const char *name, uint64_t number);

/* A global attribute that is known only once the data are written. */
void dataset_late_text(struct dataset *dataset, const char *name, const char *text);

/* A variable of text with its values, which end with NULL. */
void dataset_words(struct dataset *dataset, const char *name, struct shape shape,
                   const char *const *words, const char *long_name);

/* Each defines a dimension with its coordinates, unless it exists, and returns it. */
int dataset_numbered(struct dataset *dataset, const char *name, size_t length, int first,
                     const char *long_name);
int dataset_labelled(struct dataset *dataset, const char *name, const char *const *words,
                     const char *long_name);

/* Reading. Text lives in the pool, and is "" for an attribute that is not there. */
const char *dataset_get_text(struct dataset *dataset, int variable, const char *name);
double dataset_get_real(struct dataset *dataset, int variable, const char *name);
bool dataset_has(const struct dataset *dataset, const char *variable);
int dataset_find(struct dataset *dataset, const char *variable);

/* An attribute's parts between separators, or its words. Both end with NULL. */
const char **dataset_get_list(struct dataset *dataset, int variable, const char *name,
                              const char *separator);
const char **dataset_get_words(struct dataset *dataset, int variable, const char *name);
