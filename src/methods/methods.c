/* The list of methods, and what happens where none has an operation. */
#include "src/methods/methods.h"

#include "src/base/text.h"
#include "src/methods/names.h"
#include "src/plan/identity.h"
#include "src/statistics/estimate.h"

extern const struct method precision_method, sensitivity_method, search_method, rare_method;

/* Identities list them in this order, so add at the end. */
const struct method *const all_methods[] = {&precision_method, &sensitivity_method, &search_method,
                                            &rare_method, NULL};

/* Only one method can say which runs come next, and only one what a run evaluates. */
static bool check_rivals(const struct plan *plan, const struct active_method *last,
                         struct error *error)
{
    for (const struct active_method *each = plan->methods; each < last; each++) {
        bool both_stage = each->method->next_stage && last->method->next_stage;
        if (!both_stage && !(each->method->evaluate && last->method->evaluate))
            continue;
        error_set(error, EXIT_BAD_INPUT,
                  "it cannot go with %s, as each decides %s; make them two experiments",
                  plan->settings->keys[each->method->setting],
                  both_stage ? "which runs come next" : "what a run simulates");
        return setting_locate(&plan->input, plan->settings, last->method->setting, error);
    }
    return true;
}

bool plan_create(struct plan *plan, const struct study *const *studies, struct shard shard,
                 struct error *error)
{
    if (!plan_read(plan, studies, shard, error))
        return false;
    struct active_method *active =
        pool_allocate(&plan->pool, COUNT_OF(all_methods), sizeof *active);
    plan->methods = active;
    for (const struct method *const *method = all_methods; *method; method++) {
        const char *written = plan->settings->written[(*method)->setting];
        if (written &&
            !(*method)->configure(plan, text_unquote(pool_print(&plan->pool, "%s", written)),
                                  &active->options, error))
            return false;
        if (!active->options)
            continue;
        active->method = *method;
        if (!check_rivals(plan, active++, error))
            return false;
    }
    return names_check_plan(plan, error) && plan_lay_out_columns(plan, error);
}

bool plan_create_stored(struct plan *plan, const struct study *const *studies, struct shard shard,
                        const char *identity, struct error *error)
{
    for (int attempt = 0;; attempt++) {
        *plan = (struct plan){plan->input, plan->pool};
        plan->input.as_release_1 = attempt == 1;
        bool created = plan_create(plan, studies, shard, error);
        if (attempt == 2 || !identity ||
            (created && strcmp(identity_of(plan, shard, &plan->pool), identity) == 0))
            return created;
    }
}

const struct active_method *methods_stager(const struct plan *plan)
{
    for (const struct active_method *each = plan->methods; each->method; each++)
        if (each->method->next_stage)
            return each;
    return NULL;
}

const struct extra_simulations *methods_extra(const struct plan *plan)
{
    for (const struct active_method *each = plan->methods; each->method; each++)
        if (each->method->extra.suffix)
            return &each->method->extra;
    return NULL;
}

bool methods_evaluate(struct simulator *simulator, const struct assignment *assignment,
                      const struct rows *rows)
{
    for (const struct active_method *each = simulator->plan->methods; each->method; each++)
        if (each->method->evaluate)
            return each->method->evaluate(each->options, simulator, assignment, rows);
    return simulator_sample(simulator, assignment->blocks, assignment->block_count, rows);
}

bool methods_replay(struct simulator *simulator, struct block run, const double *outcome,
                    const struct rows *rows)
{
    for (const struct active_method *each = simulator->plan->methods; each->method; each++)
        if (each->method->replays)
            return methods_evaluate(simulator, &(struct assignment){&run, &outcome, 1}, rows);
    return simulator_sample(simulator, &run, 1, rows);
}

static void add_terms(const struct method *method, struct chunk chunk, const struct rows *rows)
{
    const struct plan *plan = chunk.tally->plan;
    for (int output = 0; output < plan->study->output_count; output++) {
        const struct output_place *place = &plan->places[output];
        bool is_numeric = plan->study->outputs[output].type != FIELD_CATEGORY;
        for (int i = 0; is_numeric && i < place->length; i++) {
            chunk.variate = place->variate + i;
            method->add_terms(&chunk, rows, place->element + i);
        }
    }
}

void methods_tally(struct tally *tally, uint64_t first, size_t count, const struct rows *rows,
                   const struct rows *baseline)
{
    tally_add(tally, first, count, rows, baseline);
    for (const struct active_method *each = tally->plan->methods; each->method; each++) {
        for (size_t done = 0; each->method->add_terms && done < count; done += TALLY_CHUNK) {
            struct rows rest = rows_from(rows, done);
            add_terms(each->method, tally_chunk(tally, first + done, count - done), &rest);
        }
    }
}

size_t methods_estimate_size(const struct plan *plan)
{
    size_t size = sizeof(struct estimate);
    for (const struct active_method *each = plan->methods; each->method; each++)
        size += each->method->estimate_size;
    return size;
}

void methods_estimate(const struct tally *tally, int output, int variate, void *estimate)
{
    estimate_variate(tally, output, variate, estimate);
    char *next = (char *)estimate + sizeof(struct estimate);
    for (const struct active_method *each = tally->plan->methods; each->method; each++) {
        if (each->method->estimate && tally->plan->study->outputs[output].type != FIELD_CATEGORY)
            each->method->estimate(tally, variate, next);
        next += each->method->estimate_size;
    }
}

static void list_statistics(const struct statistic *table, size_t offset, const struct plan *plan,
                            struct buffer *list)
{
    for (; table && table->suffix; table++) {
        struct statistic moved = *table;
        moved.offset += offset;
        if (!plan || statistic_wanted(table, plan))
            buffer_append(list, &moved, sizeof moved);
    }
}

const struct statistic *methods_statistics(const struct plan *plan, struct pool *pool)
{
    struct buffer list = {0};
    list_statistics(catalogue, 0, plan, &list);
    size_t offset = sizeof(struct estimate);
    for (int i = 0;; i++) {
        const struct method *method = plan ? plan->methods[i].method : all_methods[i];
        if (!method)
            break;
        list_statistics(method->statistics, offset, plan, &list);
        offset += method->estimate_size;
    }
    list_statistics(later_catalogue, 0, plan, &list);
    buffer_append(&list, &(struct statistic){0}, sizeof(struct statistic));
    return pool_take(pool, &list);
}

void methods_write(const struct plan *plan, const struct stage *stages, struct dataset *dataset,
                   struct shape points)
{
    for (const struct active_method *each = plan->methods; each->method; each++)
        if (each->method->write)
            each->method->write(each->options, plan, stages, dataset, points);
}

void methods_warn(const struct plan *plan, const struct stage *stages, struct buffer *warnings)
{
    for (const struct active_method *each = plan->methods; each->method; each++)
        if (each->method->warn)
            each->method->warn(each->options, plan, stages, warnings);
}

const double *methods_read_outcomes(const struct plan *plan, struct dataset *dataset)
{
    const struct active_method *stager = methods_stager(plan);
    if (plan->needs.outcome_values == 0)
        return NULL;
    double *outcomes = pool_allocate(&dataset->pool, plan->point_count * plan->needs.outcome_values,
                                     sizeof(double));
    stager->method->read_outcomes(stager->options, plan, dataset, outcomes);
    return outcomes;
}
