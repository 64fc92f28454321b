/* Finds a result's dimensions, outputs and statistics by their names, and streams them. */
#include "src/result/digest.h"

#include "src/base/text.h"
#include "src/result/stored.h"

#include <math.h>

static const char *dimension_name(struct dataset *dataset, int dimension)
{
    char *name = pool_allocate(&dataset->pool, NC_MAX_NAME + 1, 1);
    if (!dataset->status)
        dataset_check(dataset, nc_inq_dimname(dataset->id, dimension, name));
    return name;
}

static void read_points(struct digest *digest, struct dataset *dataset)
{
    struct flow counts = flow_open(dataset, dataset_find(dataset, "status_count"));
    size_t kinds = counts.rank > 0 ? counts.lengths[counts.rank - 1] : 0;
    if (kinds < 1 || kinds > RUN_STATUS_COUNT || counts.size / kinds > POINT_LIMIT) {
        dataset_check(dataset, NC_EDIMSIZE);
        return;
    }
    struct pool *pool = &dataset->pool;
    int rank = digest->dimension_count = counts.rank - 1;
    digest->point_count = counts.size / kinds;
    digest->dimensions = pool_allocate(pool, rank, sizeof(char *));
    digest->dimension_units = pool_allocate(pool, rank, sizeof(char *));
    digest->labels = pool_allocate(pool, rank, sizeof(char **));
    digest->lengths = pool_allocate(pool, rank, sizeof(int));
    digest->is_numeric = pool_allocate(pool, rank, sizeof(bool));
    for (int i = 0; i < rank; i++) {
        digest->dimensions[i] = dimension_name(dataset, counts.dimensions[i]);
        struct flow coordinate = flow_open(dataset, dataset_find(dataset, digest->dimensions[i]));
        digest->dimension_units[i] =
            units_shown(dataset_get_text(dataset, coordinate.variable, "units"));
        digest->is_numeric[i] = coordinate.type != NC_CHAR;
        digest->labels[i] = dataset_get_labels(dataset, digest->dimensions[i]);
        digest->lengths[i] = (int)counts.lengths[i];
        dataset_check(dataset, coordinate.lengths[0] == counts.lengths[i] ? NC_NOERR : NC_EDIMSIZE);
    }

    digest->failed = pool_allocate(pool, digest->point_count, sizeof(double));
    for (size_t i = 0; i < counts.size; i++) {
        double count;
        size_t status = i % kinds;
        flow_read(&counts, i, &count, 1);
        digest->status_counts[status] += count;
        digest->failed[i / kinds] += status_is_failure(status) ? count : 0;
    }
    flow_close(&counts);
    if (dataset_has(dataset, "precision_reached")) {
        struct flow reached = flow_open(dataset, dataset_find(dataset, "precision_reached"));
        digest->reached = pool_allocate(pool, digest->point_count, sizeof(double));
        flow_read(&reached, 0, digest->reached, digest->point_count);
        flow_close(&reached);
    }
}

static const char *derived(struct dataset *dataset, const char *output, const char *suffix)
{
    return pool_print(&dataset->pool, "%s%s", output, suffix);
}

static struct digest_output read_output(const struct digest *digest, struct dataset *dataset,
                                        const char *name)
{
    struct flow counts =
        flow_open(dataset, dataset_find(dataset, derived(dataset, name, "_count")));
    struct digest_output output = {name, "", dataset_get_text(dataset, counts.variable, "comment"),
                                   .length = 1, .kind_count = 1};
    output.is_yes_no =
        words_find(dataset_get_words(dataset, NC_GLOBAL, "yes_no_outputs"), name) >= 0;
    output.is_headline =
        words_find(dataset_get_words(dataset, NC_GLOBAL, "headline_outputs"), name) >= 0;
    if (counts.rank > digest->dimension_count) {
        output.dimension = dimension_name(dataset, counts.dimensions[counts.rank - 1]);
        output.length = (int)fmin((double)counts.lengths[counts.rank - 1], ROW_VALUE_LIMIT);
    }
    if (dataset_has(dataset, derived(dataset, name, "_share"))) {
        output.kinds = dataset_get_labels(dataset, derived(dataset, name, "_kind"));
        output.kind_count = words_count(output.kinds);
    } else {
        output.unit = units_shown(dataset_get_text(
            dataset, dataset_find(dataset, derived(dataset, name, "_mean")), "units"));
    }
    dataset_check(dataset, (double)output.length * output.kind_count <= TALLY_CELL_LIMIT
                               ? NC_NOERR
                               : NC_EDIMSIZE);
    return output;
}

static bool holds(struct dataset *dataset, const struct digest_output *output,
                  const struct statistic *statistic)
{
    return statistic_suits(statistic, output->kinds ? FIELD_WORD : FIELD_REAL) &&
           dataset_has(dataset, derived(dataset, output->name, statistic->suffix));
}

static int find_column(const struct digest_column *columns, int count, const char *basis)
{
    for (int i = 0; i < count; i++)
        if (strcmp(columns[i].basis, basis) == 0)
            return i;
    return -1;
}

static void read_columns(struct digest *digest, struct dataset *dataset)
{
    const char **axes[] = {[ALONG_NOTHING] = (const char *[]){"", NULL},
                           [ALONG_QUANTILE] = dataset_get_labels(dataset, "quantile"),
                           [ALONG_FACTOR] = digest->factors};
    struct buffer columns = {0};
    for (const struct statistic *statistic = catalogue; statistic->suffix; statistic++) {
        bool held = false;
        for (int i = 0; i < digest->output_count && !held; i++)
            held = holds(dataset, &digest->outputs[i], statistic);
        if (!held || find_column((struct digest_column *)columns.data, digest->column_count,
                                 statistic->column) >= 0)
            continue;
        for (int level = 0; axes[statistic->axis][level]; level++, digest->column_count++) {
            const char *label = axes[statistic->axis][level];
            struct digest_column column = {
                pool_print(&dataset->pool, "%s%s%s", statistic->column, *label ? "_" : "", label),
                statistic->column, level};
            buffer_append(&columns, &column, sizeof column);
        }
    }
    digest->columns = pool_take(&dataset->pool, &columns);
}

bool digest_read(struct result *result, struct digest *digest, struct error *error)
{
    static const char *no_factors[] = {NULL};
    struct dataset *dataset = &result->dataset;
    *digest = (struct digest){
        .result = result,
        .study = dataset_get_text(dataset, NC_GLOBAL, "study"),
        .title = dataset_get_text(dataset, NC_GLOBAL, "title"),
        .sampler = dataset_get_text(dataset, NC_GLOBAL, "sampler"),
        .baseline = dataset_get_text(dataset, NC_GLOBAL, "baseline"),
        .precision_output = dataset_get_text(dataset, NC_GLOBAL, "precision_output"),
        .confidence = dataset_get_real(dataset, NC_GLOBAL, "confidence"),
        .precision = dataset_get_real(dataset, NC_GLOBAL, "precision"),
        .factors =
            dataset_has(dataset, "factor") ? dataset_get_labels(dataset, "factor") : no_factors};
    read_points(digest, dataset);
    const char **names = dataset_get_words(dataset, NC_GLOBAL, "outputs");
    digest->output_count = words_count(names);
    digest->outputs = pool_allocate(&dataset->pool, digest->output_count, sizeof *digest->outputs);
    for (int i = 0; i < digest->output_count; i++)
        digest->outputs[i] = read_output(digest, dataset, names[i]);
    read_columns(digest, dataset);
    return result_check(result, error);
}

void digest_locate(const struct digest *digest, uint64_t point, const char **coordinates)
{
    for (int i = digest->dimension_count - 1; i >= 0; i--) {
        coordinates[i] = digest->labels[i][point % digest->lengths[i]];
        point /= digest->lengths[i];
    }
}

/* One statistic of an output, a point at a time. */
struct source {
    struct flow flow;
    int column, depth;
    int kinds; /* that it runs along */
    double *values;
};

static int open_sources(const struct digest *digest, const struct digest_output *output,
                        struct source *sources)
{
    struct dataset *dataset = &digest->result->dataset;
    int count = 0;
    for (const struct statistic *statistic = catalogue; statistic->suffix; statistic++) {
        int column = find_column(digest->columns, digest->column_count, statistic->column);
        if (column < 0 || !holds(dataset, output, statistic))
            continue;
        struct source *source = &sources[count++];
        *source = (struct source){
            flow_open(dataset,
                      dataset_find(dataset, derived(dataset, output->name, statistic->suffix))),
            column, 1, statistic->unit == AS_COUNT ? 1 : output->kind_count};
        while (column + source->depth < digest->column_count &&
               digest->columns[column + source->depth].level > 0)
            source->depth++;
        size_t size = (size_t)source->depth * output->length * source->kinds;
        dataset_check(dataset,
                      source->flow.size == size * digest->point_count ? NC_NOERR : NC_EDIMSIZE);
        source->values = allocate(dataset->status ? 0 : size, sizeof(double));
    }
    return count;
}

bool digest_rows(const struct digest *digest, const struct digest_output *output,
                 void (*visit)(const struct digest_row *row, void *context), void *context,
                 struct error *error)
{
    struct source *sources = allocate(digest->column_count, sizeof *sources);
    struct source *end = sources + open_sources(digest, output, sources);
    double *values = allocate(digest->column_count, sizeof(double));
    for (int i = 0; i < digest->column_count; i++)
        values[i] = NAN;
    const char *coordinates[RANK_LIMIT];

    for (uint64_t point = 0; point < digest->point_count && !digest->result->dataset.status;
         point++) {
        digest_locate(digest, point, coordinates);
        for (struct source *source = sources; source < end; source++) {
            size_t size = (size_t)source->depth * output->length * source->kinds;
            flow_read(&source->flow, point * size, source->values, size);
        }
        for (int i = 0; i < output->length * output->kind_count; i++) {
            struct digest_row row = {coordinates, i / output->kind_count, i % output->kind_count,
                                     digest->failed[point], values};
            for (struct source *source = sources; source < end; source++)
                for (int level = 0; level < source->depth; level++)
                    values[source->column + level] =
                        source->values[(level * output->length + row.element) * source->kinds +
                                       row.kind % source->kinds];
            visit(&row, context);
        }
    }
    for (struct source *source = sources; source < end; source++) {
        flow_close(&source->flow);
        free(source->values);
    }
    free(sources);
    free(values);
    return result_check(digest->result, error);
}
