/* usage: mpirun -n 2 service EXPERIMENT.ini OUT.nc
 * How many bundles a second can rank 0 serve? Rank 0 runs the real driver and journal for a few
 * seconds. Rank 1 stands for a cluster: it answers every bundle at
 * once with a renumbered copy of one real reply. */
#include "src/base/clock.h"
#include "src/driver/driver.h"
#include "src/driver/job.h"
#include "src/driver/messages.h"
#include "src/mpi/cluster.h"
#include "src/plan/identity.h"
#include "tests/bench/engine/setting.h"

#include <stdio.h>

enum { PRETENDED_THREADS = 64, SERVING_SECONDS = 4 };

static struct buffer real_reply(const struct plan *plan, enum isa isa, uint32_t campaign)
{
    struct worker worker;
    struct buffer reply = {0};
    worker_create(&worker, plan, isa, campaign);
    for (uint64_t runs = 64, round = 0; round < 3; round++) {
        struct buffer bundle = {0};
        buffer_append(&bundle, &(struct block){0, 0, runs}, sizeof(struct block));
        buffer_free(&reply);
        reply = worker_do(&worker, &bundle);
        buffer_free(&bundle);
        runs = (uint64_t)((double)runs * BUNDLE_SECONDS / ((struct reply *)reply.data)->seconds);
    }
    worker_free(&worker);
    return reply;
}

static struct buffer renumbered(const struct buffer *reply, struct block bundle)
{
    struct buffer copy = {0};
    struct record record;
    buffer_append(&copy, reply->data, reply->size);
    ((struct reply *)copy.data)->bundle = bundle;
    for (size_t at = sizeof(struct reply); at < copy.size; at += sizeof record + record.size) {
        memcpy(&record, copy.data + at, sizeof record);
        record.first += bundle.first;
        record.checksum = record_checksum(&record, offsetof(struct record, checksum));
        memcpy(copy.data + at, &record, sizeof record);
    }
    return copy;
}

static void pretend(const struct buffer *reply)
{
    for (struct message message = {0}; message.tag != TAG_DISMISS;) {
        if (!cluster_receive(&message))
            continue;
        if (message.tag == TAG_BUNDLE)
            cluster_send((struct message){0, TAG_REPLY,
                                          renumbered(reply, *(struct block *)message.bytes.data)});
        buffer_free(&message.bytes);
    }
}

static void serve(struct campaign *campaign, const struct buffer *reply)
{
    struct reply sample = *(struct reply *)reply->data;
    struct schedule schedule;
    require(campaign_open(campaign, &error) &&
            schedule_create(&schedule, &campaign->journal, campaign->isa, &error));
    struct team *team = team_start(campaign->plan, campaign->isa, 0, 1);
    double start = clock_seconds();
    struct pace pace = {(int[]){0, PRETENDED_THREADS},
                        PRETENDED_THREADS,
                        1,
                        sample.runs,
                        start + SERVING_SECONDS,
                        true};
    require(driver_coordinate(&schedule, &campaign->journal, team, &pace, &error) ||
            error.status == EXIT_STOPPED);
    printf("bundles_per_second %g\nbundle_seconds %g\nbundle_bytes %zu\n",
           (double)schedule.done / (double)sample.runs / (clock_seconds() - start), sample.seconds,
           reply->size);
    driver_dismiss(EXIT_DONE);
    team_finish(team);
    schedule_free(&schedule);
    journal_remove(&campaign->journal);
    campaign_close(campaign);
}

int main(int argc, char **argv)
{
    require(job_join(true, &error));
    require((argc == 3 && cluster_size() == 2) ||
            fail(&error, "usage: mpirun -n 2 service EXPERIMENT.ini OUT.nc"));
    struct plan plan = {0};
    struct campaign campaign = {&plan, read_plan(argv[1], &plan), argv[2], .force = true};
    struct buffer reply = {0};
    const char *identity = identity_of(&plan, UNSHARDED, &plan.pool);
    if (cluster_rank() == 0)
        reply = real_reply(&plan, campaign.isa, record_checksum(identity, strlen(identity)));
    struct reader shared = job_broadcast(reply);
    reply = (struct buffer){(char *)shared.data, shared.left};
    if (cluster_rank() == 0)
        serve(&campaign, &reply);
    else
        pretend(&reply);
    job_leave(EXIT_DONE);
    plan_free(&plan);
    return EXIT_DONE;
}
