/* Puts a finished result's runs back into a journal, to extend it or to merge it with others. */
#include "src/base/stop.h"
#include "src/journal/failures.h"
#include "src/result/stored.h"

struct importer {
    struct result *result;
    struct journal *journal;
    struct error *error;
    struct buffer gaps, records;
};

/* Records are written a few at a time, since points may be many and small. */
static bool pass_on(struct importer *importer, size_t at_least)
{
    struct buffer *records = &importer->records;
    if (stop_requested()) {
        error_set(importer->error, EXIT_STOPPED, "stopped");
        return false;
    }
    if (records->size < at_least)
        return true;
    bool appended =
        journal_append(importer->journal, records->data, records->size, importer->error);
    buffer_truncate(records, 0);
    return appended;
}

enum { PASS_ON_BYTES = 1 << 18 };

static size_t find_gaps(struct importer *importer, struct block block)
{
    buffer_truncate(&importer->gaps, 0);
    journal_gaps(importer->journal, block, &importer->gaps);
    return importer->gaps.size / sizeof block;
}

/* A point's runs are there up to where its method stopped it. */
static bool import_gap(struct importer *importer, struct block gap, const struct rows *rows)
{
    for (uint64_t done = 0; done < gap.count; done += rows->capacity) {
        struct block block = {gap.point, gap.first + done,
                              gap.count - done < rows->capacity ? gap.count - done
                                                                : rows->capacity};
        if (!result_read_rows(importer->result, block, rows, importer->error))
            return false;
        uint64_t present = 0;
        while (present < block.count && status_was_run(rows->status[present]))
            present++;
        if (present > 0)
            record_rows(&importer->records, importer->journal->campaign, importer->journal->plan,
                        (struct block){block.point, block.first, present}, rows);
        if (present < block.count)
            break;
        if (!pass_on(importer, PASS_ON_BYTES))
            return false;
    }
    return pass_on(importer, PASS_ON_BYTES);
}

static bool import_rows(struct importer *importer, const struct plan *plan)
{
    struct rows rows = rows_create(plan);
    bool going = true;
    for (uint64_t position = 0; position < plan->point_count && going; position++) {
        size_t count = find_gaps(importer, plan_share(plan, plan_point_in_file(plan, position)));
        for (size_t i = 0; i < count && going; i++)
            going = import_gap(importer, ((struct block *)importer->gaps.data)[i], &rows);
    }
    rows_free(&rows);
    return going;
}

/* A tally cannot be split, so it goes in only where the journal has none of its runs. */
static bool import_tally(struct importer *importer, struct block share, const struct tally *tally)
{
    struct block block = {share.point, share.first, tally_runs(tally)};
    dataset_check(&importer->result->dataset, block.count <= share.count ? NC_NOERR : NC_ERANGE);
    if (!result_check(importer->result, importer->error))
        return false;
    if (find_gaps(importer, block) == 1 &&
        ((struct block *)importer->gaps.data)->count == block.count)
        record_tally(&importer->records, importer->journal->campaign, block, tally);
    return pass_on(importer, PASS_ON_BYTES);
}

static bool import_tallies(struct importer *importer, const struct plan *plan, enum isa isa)
{
    struct dataset *dataset = &importer->result->dataset;
    struct slab_buffer sizes = slab_open(dataset, dataset_find(dataset, "tally_size"));
    struct slab_buffer all = slab_open(dataset, dataset_find(dataset, "tally"));
    dataset_check(dataset, all.rank == 1 ? NC_NOERR : NC_EDIMSIZE);
    struct buffer *bytes = &importer->result->scratch;
    struct tally tally = tally_create(plan, isa, true);
    bool going = true;
    for (size_t position = 0, start = 0; position < plan->point_count && going; position++) {
        double size;
        slab_read(&sizes, position, &size, 1);
        buffer_truncate(bytes, 0);
        tally_clear(&tally);
        if (dataset_check(dataset,
                          size >= 1 && size <= (double)(all.size - start) ? NC_NOERR : NC_EEDGE)) {
            buffer_extend(bytes, (size_t)size);
            if (dataset_check(dataset,
                              nc_get_vara_uchar(dataset->id, all.variable, &start, &bytes->size,
                                                (unsigned char *)bytes->data)))
                dataset_check(dataset, tally_merge_packed(&tally, bytes->data, bytes->size)
                                           ? NC_NOERR
                                           : NC_ERANGE);
        }
        start += bytes->size;
        going =
            import_tally(importer, plan_share(plan, plan_point_in_file(plan, position)), &tally);
    }
    tally_free(&tally);
    slab_close(&sizes);
    return going;
}

static bool import_outcomes(struct importer *importer, const struct plan *plan)
{
    const double *outcome = methods_read_outcomes(plan, &importer->result->dataset);
    for (uint64_t point = 0; outcome && point < plan->point_count;
         point++, outcome += plan->needs.outcome_values)
        if (!isnan(*outcome))
            record_outcome(&importer->records, importer->journal->campaign, plan, point, outcome);
    return result_check(importer->result, importer->error);
}

bool result_import(struct result *result, struct journal *journal, enum isa isa,
                   struct error *error)
{
    const struct study *studies[] = {journal->plan->experiment.model, NULL};
    const struct plan *plan = result_plan(result, studies, error);
    if (!plan)
        return false;
    const struct plan *own = journal->plan;
    bool fits = plan->experiment.model == own->experiment.model &&
                plan->point_count == own->point_count && plan->column_count == own->column_count &&
                plan->settings->store == own->settings->store &&
                plan->settings->runs == result->facts.runs;
    dataset_check(&result->dataset, fits ? NC_NOERR : NC_EDIMSIZE);
    struct importer importer = {result, journal, error};
    bool imported =
        result_check(result, error) && import_outcomes(&importer, plan) &&
        failures_import(journal, result->facts.failures, result->facts.was_retried, error) &&
        (plan->settings->store == STORE_RUNS ? import_rows(&importer, plan)
                                             : import_tallies(&importer, plan, isa)) &&
        pass_on(&importer, 0);
    buffer_free(&importer.gaps);
    buffer_free(&importer.records);
    return imported;
}
