/* What can be done with a campaign. Each function is false with an error, whose status the program
 * exits with. docs/commands.md describes them. */
#pragma once

#include "src/plan/plan.h"
#include "src/result/provenance.h"

#include <stdio.h>

struct request {
    struct pool pool;
    const struct study *const *studies; /* that a file may name; ends with NULL */
    char **paths;                       /* the experiment, the result or the shards */
    int path_count;
    const char *output;            /* or NULL */
    const char **assignments;      /* KEY=VALUE, to override; or for a replay, to pick the point */
    const char **assignment_flags; /* what messages call each */
    int assignment_count;
    int threads; /* or 0 */
    struct shard shard;
    double time_limit; /* s */
    uint64_t run;
    const char *recording; /* a SEG-Y file to copy with the located positions, or NULL */
    bool force, quiet, retry_failed, as_csv, as_json, require;
    const char **only_outputs; /* ends with NULL */
    /* Has the Python package do a command, which reads the descriptor `input` and tells of its own
     * errors. */
    bool (*ask_python)(const char *const *words, int input, struct error *error);
    enum isa isa;
    struct provenance provenance;
};

/* Every process of a job calls this, after job_join. */
bool campaign_run(struct request *request, struct error *error);

bool campaign_check(struct request *request, struct error *error);
bool campaign_summarise(struct request *request, struct error *error);
bool campaign_export(struct request *request, struct error *error);
bool campaign_replay(struct request *request, struct error *error);
bool campaign_merge(struct request *request, struct error *error);
bool campaign_locate(struct request *request, struct error *error);

/* Reads the experiment that a request names, applies its overrides and validates it. `stored` is
 * the identity of what it may go on from, or NULL. */
bool request_plan(const struct request *request, const char *stored, struct plan *plan,
                  struct error *error);

/* Whether the output can be made, and is not there already without --force. For a command that
 * reads a result, the second also sees that it is not that result. */
bool request_may_write(struct request *request, struct error *error);
bool request_check_output(struct request *request, struct error *error);

/* Writes the output, whole or not at all. */
typedef bool text_printer(const void *data, FILE *to, struct error *error);
bool request_write_text(struct request *request, text_printer *print, const void *data,
                        struct error *error);
