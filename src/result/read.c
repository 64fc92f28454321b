/* Opens results, and turns their variables back into an input, rows and journal records. */
#include "src/base/files.h"
#include "src/base/text.h"
#include "src/result/stored.h"

#include <math.h>

bool result_check(struct result *result, struct error *error)
{
    struct dataset *dataset = &result->dataset;
    if (dataset_check(dataset, NC_NOERR))
        return true;
    if (dataset->status > 0)
        return file_fail(dataset->path, "read", dataset->status, error);
    return refuse(error, "%s: damaged, or changed since Shoal wrote it (%s)", dataset->path,
                  nc_strerror(dataset->status));
}

static void read_requirements(struct dataset *dataset, struct result_facts *facts)
{
    int count = words_count(facts->requirements);
    facts->requirement_texts = pool_allocate(&dataset->pool, count, sizeof(char *));
    for (int i = 0; i < count; i++) {
        const char *name = pool_print(&dataset->pool, "%s_verdict", facts->requirements[i]);
        facts->requirement_texts[i] =
            dataset_get_text(dataset, dataset_find(dataset, name), "requirement");
    }
}

static bool read_facts(struct result *result, struct error *error)
{
    struct dataset *dataset = &result->dataset;
    const char *path = dataset->path;
    double format = dataset_get_real(dataset, NC_GLOBAL, "format_version");
    if (!result_check(result, error))
        return false;
    if (strcmp(dataset_get_text(dataset, NC_GLOBAL, "program"), "shoal") != 0 || !(format >= 1))
        return refuse(error, "%s: a NetCDF file, but not one that Shoal wrote", path);
    if (format > RESULT_FORMAT)
        return refuse(error,
                      "%s: result format %g, from Shoal %.20s, is newer than this Shoal's, %d; use "
                      "a newer Shoal",
                      path, format, dataset_get_text(dataset, NC_GLOBAL, "program_version"),
                      RESULT_FORMAT);
    if (strcmp(dataset_get_text(dataset, NC_GLOBAL, "content"), "result") != 0)
        return refuse(error, "%s: the replay of one run, not a campaign's result", path);

    double runs = dataset_get_real(dataset, NC_GLOBAL, "runs");
    double index = fmax(dataset_get_real(dataset, NC_GLOBAL, "shard_index"), 0);
    double count = fmax(dataset_get_real(dataset, NC_GLOBAL, "shard_count"), 1);
    if (dataset_check(dataset,
                      runs >= 1 && runs <= RUN_LIMIT && index < floor(count) && count <= SHARD_LIMIT
                          ? NC_NOERR
                          : NC_ENOTATT))
        result->facts =
            (struct result_facts){path,
                                  dataset_get_text(dataset, NC_GLOBAL, "identity"),
                                  (uint64_t)runs,
                                  {(int)index, (int)count},
                                  dataset_get_list(dataset, NC_GLOBAL, "warnings", "\n"),
                                  dataset_get_text(dataset, NC_GLOBAL, "failures"),
                                  *dataset_get_text(dataset, NC_GLOBAL, "retried"),
                                  dataset_get_words(dataset, NC_GLOBAL, "requirements")};
    if (!dataset->status)
        read_requirements(dataset, &result->facts);
    return result_check(result, error);
}

struct result *result_open(const char *path, struct error *error)
{
    struct result *result = allocate(1, sizeof *result);
    if (dataset_open(&result->dataset, path, error) && read_facts(result, error))
        return result;
    result_close(result);
    return NULL;
}

void result_close(struct result *result)
{
    if (!result)
        return;
    for (struct run_variable *variable = result->runs; variable && variable->name; variable++)
        slab_close(&variable->slab);
    slab_close(&result->status);
    buffer_free(&result->scratch);
    plan_free(&result->plan);
    dataset_close(&result->dataset);
    free(result);
}

const struct result_facts *result_facts(const struct result *result)
{
    return &result->facts;
}

static void read_table(struct dataset *dataset, const char *name, struct input *input)
{
    struct slab_buffer slab = slab_open(dataset, dataset_find(dataset, name));
    const char *source = dataset_get_text(dataset, slab.variable, "source");
    if (*source) {
        input_add_sheet(input, dataset_get_text(dataset, slab.variable, "parameter"),
                        dataset_get_text(dataset, slab.variable, "path"),
                        slab_get_text(dataset, source));
        return;
    }
    size_t rows = slab.lengths[1];
    if (!dataset_check(dataset, slab.rank == 2 && slab.lengths[0] - 1 <= TABLE_COLUMN_LIMIT &&
                                        rows - 1 < TABLE_ROW_LIMIT
                                    ? NC_NOERR
                                    : NC_EDIMSIZE))
        return;
    int columns = (int)slab.lengths[0] - 1;
    struct table *table =
        input_add_table(input, dataset_get_text(dataset, slab.variable, "parameter"),
                        dataset_get_text(dataset, slab.variable, "path"), columns, (int)rows);
    for (int i = 0; i <= columns; i++)
        slab_read(&slab, i * rows, i ? table->columns[i - 1] : table->lines, rows);
    slab_close(&slab);
}

const struct plan *result_plan(struct result *result, const struct study *const *studies,
                               struct error *error)
{
    if (result->has_plan)
        return &result->plan;
    struct dataset *dataset = &result->dataset;
    struct input *input = &result->plan.input;
    input->path = dataset_get_text(dataset, NC_GLOBAL, "experiment_path");
    input->text = dataset_get_text(dataset, NC_GLOBAL, "experiment");
    for (const char **name = dataset_get_words(dataset, NC_GLOBAL, "tables"); *name; name++)
        read_table(dataset, *name, input);
    if (!result_check(result, error))
        return NULL;

    result->has_plan = plan_create_stored(&result->plan, studies, result->facts.shard,
                                          result->facts.identity, error);
    if (result->has_plan)
        return &result->plan;
    const char *plugin = dataset_get_text(dataset, NC_GLOBAL, "plugin");
    error_prefix(error, "%s: in its stored experiment, ", dataset->path);
    if (*plugin)
        error_append(error, "; it was made with --plugin %.300s", plugin);
    return NULL;
}

static uint64_t position_in_file(const struct plan *plan, uint64_t point)
{
    uint64_t position = point / plan->points_per_case;
    for (int i = 0; i < plan->sweep_count; i++)
        position = position * plan->sweeps[i].value->count + plan_level(&plan->sweeps[i], point);
    return position;
}

static struct slab_buffer open_along_run(struct result *result, const char *name, size_t width)
{
    struct slab_buffer slab = slab_open(&result->dataset, dataset_find(&result->dataset, name));
    size_t expected = result->plan.point_count * result->plan.settings->runs * width;
    dataset_check(&result->dataset, slab.size == expected ? NC_NOERR : NC_EDIMSIZE);
    return slab;
}

bool result_read_rows(struct result *result, struct block block, const struct rows *rows,
                      struct error *error)
{
    const struct plan *plan = &result->plan;
    if (!result->runs) {
        result->status = open_along_run(result, "status", 1);
        result->runs = layout_run_variables(plan, &result->dataset.pool);
        for (struct run_variable *variable = result->runs; variable->name; variable++)
            variable->slab =
                open_along_run(result, variable->name, variable->simulations * variable->length);
    }
    size_t first = position_in_file(plan, block.point) * plan->settings->runs + block.first;
    buffer_truncate(&result->scratch, 0);
    double *values =
        buffer_extend(&result->scratch, block.count * plan->column_count * sizeof(double));
    slab_read(&result->status, first, values, block.count);
    for (size_t i = 0; i < block.count; i++)
        rows->status[i] =
            values[i] >= 0 && values[i] < RUN_STATUS_COUNT ? (uint8_t)values[i] : RUN_NOT_RUN;

    for (struct run_variable *variable = result->runs; variable->name; variable++) {
        size_t width = variable->simulations * variable->length;
        slab_read(&variable->slab, first * width, values, block.count * width);
        for (size_t i = 0; i < block.count * width; i++)
            if (fabs(values[i]) > OUTPUT_LIMIT && variable->column >= plan->input_columns)
                dataset_check(&result->dataset, NC_ERANGE);
        for (size_t k = 0; k < width; k++) {
            double *column = rows_column(rows, run_variable_column(plan, variable, (int)k));
            for (size_t i = 0; i < block.count; i++)
                column[i] = values[i * width + k];
        }
    }
    return result_check(result, error);
}

bool result_read_outcome(struct result *result, uint64_t point, const double **outcome,
                         struct error *error)
{
    const double *all = methods_read_outcomes(&result->plan, &result->dataset);
    *outcome = all ? all + point * result->plan.needs.outcome_values : NULL;
    return result_check(result, error);
}
