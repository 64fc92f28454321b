/* Turns runs of consecutive values into as few hyperslabs as cover them. */
#include "src/result/flow.h"

#include <math.h>
#include <string.h>

enum { BUFFERED_VALUES = 1 << 13, CHUNK_VALUES = 1 << 15 };

double missing_value_of(nc_type type)
{
    return type == NC_BYTE ? NC_FILL_BYTE : type == NC_INT ? (double)NC_FILL_INT : NAN;
}

struct flow flow_open(struct dataset *dataset, int variable)
{
    struct flow flow = {dataset, variable, .size = 1};
    if (dataset->status ||
        !dataset_check(dataset, nc_inq_varndims(dataset->id, variable, &flow.rank)) ||
        !dataset_check(dataset, flow.rank > RANK_LIMIT ? NC_EMAXDIMS : NC_NOERR) ||
        !dataset_check(dataset, nc_inq_var(dataset->id, variable, NULL, &flow.type, NULL,
                                           flow.dimensions, NULL)))
        return (struct flow){dataset, variable};
    for (int i = 0; i < flow.rank; i++) {
        dataset_check(dataset, nc_inq_dimlen(dataset->id, flow.dimensions[i], &flow.lengths[i]));
        flow.size *= flow.lengths[i];
    }
    return flow;
}

/* The largest hyperslab that starts at a position and holds at most `most` consecutive values. */
static size_t slab_at(const struct flow *flow, size_t position, size_t most, size_t *corner,
                      size_t *extent)
{
    size_t size = 1;
    bool may_grow = true;
    for (int i = flow->rank - 1; i >= 0; i--) {
        corner[i] = position % flow->lengths[i];
        position /= flow->lengths[i];
        size_t left = flow->lengths[i] - corner[i];
        size_t fitting = may_grow && size > 0 ? most / size : 1;
        extent[i] = left < fitting ? left : fitting;
        size *= extent[i];
        may_grow &= extent[i] == flow->lengths[i];
    }
    return size;
}

static void transfer(struct flow *flow, bool writing)
{
    struct dataset *dataset = flow->dataset;
    double *values = (double *)flow->buffer.data;
    size_t count = flow->buffer.size / sizeof(double);
    double missing = missing_value_of(flow->type);
    for (size_t i = 0; writing && !isnan(missing) && i < count; i++)
        values[i] = isnan(values[i]) ? missing : values[i];

    dataset_check(dataset, flow->start + count > flow->size ? NC_EEDGE : NC_NOERR);
    for (size_t done = 0; done < count && !dataset->status;) {
        size_t corner[RANK_LIMIT];
        size_t extent[RANK_LIMIT];
        size_t size = slab_at(flow, flow->start + done, count - done, corner, extent);
        dataset_check(dataset, writing ? nc_put_vara_double(dataset->id, flow->variable, corner,
                                                            extent, values + done)
                                       : nc_get_vara_double(dataset->id, flow->variable, corner,
                                                            extent, values + done));
        done += size;
    }
    for (size_t i = 0; !writing && i < count; i++)
        values[i] = dataset->status || values[i] == missing ? NAN : values[i];
}

static void flush(struct flow *flow)
{
    transfer(flow, true);
    flow->start += flow->buffer.size / sizeof(double);
    buffer_truncate(&flow->buffer, 0);
    flow->unwritten = false;
}

void flow_close(struct flow *flow)
{
    if (flow->unwritten)
        flush(flow);
    buffer_free(&flow->buffer);
}

void flow_write(struct flow *flow, const double *values, size_t count)
{
    buffer_append(&flow->buffer, values, count * sizeof(double));
    flow->unwritten = true;
    if (flow->buffer.size >= BUFFERED_VALUES * sizeof(double))
        flush(flow);
}

void flow_read(struct flow *flow, size_t position, double *values, size_t count)
{
    if (position < flow->start ||
        position + count > flow->start + flow->buffer.size / sizeof(double)) {
        size_t ahead = position < flow->size ? flow->size - position : 0;
        ahead = ahead < BUFFERED_VALUES ? ahead : BUFFERED_VALUES;
        flow->start = position;
        buffer_truncate(&flow->buffer, 0);
        buffer_extend(&flow->buffer, (count > ahead ? count : ahead) * sizeof(double));
        transfer(flow, false);
    }
    if (count > 0)
        memcpy(values, (double *)flow->buffer.data + (position - flow->start),
               count * sizeof(double));
}

void flow_compress(struct dataset *dataset, int variable, bool shuffle)
{
    struct flow flow = flow_open(dataset, variable);
    if (dataset->status)
        return;
    size_t corner[RANK_LIMIT];
    size_t chunk[RANK_LIMIT];
    if (dataset->defining) {
        slab_at(&flow, 0, CHUNK_VALUES, corner, chunk);
        dataset_check(dataset, nc_def_var_chunking(dataset->id, variable, NC_CHUNKED, chunk));
        dataset_check(dataset, nc_def_var_deflate(dataset->id, variable, shuffle, 1, 1));
        dataset_check(dataset, nc_set_var_chunk_cache(dataset->id, variable,
                                                      sizeof(double) * 2 * CHUNK_VALUES, 11, 1));
    }
}
