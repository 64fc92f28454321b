/* Adaptive multilevel splitting: drop the worse half, clone the rest, and move the clones. */
#include "src/methods/rare/splitting.h"

#include "kernels/random/samplers.h"
#include "kernels/random/stream.h"
#include "src/methods/rare/lineage.h"

#include <gsl/gsl_statistics_double.h>

#define FIRST_STRIDE 0.8
#define LEAST_STRIDE 1e-3
#define AIMED_ACCEPTANCE 0.35

/* Where noise is only a seed, this share of the moves draws another in place of a step. */
#define RESEEDING_SHARE 0.25

/* A simulation. Its normal scores and its row are in the swarm's arrays, at its index. */
struct particle {
    struct lineage *lineage; /* where noise comes from tapes */
    uint64_t seed;           /* or else its run number */
    double height;           /* what falls as the event nears; infinite for an event or a failure */
    bool is_reseeded;
};

struct swarm {
    struct particle particles[PARTICLES];
    double *scores; /* [particle][draw] */
    struct rows rows;
};

struct splitting {
    const struct plan *plan;
    uint64_t point, run;
    struct simulator simulator;
    struct swarm held, proposed;
    bool has_tapes, has_seeds;
    stream chances;
    double stride;
    double page[TAPE_PAGE];
    int page_used;
    double simulations, unranked;
    struct pool pool;
};

static double next_normal(struct splitting *splitting)
{
    if (splitting->page_used % TAPE_PAGE == 0)
        LANE_VARIANT(normal_page, splitting->simulator.isa)
    (stream_next(&splitting->chances), 0, splitting->page);
    return splitting->page[splitting->page_used++ % TAPE_PAGE];
}

static double *scores_of(const struct splitting *splitting, const struct swarm *swarm, int index)
{
    return swarm->scores + index * splitting->plan->draw_count;
}

static void release(struct particle *particle)
{
    if (particle->lineage)
        lineage_release(particle->lineage);
    particle->lineage = NULL;
}

static void copy_particle(const struct splitting *splitting, const struct swarm *from, int source,
                          struct swarm *to, int target)
{
    const struct plan *plan = splitting->plan;
    struct particle particle = from->particles[source];
    if (particle.lineage)
        particle.lineage->holders++;
    release(&to->particles[target]);
    to->particles[target] = particle;
    memcpy(scores_of(splitting, to, target), scores_of(splitting, from, source),
           plan->draw_count * sizeof(double));
    to->rows.status[target] = from->rows.status[source];
    for (int column = 0; column < plan->input_columns + plan->simulated_elements; column++)
        rows_column(&to->rows, column)[target] = rows_column(&from->rows, column)[source];
}

/* A step from a held particle, or without one a fresh draw. */
static void propose(struct splitting *splitting, int index, int origin)
{
    const struct particle *from = origin >= 0 ? &splitting->held.particles[origin] : NULL;
    struct particle *particle = &splitting->proposed.particles[index];
    int draws = splitting->plan->draw_count;
    bool reseeds = from && splitting->has_seeds &&
                   (draws == 0 || stream_uniform(&splitting->chances) < RESEEDING_SHARE);
    double stride = !from ? 1 : reseeds ? 0 : splitting->stride;
    double kept = sqrt(1 - stride * stride);
    release(particle);
    particle->is_reseeded = reseeds;
    particle->seed = from && !reseeds ? from->seed : stream_next(&splitting->chances) >> 1;
    for (int i = 0; i < draws; i++)
        scores_of(splitting, &splitting->proposed, index)[i] =
            stride * next_normal(splitting) +
            (from ? kept * scores_of(splitting, &splitting->held, origin)[i] : 0);
    if (!splitting->has_tapes)
        return;
    particle->lineage = pool_allocate(&splitting->pool, 1, sizeof(struct lineage));
    *particle->lineage =
        (struct lineage){from ? from->lineage : NULL, stream_next(&splitting->chances), stride,
                         splitting->simulator.isa, .holders = 1};
}

static void find_heights(struct splitting *splitting, int count)
{
    const struct event *event = splitting->plan->experiment.event;
    const struct rows *rows = &splitting->proposed.rows;
    double happened[PARTICLES];
    double guide[PARTICLES];
    enum isa isa = splitting->simulator.isa;
    rows_evaluate(splitting->plan, splitting->point, rows, count, isa, &event->condition, happened);
    rows_evaluate(splitting->plan, splitting->point, rows, count, isa, &event->guide.formula,
                  guide);
    for (int i = 0; i < count; i++) {
        double height = happened[i] == 1  ? -INFINITY
                        : isnan(guide[i]) ? INFINITY
                                          : event->guide.sign * guide[i];
        splitting->proposed.particles[i].height = height;
        splitting->unranked += height == INFINITY || isnan(happened[i]);
    }
}

static bool simulate(struct splitting *splitting, int count)
{
    const struct plan *plan = splitting->plan;
    struct simulator *simulator = &splitting->simulator;
    struct swarm *swarm = &splitting->proposed;
    struct lineage *lineages[PARTICLES];
    uint64_t numbers[PARTICLES];
    struct block block = {splitting->point, 0, count};
    simulator_begin(simulator, &block, 1);
    simulator->is_extra = true;
    simulator->noise.find_tape = splitting->has_tapes ? lineage_find_tape : NULL;
    simulator->noise.owner = lineages;
    for (int i = 0; i < count; i++) {
        simulator->numbers[i] = splitting->run;
        lineages[i] = swarm->particles[i].lineage;
        numbers[i] = splitting->has_tapes ? (uint64_t)i : swarm->particles[i].seed;
        for (int draw = 0; draw < plan->draw_count; draw++)
            rows_column(&swarm->rows, plan->inputs[plan->draws[draw].input].column)[i] =
                scores_of(splitting, swarm, i)[draw];
    }
    simulator_invert(simulator, swarm->rows.values, true);
    bool done = simulator_run(simulator, swarm->rows.values, numbers, swarm->rows.status,
                              rows_column(&swarm->rows, plan_column(plan, 0, 0)));
    simulator->noise.owner = NULL;
    simulator->blocks = simulator->end = NULL;
    if (done)
        find_heights(splitting, count);
    return done;
}

static bool is_cancelled(const struct splitting *splitting)
{
    return batch_cancelled(&(struct batch){.cancelled = splitting->simulator.cancelled});
}

/* The height of the best of the worse half. Those below it survive, and events always do. */
static double find_level(const struct swarm *swarm)
{
    double heights[PARTICLES];
    for (int i = 0; i < PARTICLES; i++)
        heights[i] = swarm->particles[i].height;
    return gsl_stats_select(heights, 1, PARTICLES, PARTICLES / 2);
}

/* Each survivor gets as many clones as any other, give or take one. */
static bool refill(struct splitting *splitting, double level)
{
    struct swarm *held = &splitting->held;
    int survivors[PARTICLES];
    int clones[PARTICLES];
    int survivor_count = 0;
    int count = 0;
    for (int i = 0; i < PARTICLES; i++)
        *(held->particles[i].height < level ? &survivors[survivor_count++] : &clones[count++]) = i;
    int start = (int)(stream_uniform(&splitting->chances) * survivor_count);
    for (int i = 0; i < count && survivor_count > 0; i++)
        copy_particle(splitting, held, survivors[(start + i) % survivor_count], held, clones[i]);

    double steps = 0;
    double accepted = 0;
    for (int move = 0; move < MOVES && !is_cancelled(splitting); move++) {
        for (int i = 0; i < count; i++)
            propose(splitting, i, clones[i]);
        if (!simulate(splitting, count))
            return false;
        splitting->simulations += count;
        for (int i = 0; i < count; i++) {
            const struct particle *particle = &splitting->proposed.particles[i];
            steps += !particle->is_reseeded;
            accepted += !particle->is_reseeded && particle->height < level;
            if (particle->height < level)
                copy_particle(splitting, &splitting->proposed, i, held, clones[i]);
        }
    }
    if (steps > 0)
        splitting->stride = lane_clamp(
            splitting->stride * exp(2 * (accepted / steps - AIMED_ACCEPTANCE)), LEAST_STRIDE, 1);
    return true;
}

static double *own_output(const struct plan *plan, const struct rows *row, int output, int element)
{
    return rows_column(
        row,
        plan_column(plan, 0,
                    plan->places[plan->experiment.simulated_outputs + output].element + element));
}

/* Goes down level by level, until only events survive, or nothing does. */
static bool descend(struct splitting *splitting, const struct rows *row)
{
    const struct plan *plan = splitting->plan;
    double chance = 1;
    double *probability = own_output(plan, row, RARE_PROBABILITY, 0);
    *probability = 0;
    for (int stage = 0; stage < RARE_STAGE_LIMIT && !is_cancelled(splitting); stage++) {
        double level = find_level(&splitting->held);
        double events = 0;
        double survivors = 0;
        for (int i = 0; i < PARTICLES; i++) {
            events += splitting->held.particles[i].height == -INFINITY;
            survivors += splitting->held.particles[i].height < level;
        }
        if (survivors <= events) {
            *probability = chance * events / PARTICLES;
            break;
        }
        chance *= survivors / PARTICLES;
        if (chance < LEAST_PROBABILITY)
            break;
        *own_output(plan, row, RARE_LEVEL, stage) =
            isinf(level) ? NAN : plan->experiment.event->guide.sign * level + 0.0;
        *own_output(plan, row, RARE_CHANCE, stage) = chance;
        if (!refill(splitting, level))
            return false;
    }
    return true;
}

/* Any of the events, or else the lowest. */
static int choose_example(struct splitting *splitting)
{
    const struct particle *particles = splitting->held.particles;
    int lowest[PARTICLES] = {0};
    int count = 1;
    for (int i = 1; i < PARTICLES; i++) {
        count = particles[i].height < particles[*lowest].height ? 0 : count;
        if (count == 0 || particles[i].height == particles[*lowest].height)
            lowest[count++] = i;
    }
    return lowest[(int)(stream_uniform(&splitting->chances) * count)];
}

static bool report(struct splitting *splitting, struct trace *trace, const struct rows *row)
{
    const struct plan *plan = splitting->plan;
    struct swarm *example = &splitting->proposed;
    *own_output(plan, row, RARE_SIMULATIONS, 0) = splitting->simulations;
    *own_output(plan, row, RARE_FAILED, 0) = splitting->unranked;
    *own_output(plan, row, RARE_STALLED, 0) = *own_output(plan, row, RARE_PROBABILITY, 0) == 0;
    copy_particle(splitting, &splitting->held, choose_example(splitting), example, 0);
    splitting->simulator.trace = trace;
    if (trace && !simulate(splitting, 1))
        return false;
    for (int column = 0; column < plan->input_columns + plan->simulated_elements; column++)
        *rows_column(row, column) = *rows_column(&example->rows, column);

    /* The run itself fails only if all its simulations did. */
    bool any_ran = splitting->unranked < splitting->simulations ||
                   memchr(splitting->held.rows.status, RUN_OK, PARTICLES);
    *row->status = any_ran ? RUN_OK : *example->rows.status;
    for (int element = 0; !any_ran && element < plan->element_count; element++)
        *rows_column(row, plan_column(plan, 0, element)) = NAN;
    return true;
}

static struct swarm swarm_create(const struct plan *plan, struct pool *pool)
{
    size_t columns = plan->input_columns + plan->simulated_elements;
    return (struct swarm){.scores =
                              pool_allocate(pool, PARTICLES * plan->draw_count, sizeof(double)),
                          .rows = {PARTICLES, pool_allocate(pool, PARTICLES, 1),
                                   pool_allocate(pool, PARTICLES * columns, sizeof(double))}};
}

bool splitting_run(struct simulator *simulator, uint64_t point, uint64_t run,
                   const struct rows *row)
{
    const struct plan *plan = simulator->plan;
    const struct study *study = plan->study;
    struct splitting splitting = {
        plan,
        point,
        run,
        simulator_create(plan, simulator->isa, PARTICLES),
        .has_tapes = study->noisy && !study->isolated,
        .has_seeds = study->noisy && study->isolated,
        .chances = stream_open(stream_key(simulator->noise.seed, "rare/", "moves"), run),
        .stride = FIRST_STRIDE,
        .simulations = PARTICLES};
    splitting.simulator.cancelled = simulator->cancelled;
    memcpy(splitting.simulator.reported, simulator->reported, sizeof simulator->reported);
    splitting.held = swarm_create(plan, &splitting.pool);
    splitting.proposed = swarm_create(plan, &splitting.pool);
    for (int column = 0; column < plan->column_count; column++)
        *rows_column(row, column) = NAN;

    for (int i = 0; i < PARTICLES; i++)
        propose(&splitting, i, -1);
    bool done = simulate(&splitting, PARTICLES);
    for (int i = 0; i < PARTICLES; i++)
        copy_particle(&splitting, &splitting.proposed, i, &splitting.held, i);
    done = done && descend(&splitting, row) && report(&splitting, simulator->trace, row);

    for (int i = 0; i < PARTICLES; i++) {
        release(&splitting.held.particles[i]);
        release(&splitting.proposed.particles[i]);
    }
    buffer_append(&simulator->reports, buffer_text(&splitting.simulator.reports),
                  splitting.simulator.reports.size);
    memcpy(simulator->reported, splitting.simulator.reported, sizeof simulator->reported);
    simulator_free(&splitting.simulator);
    pool_free(&splitting.pool);
    return done;
}
