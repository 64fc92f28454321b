/* An open result, as the readers in this folder share it. */
#pragma once

#include "src/result/layout.h"
#include "src/result/read.h"

struct result {
    struct dataset dataset;
    struct result_facts facts;
    struct plan plan;
    bool has_plan;
    struct run_variable *runs; /* once rows have been read */
    struct slab_buffer status;
    struct buffer scratch;
};

/* True if nothing has gone wrong in reading; else an error. */
bool result_check(struct result *result, struct error *error);
