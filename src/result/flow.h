/* A variable as one long row of doubles, last dimension fastest, written or read through a buffer.
 * A missing value is NaN whatever the variable's type. */
#pragma once

#include "src/result/dataset.h"

struct flow {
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

/* What stands for a missing value in a variable of this type. */
double missing_value_of(nc_type type);

struct flow flow_open(struct dataset *dataset, int variable);
void flow_close(struct flow *flow);

/* Writes the next values. */
void flow_write(struct flow *flow, const double *values, size_t count);

/* Reads from any position, fastest in rising order. After an error the values are NaN. */
void flow_read(struct flow *flow, size_t position, double *values, size_t count);

/* While defining: stores the variable in deflated chunks that follow the order of writing. */
void flow_compress(struct dataset *dataset, int variable, bool shuffle);
