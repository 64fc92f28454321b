/* Thin helpers over the NetCDF library. */
#include "src/netcdf/dataset.h"

#include "src/base/files.h"
#include "src/base/text.h"
#include "src/netcdf/guard.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* HDF5's own locks fail on some network file systems, and the journal's lock does their job. */
static void switch_off_hdf5_locks(void)
{
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
}

/* NetCDF takes some paths for URLs. One that starts with / or ./ and has no // is a file. */
static const char *plain_path(struct dataset *dataset, const char *path)
{
    char *plain = pool_print(&dataset->pool, "%s%s", *path == '/' ? "" : "./", path);
    for (char *twice = strstr(plain, "//"); twice; twice = strstr(twice, "//"))
        memmove(twice, twice + 1, strlen(twice));
    return plain;
}

bool dataset_create(struct dataset *dataset, const char *path, struct error *error)
{
    *dataset = (struct dataset){.path = path, .defining = true};
    if (!replace_prepare(path, &dataset->pool, &dataset->file, error) ||
        !replace_begin(&dataset->file, error)) {
        pool_free(&dataset->pool);
        return false;
    }
    switch_off_hdf5_locks();
    errno = 0;
    int status = nc_create(plain_path(dataset, dataset->file.temporary), NC_NETCDF4 | NC_CLOBBER,
                           &dataset->id);
    dataset->is_open = status == NC_NOERR;
    if (dataset_check(dataset,
                      status)) /* every value gets written, so filling first would only take time */
        dataset_check(dataset, nc_set_fill(dataset->id, NC_NOFILL, NULL));
    return true;
}

bool dataset_open(struct dataset *dataset, const char *path, struct error *error)
{
    *dataset = (struct dataset){.path = path};
    struct stat facts;
    if (stat(path, &facts) != 0)
        return file_fail(path, "read", errno, error);
    if (!S_ISREG(facts.st_mode))
        return refuse(error, "%s: not an ordinary file", path);
    switch_off_hdf5_locks();
    errno = 0;
    guard_begin(path, "read");
    int status = nc_open(plain_path(dataset, path), NC_NOWRITE, &dataset->id);
    guard_end();
    dataset->is_open = status == NC_NOERR;
    if (dataset_check(dataset, status))
        return true;
    if (dataset->status > 0)
        return file_fail(path, "read", dataset->status, error);
    return refuse(error,
                  "%s: not a whole NetCDF file; it is of another kind, cut short or damaged (%s)",
                  path, nc_strerror(dataset->status));
}

void dataset_end_definitions(struct dataset *dataset)
{
    dataset->defining = false;
    if (!dataset->status)
        dataset_check(dataset, nc_enddef(dataset->id));
}

/* HDF5 reports every cause alike, and NetCDF passes over some failed reads. But the system's own
 * cause is left in errno, and NetCDF's positive statuses are errnos too. */
bool dataset_check(struct dataset *dataset, int status)
{
    if (dataset->status == NC_NOERR)
        dataset->status = errno_is_fault(errno) ? errno : status;
    return dataset->status == NC_NOERR;
}

static bool close_file(struct dataset *dataset)
{
    if (dataset->is_open) {
        guard_begin(dataset->path, "close");
        dataset_check(dataset, nc_close(dataset->id));
        guard_end();
    }
    dataset->is_open = false;
    return dataset->status == NC_NOERR;
}

void dataset_close(struct dataset *dataset)
{
    close_file(dataset);
    pool_free(&dataset->pool);
}

bool dataset_publish(struct dataset *dataset, bool whole, struct error *error)
{
    /* If the caller has a failure of its own, that is the one to tell of. */
    bool has_failed = !whole && dataset->status == NC_NOERR;
    if (!close_file(dataset) && !has_failed) {
        bool is_full =
            errno_is_full(dataset->status) || file_free_space(dataset->file.target) < 1e6;
        whole = fail(error, "%s: cannot write it: %s", dataset->path,
                     is_full ? "there is no space left for it" : nc_strerror(dataset->status));
    }
    whole = whole && replace_finish(&dataset->file, error);
    if (!whole)
        unlink(dataset->file.temporary);
    pool_free(&dataset->pool);
    return whole;
}

static bool is_defining(const struct dataset *dataset)
{
    return dataset->defining && !dataset->status;
}

static bool is_writing(const struct dataset *dataset)
{
    return !dataset->defining && !dataset->status;
}

struct shape shape_along(struct shape shape, int dimension)
{
    shape.dimensions[shape.rank++] = dimension;
    return shape;
}

int dataset_dimension(struct dataset *dataset, const char *name, size_t length)
{
    int dimension = -1;
    if (!dataset->status && nc_inq_dimid(dataset->id, name, &dimension) != NC_NOERR)
        dataset_check(dataset, nc_def_dim(dataset->id, name, length, &dimension));
    return dimension;
}

/* xarray would turn a variable in "seconds" into a time span. */
static const char *unit_symbol(const char *unit)
{
    static const char *const spans[] = {"days",         "hours",        "minutes",     "seconds",
                                        "milliseconds", "microseconds", "nanoseconds", NULL};
    static const char *const symbols[] = {"d", "h", "min", "s", "ms", "us", "ns"};
    if (!unit || !*unit)
        return "1";
    int span = words_find(spans, unit);
    return span < 0 ? unit : symbols[span];
}

int dataset_variable(struct dataset *dataset, const char *name, nc_type type, struct shape shape,
                     const char *unit, const char *long_name)
{
    int variable = -1;
    if (!is_defining(dataset))
        return dataset_find(dataset, name);
    dataset_check(dataset,
                  nc_def_var(dataset->id, name, type, shape.rank, shape.dimensions, &variable));
    dataset_text(dataset, variable, "units", unit_symbol(unit));
    dataset_text(dataset, variable, "long_name", long_name);
    return variable;
}

double missing_value_of(nc_type type)
{
    return type == NC_BYTE ? NC_FILL_BYTE : type == NC_INT ? (double)NC_FILL_INT : NAN;
}

void dataset_allow_missing(struct dataset *dataset, int variable)
{
    nc_type type;
    if (!is_defining(dataset) ||
        !dataset_check(dataset, nc_inq_vartype(dataset->id, variable, &type)))
        return;
    double missing = missing_value_of(type);
    dataset_check(dataset,
                  nc_put_att_double(dataset->id, variable, "_FillValue", type, 1, &missing));
}

void dataset_flags(struct dataset *dataset, int variable, const char *const *words)
{
    if (!is_defining(dataset))
        return;
    int count = words_count(words);
    signed char *values = pool_allocate(&dataset->pool, count, 1);
    for (int i = 0; i < count; i++)
        values[i] = (signed char)i;
    dataset_check(dataset,
                  nc_put_att_schar(dataset->id, variable, "flag_values", NC_BYTE, count, values));
    struct buffer meanings = {0};
    words_join(&meanings, words, " ");
    dataset_text(dataset, variable, "flag_meanings", buffer_text(&meanings));
    buffer_free(&meanings);
}

void dataset_text(struct dataset *dataset, int variable, const char *name, const char *text)
{
    if (is_defining(dataset))
        dataset_check(dataset, nc_put_att_text(dataset->id, variable, name, strlen(text), text));
}

void dataset_late_text(struct dataset *dataset, const char *name, const char *text)
{
    if (is_writing(dataset))
        dataset_check(dataset, nc_put_att_text(dataset->id, NC_GLOBAL, name, strlen(text), text));
}

void dataset_real(struct dataset *dataset, int variable, const char *name, double number)
{
    if (is_defining(dataset))
        dataset_check(dataset,
                      nc_put_att_double(dataset->id, variable, name, NC_DOUBLE, 1, &number));
}

/* In 32 bits where it fits, as R warns of wider attributes. */
void dataset_whole(struct dataset *dataset, int variable, const char *name, uint64_t number)
{
    unsigned long long value = number;
    if (is_defining(dataset))
        dataset_check(dataset,
                      nc_put_att_ulonglong(dataset->id, variable, name,
                                           number <= INT_MAX ? NC_INT : NC_UINT64, 1, &value));
}

/* Rows of characters, since HDF5 1.10 can crash a process that has a file with NC_STRING variables
 * open twice, as notebooks do. Each variable has its own width, or xarray could not save it again;
 * the capital keeps that dimension's name from any field's. */
void dataset_words(struct dataset *dataset, const char *name, struct shape shape,
                   const char *const *words, const char *long_name)
{
    size_t count = words_count(words);
    size_t width = 1;
    for (size_t i = 0; i < count; i++)
        width = strlen(words[i]) > width ? strlen(words[i]) : width;
    shape = shape_along(
        shape, dataset_dimension(dataset, pool_print(&dataset->pool, "%s_Chars", name), width));
    int variable = dataset_variable(dataset, name, NC_CHAR, shape, NULL, long_name);
    dataset_text(dataset, variable, "_Encoding", "utf-8");
    if (!is_writing(dataset))
        return;
    char *rows = pool_allocate(&dataset->pool, count, width);
    for (size_t i = 0; i < count; i++)
        memcpy(rows + i * width, words[i], strlen(words[i]));
    dataset_check(dataset, nc_put_var_text(dataset->id, variable, rows));
}

int dataset_numbered(struct dataset *dataset, const char *name, size_t length, int first,
                     const char *long_name)
{
    int dimension = dataset_dimension(dataset, name, length);
    if (dataset->defining && dataset_has(dataset, name))
        return dimension;
    int variable =
        dataset_variable(dataset, name, NC_INT, (struct shape){1, {dimension}}, NULL, long_name);
    enum { PIECE = 1 << 14 };
    for (size_t start = 0; is_writing(dataset) && start < length; start += PIECE) {
        int numbers[PIECE];
        size_t count = length - start < PIECE ? length - start : PIECE;
        for (size_t i = 0; i < count; i++)
            numbers[i] = (int)(start + i) + first;
        dataset_check(dataset, nc_put_vara_int(dataset->id, variable, &start, &count, numbers));
    }
    return dimension;
}

int dataset_labelled(struct dataset *dataset, const char *name, const char *const *words,
                     const char *long_name)
{
    int dimension = dataset_dimension(dataset, name, words_count(words));
    if (!dataset->defining || !dataset_has(dataset, name))
        dataset_words(dataset, name, (struct shape){1, {dimension}}, words, long_name);
    return dimension;
}

const char *dataset_get_text(struct dataset *dataset, int variable, const char *name)
{
    nc_type type;
    size_t length;
    if (dataset->status || nc_inq_att(dataset->id, variable, name, &type, &length) != NC_NOERR)
        return "";
    if (type == NC_STRING && length == 1) { /* as xarray saves text beyond ASCII */
        char *text = NULL;
        dataset_check(dataset, nc_get_att_string(dataset->id, variable, name, &text));
        const char *copy = pool_print(&dataset->pool, "%s", text ? text : "");
        nc_free_string(1, &text);
        return copy;
    }
    char *text = pool_allocate(&dataset->pool, length + 1, 1);
    if (type == NC_CHAR)
        dataset_check(dataset, nc_get_att_text(dataset->id, variable, name, text));
    return text;
}

double dataset_get_real(struct dataset *dataset, int variable, const char *name)
{
    size_t length;
    double number;
    bool found = !dataset->status &&
                 nc_inq_attlen(dataset->id, variable, name, &length) == NC_NOERR && length == 1 &&
                 nc_get_att_double(dataset->id, variable, name, &number) == NC_NOERR;
    return found ? number : NAN;
}

bool dataset_has(const struct dataset *dataset, const char *variable)
{
    int id;
    return !dataset->status && nc_inq_varid(dataset->id, variable, &id) == NC_NOERR;
}

int dataset_find(struct dataset *dataset, const char *variable)
{
    int id = -1;
    if (!dataset->status)
        dataset_check(dataset, nc_inq_varid(dataset->id, variable, &id));
    return id;
}

const char **dataset_get_list(struct dataset *dataset, int variable, const char *name,
                              const char *separator)
{
    char *text = pool_print(&dataset->pool, "%s", dataset_get_text(dataset, variable, name));
    const char **words = pool_allocate(&dataset->pool, strlen(text) / 2 + 2, sizeof(char *));
    char *rest;
    int count = 0;
    for (char *word = strtok_r(text, separator, &rest); word;
         word = strtok_r(NULL, separator, &rest))
        words[count++] = word;
    return words;
}

const char **dataset_get_words(struct dataset *dataset, int variable, const char *name)
{
    return dataset_get_list(dataset, variable, name, " ");
}
