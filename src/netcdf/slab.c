/* Turns runs of consecutive values into as few hyperslabs as cover them. */
#include "src/netcdf/slab.h"

#include "src/base/text.h"

#include <math.h>
#include <string.h>

enum { BUFFERED_VALUES = 1 << 13, CHUNK_VALUES = 1 << 15 };

struct slab_buffer slab_open(struct dataset *dataset, int variable)
{
    struct slab_buffer slab = {dataset, variable, .size = 1};
    if (dataset->status ||
        !dataset_check(dataset, nc_inq_varndims(dataset->id, variable, &slab.rank)) ||
        !dataset_check(dataset, slab.rank > RANK_LIMIT ? NC_EMAXDIMS : NC_NOERR) ||
        !dataset_check(dataset, nc_inq_var(dataset->id, variable, NULL, &slab.type, NULL,
                                           slab.dimensions, NULL)))
        return (struct slab_buffer){dataset, variable};
    for (int i = 0; i < slab.rank; i++) {
        dataset_check(dataset, nc_inq_dimlen(dataset->id, slab.dimensions[i], &slab.lengths[i]));
        slab.size *= slab.lengths[i];
    }
    return slab;
}

/* The largest hyperslab that starts at a position and holds at most `most` consecutive values. */
static size_t slab_at(const struct slab_buffer *slab, size_t position, size_t most, size_t *corner,
                      size_t *extent)
{
    size_t size = 1;
    bool may_grow = true;
    for (int i = slab->rank - 1; i >= 0; i--) {
        /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a slab with values has no empty side */
        corner[i] = position % slab->lengths[i];
        position /= slab->lengths[i];
        size_t left = slab->lengths[i] - corner[i];
        size_t fitting = may_grow && size > 0 ? most / size : 1;
        extent[i] = left < fitting ? left : fitting;
        size *= extent[i];
        may_grow &= extent[i] == slab->lengths[i];
    }
    return size;
}

static void transfer(struct slab_buffer *slab, bool writing)
{
    struct dataset *dataset = slab->dataset;
    double *values = (double *)slab->buffer.data;
    size_t count = slab->buffer.size / sizeof(double);
    double missing = missing_value_of(slab->type);
    for (size_t i = 0; writing && !isnan(missing) && i < count; i++)
        values[i] = isnan(values[i]) ? missing : values[i];

    dataset_check(dataset, slab->start + count > slab->size ? NC_EEDGE : NC_NOERR);
    for (size_t done = 0; done < count && !dataset->status;) {
        size_t corner[RANK_LIMIT];
        size_t extent[RANK_LIMIT];
        size_t size = slab_at(slab, slab->start + done, count - done, corner, extent);
        dataset_check(dataset, writing ? nc_put_vara_double(dataset->id, slab->variable, corner,
                                                            extent, values + done)
                                       : nc_get_vara_double(dataset->id, slab->variable, corner,
                                                            extent, values + done));
        done += size;
    }
    for (size_t i = 0; !writing && i < count; i++)
        values[i] = dataset->status || values[i] == missing ? NAN : values[i];
}

static void flush(struct slab_buffer *slab)
{
    transfer(slab, true);
    slab->start += slab->buffer.size / sizeof(double);
    buffer_truncate(&slab->buffer, 0);
    slab->unwritten = false;
}

void slab_close(struct slab_buffer *slab)
{
    if (slab->unwritten)
        flush(slab);
    buffer_free(&slab->buffer);
}

void slab_write(struct slab_buffer *slab, const double *values, size_t count)
{
    buffer_append(&slab->buffer, values, count * sizeof(double));
    slab->unwritten = true;
    if (slab->buffer.size >= BUFFERED_VALUES * sizeof(double))
        flush(slab);
}

void slab_write_one(struct slab_buffer *slab, double value)
{
    slab_write(slab, &(double){isnan(value) ? NAN : value + 0.0}, 1);
}

void slab_read(struct slab_buffer *slab, size_t position, double *values, size_t count)
{
    if (position < slab->start ||
        position + count > slab->start + slab->buffer.size / sizeof(double)) {
        size_t ahead = position < slab->size ? slab->size - position : 0;
        ahead = ahead < BUFFERED_VALUES ? ahead : BUFFERED_VALUES;
        slab->start = position;
        buffer_truncate(&slab->buffer, 0);
        buffer_extend(&slab->buffer, (count > ahead ? count : ahead) * sizeof(double));
        transfer(slab, false);
    }
    if (count > 0)
        memcpy(values, (double *)slab->buffer.data + (position - slab->start),
               count * sizeof(double));
}

void slab_compress(struct dataset *dataset, int variable, bool shuffle)
{
    struct slab_buffer slab = slab_open(dataset, variable);
    if (dataset->status)
        return;
    size_t corner[RANK_LIMIT];
    size_t chunk[RANK_LIMIT];
    if (dataset->defining) {
        slab_at(&slab, 0, CHUNK_VALUES, corner, chunk);
        dataset_check(dataset, nc_def_var_chunking(dataset->id, variable, NC_CHUNKED, chunk));
        dataset_check(dataset, nc_def_var_deflate(dataset->id, variable, shuffle, 1, 1));
        dataset_check(dataset, nc_set_var_chunk_cache(dataset->id, variable,
                                                      sizeof(double) * 2 * CHUNK_VALUES, 11, 1));
    }
}

void slab_put_all(struct dataset *dataset, int variable, const double *values, size_t count)
{
    if (dataset->defining || dataset->status)
        return;
    struct slab_buffer slab = slab_open(dataset, variable);
    slab_write(&slab, values, count);
    slab_close(&slab);
}

const char **slab_get_labels(struct dataset *dataset, const char *dimension)
{
    struct slab_buffer slab = slab_open(dataset, dataset_find(dataset, dimension));
    bool is_text = slab.type == NC_CHAR;
    size_t width = is_text && slab.rank > 0 ? slab.lengths[slab.rank - 1] : 1;
    if (slab.rank < 1 + is_text || width - 1 >= EXPERIMENT_BYTE_LIMIT ||
        slab.size / width > POINT_LIMIT || slab.size > TABLE_BYTE_LIMIT)
        dataset_check(dataset, NC_EDIMSIZE);
    size_t count = dataset->status ? 0 : slab.size / width;
    const char **labels = pool_allocate(&dataset->pool, count + 1, sizeof(char *));
    char *rows = pool_allocate(&dataset->pool, count, is_text ? width : 0);
    if (is_text && count > 0)
        dataset_check(dataset, nc_get_var_text(dataset->id, slab.variable, rows));
    for (size_t i = 0; i < count; i++) {
        double number = 0;
        if (!is_text)
            slab_read(&slab, i, &number, 1);
        labels[i] = is_text ? pool_copy(&dataset->pool, rows + i * width, width)
                            : pool_print(&dataset->pool, "%s", NUMBER_TEXT(number));
    }
    slab_close(&slab);
    return labels;
}

const char *slab_get_text(struct dataset *dataset, const char *name)
{
    struct slab_buffer slab = slab_open(dataset, dataset_find(dataset, name));
    /* Text of Windows-1252 may have grown threefold. */
    if (!dataset_check(dataset, slab.type == NC_CHAR && slab.size <= 3 * (size_t)TABLE_BYTE_LIMIT
                                    ? NC_NOERR
                                    : NC_EDIMSIZE))
        return "";
    char *text = pool_allocate(&dataset->pool, slab.size + 1, 1);
    dataset_check(dataset, nc_get_var_text(dataset->id, slab.variable, text));
    return text;
}
