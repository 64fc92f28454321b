/* A variable as one long row of doubles, last dimension fastest, written or read through a buffer.
 * A missing value is NaN whatever the variable's type. */
#pragma once

#include "src/netcdf/dataset.h"

struct slab_buffer {
    struct dataset *dataset;
    int variable;
    nc_type type;
    int rank;
    int dimensions[RANK_LIMIT];
    size_t lengths[RANK_LIMIT];
    size_t size;
    size_t start;         /* of the buffer, in the variable */
    struct buffer buffer; /* doubles */
    bool unwritten;
};

struct slab_buffer slab_open(struct dataset *dataset, int variable);
void slab_close(struct slab_buffer *slab);

/* Writes the next values. */
void slab_write(struct slab_buffer *slab, const double *values, size_t count);

/* One value, with all NaNs and both zeros made alike. */
void slab_write_one(struct slab_buffer *slab, double value);

/* Reads from any position, fastest in rising order. After an error the values are NaN. */
void slab_read(struct slab_buffer *slab, size_t position, double *values, size_t count);

/* While defining: stores the variable in deflated chunks that follow the order of writing. */
void slab_compress(struct dataset *dataset, int variable, bool shuffle);

/* Writes all of a variable's values at once. */
void slab_put_all(struct dataset *dataset, int variable, const double *values, size_t count);

/* A dimension's coordinates, or any variable's values, as text, ending with NULL. */
const char **slab_get_labels(struct dataset *dataset, const char *dimension);

/* A variable that is one text. */
const char *slab_get_text(struct dataset *dataset, const char *name);
