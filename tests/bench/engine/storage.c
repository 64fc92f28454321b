/* usage: storage EXPERIMENT.ini OUT.nc
 * Runs a campaign of one point on this thread and times its parts: computing, journalling, writing
 * the result, and beside those, plain NetCDF calls for as many bytes and a sort of each output. */
#include "src/base/clock.h"
#include "src/result/layout.h"
#include "src/result/write.h"
#include "tests/bench/engine/setting.h"

#include <stdio.h>
#include <unistd.h>

static void compute(struct campaign *campaign, double *outputs)
{
    const struct plan *plan = campaign->plan;
    struct rows rows = rows_create(plan);
    struct simulator simulator = simulator_create(plan, campaign->isa, rows.capacity);
    struct buffer record = {0};
    double computing = 0;
    double journalling = 0;
    for (uint64_t first = 0, runs = plan->settings->runs; first < runs; first += rows.capacity) {
        struct block block = {0, first,
                              runs - first < rows.capacity ? runs - first : rows.capacity};
        double start = clock_seconds();
        simulator_sample(&simulator, &block, 1, &rows);
        double middle = clock_seconds();
        buffer_truncate(&record, 0);
        record_rows(&record, campaign->journal.campaign, plan, block, &rows);
        require(journal_append(&campaign->journal, record.data, record.size, &error));
        if (first + block.count == runs)
            require(journal_sync(&campaign->journal, &error));
        computing += middle - start;
        journalling += clock_seconds() - middle;
        memcpy(outputs + first, rows_column(&rows, plan->factor_count),
               block.count * sizeof(double));
    }
    printf("computing %g\njournalling %g\n", computing, journalling);
    buffer_free(&record);
    simulator_free(&simulator);
    rows_free(&rows);
}

static void write_plainly(const struct plan *plan, const char *path, const double *values)
{
    int file;
    int run;
    int count = plan->column_count + 2; /* with the run numbers and statuses */
    double start = clock_seconds();
    int status = nc_create(path, NC_NETCDF4, &file) | nc_set_fill(file, NC_NOFILL, NULL) |
                 nc_def_dim(file, "run", plan->settings->runs, &run);
    for (int i = 0; i < count; i++) {
        char name[16];
        snprintf(name, sizeof name, "v%d", i);
        status |= nc_def_var(file, name,
                             i == 0   ? NC_INT
                             : i == 1 ? NC_BYTE
                                      : NC_DOUBLE,
                             1, &run, NULL);
    }
    for (int i = 0; i < count; i++)
        status |= nc_put_var(file, i, values);
    require((status | nc_close(file)) == NC_NOERR || fail(&error, "cannot write %s", path));
    double middle = clock_seconds();
    require(replace_finish(&(struct replacement){path, path, path}, &error));
    printf("plain_writing %g\nplain_syncing %g\n", middle - start, clock_seconds() - middle);
    unlink(path);
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return EXIT_BAD_INPUT;
    struct plan plan = {0};
    struct campaign campaign = {&plan, read_plan(argv[1], &plan), argv[2], .force = true};
    require(campaign_open(&campaign, &error));
    double *outputs = pool_allocate(&plan.pool, plan.settings->runs, sizeof(double));
    compute(&campaign, outputs);

    double start = clock_seconds();
    struct provenance provenance = {"", "", ""};
    require(result_write(
        argv[2], &(struct result_source){&campaign.journal, campaign.isa, &provenance}, &error));
    printf("writing %g\n", clock_seconds() - start);
    journal_remove(&campaign.journal);
    unlink(argv[2]);

    write_plainly(&plan, argv[2], outputs);
    start = clock_seconds();
    qsort(outputs, plan.settings->runs, sizeof(double), compare);
    printf("sorting %g\n", clock_seconds() - start);
    campaign_close(&campaign);
    plan_free(&plan);
    return EXIT_DONE;
}
