/* Finds a result's dimensions, outputs and statistics by their names, and streams them. */
#include "src/result/summary.h"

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

static void read_points(struct summary *summary, struct dataset *dataset)
{
    struct slab_buffer counts = slab_open(dataset, dataset_find(dataset, "status_count"));
    size_t kinds = counts.rank > 0 ? counts.lengths[counts.rank - 1] : 0;
    if (kinds < 1 || kinds > RUN_STATUS_COUNT || counts.size / kinds > POINT_LIMIT) {
        dataset_check(dataset, NC_EDIMSIZE);
        return;
    }
    struct pool *pool = &dataset->pool;
    int rank = summary->dimension_count = counts.rank - 1;
    summary->status_count = (int)kinds;
    summary->point_count = counts.size / kinds;
    summary->dimensions = pool_allocate(pool, rank, sizeof(char *));
    summary->dimension_units = pool_allocate(pool, rank, sizeof(char *));
    summary->labels = pool_allocate(pool, rank, sizeof(char **));
    summary->lengths = pool_allocate(pool, rank, sizeof(int));
    summary->is_numeric = pool_allocate(pool, rank, sizeof(bool));
    for (int i = 0; i < rank; i++) {
        summary->dimensions[i] = dimension_name(dataset, counts.dimensions[i]);
        struct slab_buffer coordinate =
            slab_open(dataset, dataset_find(dataset, summary->dimensions[i]));
        summary->dimension_units[i] =
            units_shown(dataset_get_text(dataset, coordinate.variable, "units"));
        summary->is_numeric[i] = coordinate.type != NC_CHAR;
        summary->labels[i] = slab_get_labels(dataset, summary->dimensions[i]);
        summary->lengths[i] = (int)counts.lengths[i];
        dataset_check(dataset, coordinate.lengths[0] == counts.lengths[i] ? NC_NOERR : NC_EDIMSIZE);
    }

    summary->made = pool_allocate(pool, summary->point_count, sizeof(double));
    summary->failed = pool_allocate(pool, summary->point_count, sizeof(double));
    for (size_t i = 0; i < counts.size; i++) {
        double count;
        size_t status = i % kinds;
        slab_read(&counts, i, &count, 1);
        summary->status_counts[status] += count;
        summary->made[i / kinds] += status_was_run(status) ? count : 0;
        summary->failed[i / kinds] += status_is_failure(status) ? count : 0;
    }
    slab_close(&counts);
    if (*dataset_get_text(dataset, NC_GLOBAL, "rare"))
        summary->trusted = summary_values(summary, "rare_trusted", "", 1);
    if (dataset_has(dataset, "precision_reached"))
        summary->reached = summary_values(summary, "precision_reached", "", 1);
}

static const char *derived(struct dataset *dataset, const char *output, const char *suffix)
{
    return pool_print(&dataset->pool, "%s%s", output, suffix);
}

const double *summary_values(const struct summary *summary, const char *name, const char *suffix,
                             size_t width)
{
    struct dataset *dataset = &summary->result->dataset;
    struct slab_buffer slab =
        slab_open(dataset, dataset_find(dataset, derived(dataset, name, suffix)));
    size_t count = summary->point_count * width;
    double *values = pool_allocate(&dataset->pool, count, sizeof(double));
    dataset_check(dataset, slab.size == count ? NC_NOERR : NC_EDIMSIZE);
    slab_read(&slab, 0, values, count);
    slab_close(&slab);
    return values;
}

const char *summary_text_of(const struct summary *summary, const char *name, const char *suffix,
                            const char *attribute)
{
    struct dataset *dataset = &summary->result->dataset;
    return dataset_get_text(
        dataset, name ? dataset_find(dataset, derived(dataset, name, suffix)) : NC_GLOBAL,
        attribute);
}

const char **summary_words_of(const struct summary *summary, const char *attribute)
{
    return dataset_get_words(&summary->result->dataset, NC_GLOBAL, attribute);
}

bool summary_check(const struct summary *summary, struct error *error)
{
    return result_check(summary->result, error);
}

static struct summary_output read_output(const struct summary *summary, struct dataset *dataset,
                                         const char *name)
{
    struct slab_buffer counts =
        slab_open(dataset, dataset_find(dataset, derived(dataset, name, "_count")));
    struct summary_output output = {name, "", dataset_get_text(dataset, counts.variable, "comment"),
                                    .length = 1, .category_count = 1};
    output.is_yes_no =
        words_find(dataset_get_words(dataset, NC_GLOBAL, "yes_no_outputs"), name) >= 0;
    output.is_headline =
        words_find(dataset_get_words(dataset, NC_GLOBAL, "headline_outputs"), name) >= 0;
    output.never_negative =
        words_find(dataset_get_words(dataset, NC_GLOBAL, "never_negative_outputs"), name) >= 0;
    if (counts.rank > summary->dimension_count) {
        output.dimension = dimension_name(dataset, counts.dimensions[counts.rank - 1]);
        output.length = (int)fmin((double)counts.lengths[counts.rank - 1], ROW_VALUE_LIMIT);
    }
    if (dataset_has(dataset, derived(dataset, name, "_share"))) {
        output.categories = slab_get_labels(dataset, derived(dataset, name, "_kind"));
        output.category_count = words_count(output.categories);
    } else {
        output.unit = units_shown(summary_text_of(summary, name, "_mean", "units"));
        output.prefer = 1 + words_find(WORDS("lower", "higher"),
                                       summary_text_of(summary, name, "_mean", "better"));
    }
    dataset_check(dataset, (double)output.length * output.category_count <= TALLY_SUM_LIMIT
                               ? NC_NOERR
                               : NC_EDIMSIZE);
    return output;
}

static bool holds(struct dataset *dataset, const struct summary_output *output,
                  const struct statistic *statistic)
{
    const char *name = derived(dataset, output->name, statistic->suffix);
    return statistic_suits(statistic, output->categories ? FIELD_CATEGORY : FIELD_REAL) &&
           dataset_has(dataset, name) &&
           (!statistic->gives_way ||
            strstr(dataset_get_text(dataset, dataset_find(dataset, name), "long_name"),
                   statistic->description));
}

static int find_column(const struct summary_column *columns, int count, const char *basis)
{
    for (int i = 0; i < count; i++)
        if (strcmp(columns[i].basis, basis) == 0)
            return i;
    return -1;
}

static void read_columns(struct summary *summary, struct dataset *dataset)
{
    const char **axes[] = {[ALONG_NOTHING] = (const char *[]){"", NULL},
                           [ALONG_QUANTILE] = slab_get_labels(dataset, "quantile"),
                           [ALONG_FACTOR] = summary->factors};
    struct buffer columns = {0};
    for (const struct statistic *statistic = summary->statistics; statistic->suffix; statistic++) {
        bool held = false;
        for (int i = 0; i < summary->output_count && !held; i++)
            held = holds(dataset, &summary->outputs[i], statistic);
        if (!held || find_column((struct summary_column *)columns.data, summary->column_count,
                                 statistic->column) >= 0)
            continue;
        for (int level = 0; axes[statistic->axis][level]; level++, summary->column_count++) {
            const char *label = axes[statistic->axis][level];
            struct summary_column column = {
                pool_print(&dataset->pool, "%s%s%s", statistic->column, *label ? "_" : "", label),
                statistic->column, level};
            buffer_append(&columns, &column, sizeof column);
        }
    }
    summary->columns = pool_take(&dataset->pool, &columns);
}

bool summary_read(struct result *result, struct summary *summary, struct error *error)
{
    static const char *no_factors[] = {NULL};
    struct dataset *dataset = &result->dataset;
    *summary = (struct summary){
        .result = result,
        .statistics = methods_statistics(NULL, &dataset->pool),
        .study = dataset_get_text(dataset, NC_GLOBAL, "study"),
        .title = dataset_get_text(dataset, NC_GLOBAL, "title"),
        .sampler = dataset_get_text(dataset, NC_GLOBAL, "sampler"),
        .baseline = dataset_get_text(dataset, NC_GLOBAL, "baseline"),
        .precision_output = dataset_get_text(dataset, NC_GLOBAL, "precision_output"),
        .confidence = dataset_get_real(dataset, NC_GLOBAL, "confidence"),
        .precision = dataset_get_real(dataset, NC_GLOBAL, "precision"),
        .precision_is_relative = *dataset_get_text(dataset, NC_GLOBAL, "precision_relative"),
        .factors =
            dataset_has(dataset, "factor") ? slab_get_labels(dataset, "factor") : no_factors};
    summary->precision_is_of_share =
        words_find(dataset_get_words(dataset, NC_GLOBAL, "yes_no_outputs"),
                   summary->precision_output) >= 0;
    read_points(summary, dataset);
    const char **names = dataset_get_words(dataset, NC_GLOBAL, "outputs");
    summary->output_count = words_count(names);
    summary->outputs =
        pool_allocate(&dataset->pool, summary->output_count, sizeof *summary->outputs);
    for (int i = 0; i < summary->output_count; i++)
        summary->outputs[i] = read_output(summary, dataset, names[i]);
    read_columns(summary, dataset);
    return result_check(result, error);
}

bool summary_choose(struct summary *summary, const char *const *names, struct error *error)
{
    struct pool *pool = &summary->result->dataset.pool;
    const char **own = pool_allocate(pool, summary->output_count + 1, sizeof(char *));
    struct summary_output *chosen = pool_allocate(pool, words_count(names), sizeof *chosen);
    for (int i = 0; i < summary->output_count; i++)
        own[i] = summary->outputs[i].name;
    int count = 0;
    for (int i = 0; names[i]; i++) {
        int found = words_find(own, names[i]);
        if (found < 0) {
            error_set(error, EXIT_BAD_INPUT, "--output %.70s: the result has no such output",
                      names[i]);
            error_suggest(error, names[i], own);
            return false;
        }
        if (words_find(names, names[i]) == i)
            chosen[count++] = summary->outputs[found];
    }
    summary->outputs = chosen;
    summary->output_count = count;
    return true;
}

const char *summary_point_text(const struct summary *summary, uint64_t point)
{
    const char *coordinates[RANK_LIMIT];
    struct buffer text = {0};
    summary_locate(summary, point, coordinates);
    for (int i = 0; i < summary->dimension_count; i++)
        buffer_print(&text, "%s%s = %s", i ? ", " : "", summary->dimensions[i], coordinates[i]);
    return pool_take(&summary->result->dataset.pool, &text);
}

void summary_locate(const struct summary *summary, uint64_t point, const char **coordinates)
{
    for (int i = summary->dimension_count - 1; i >= 0; i--) {
        coordinates[i] = summary->labels[i][point % summary->lengths[i]];
        point /= summary->lengths[i];
    }
}

/* One statistic of an output, a point at a time. */
struct source {
    struct slab_buffer slab;
    int column, depth;
    int kinds; /* that it runs along */
    double *values;
};

static int open_sources(const struct summary *summary, const struct summary_output *output,
                        struct source *sources)
{
    struct dataset *dataset = &summary->result->dataset;
    int count = 0;
    for (const struct statistic *statistic = summary->statistics; statistic->suffix; statistic++) {
        int column = find_column(summary->columns, summary->column_count, statistic->column);
        if (column < 0 || !holds(dataset, output, statistic))
            continue;
        struct source *source = &sources[count++];
        *source = (struct source){
            slab_open(dataset,
                      dataset_find(dataset, derived(dataset, output->name, statistic->suffix))),
            column, 1, statistic->unit == AS_COUNT ? 1 : output->category_count};
        while (column + source->depth < summary->column_count &&
               summary->columns[column + source->depth].level > 0)
            source->depth++;
        size_t size = (size_t)source->depth * output->length * source->kinds;
        dataset_check(dataset,
                      source->slab.size == size * summary->point_count ? NC_NOERR : NC_EDIMSIZE);
        source->values = allocate(dataset->status ? 0 : size, sizeof(double));
    }
    return count;
}

bool summary_rows(const struct summary *summary, const struct summary_output *output,
                  void (*visit)(const struct summary_row *row, void *context), void *context,
                  struct error *error)
{
    struct source *sources = allocate(summary->column_count, sizeof *sources);
    struct source *end = sources + open_sources(summary, output, sources);
    double *values = allocate(summary->column_count, sizeof(double));
    for (int i = 0; i < summary->column_count; i++)
        values[i] = NAN;
    const char *coordinates[RANK_LIMIT];

    for (uint64_t point = 0; point < summary->point_count && !summary->result->dataset.status;
         point++) {
        summary_locate(summary, point, coordinates);
        for (struct source *source = sources; source < end; source++) {
            size_t size = (size_t)source->depth * output->length * source->kinds;
            slab_read(&source->slab, point * size, source->values, size);
        }
        for (int i = 0; i < output->length * output->category_count; i++) {
            struct summary_row row = {coordinates,
                                      point,
                                      i / output->category_count,
                                      i % output->category_count,
                                      summary->made[point],
                                      summary->failed[point],
                                      values};
            for (struct source *source = sources; source < end; source++)
                for (int level = 0; level < source->depth; level++)
                    values[source->column + level] =
                        source->values[(level * output->length + row.element) * source->kinds +
                                       row.category % source->kinds];
            visit(&row, context);
        }
    }
    for (struct source *source = sources; source < end; source++) {
        slab_close(&source->slab);
        free(source->values);
    }
    free(sources);
    free(values);
    return result_check(summary->result, error);
}
