/* Carries each column of F and G through the Runge-Kutta stages of a step, by the same three sweeps
 * that give the accelerations. Single precision leaves errors near 1e-7, below those of any
 * forward difference, and doubles the columns in a register. */
#include "kernels/streamer/jacobian.h"

/* Columns go through in bundles that share each gain once it is loaded. A link's five sums for a
 * whole bundle must fit in the registers, and its errors in the first-level cache. */
enum { PAIRS = LANE_WIDTH > 1 ? 2 : 1, BUNDLE_COLUMNS = 2 * PAIRS };

typedef union {
    lane_pair pair[PAIRS];
    lane_single column[BUNDLE_COLUMNS];
} bundle;

#define UNROLLED _Pragma("GCC unroll 16")

/* The current and the position act on nothing but the position, so their columns need no sweep. */
enum { SHEAR_COLUMNS = 3, SKIPPED_ERRORS = ERROR_ATTITUDE - SHEAR_COLUMNS };

/* Outside these, a bundle's errors or loads are zero, and the sweeps skip their terms. */
struct extent {
    int first, end;
};

/* What the sweeps hand on to each other. `shortening` and `inward` are the hydrophone's velocity
 * and acceleration along the gain `along`. */
struct link_sweep {
    union {
        bundle flow[3], swing[2]; /* the sweep of pulls turns one into the other */
    };
    bundle shortening, inward;
};

struct jacobian_workspace {
    const struct tow_model *model;
    const struct disturbance *sigma;
    int heard; /* stages so far in this step */
    bundle start[ERROR_LIMIT], trial[ERROR_LIMIT], sum[ERROR_LIMIT];
    bundle load[LOAD_LIMIT];
    struct extent loaded;
    bool sheared; /* whether any column has a shear */
    struct link_sweep link[LINK_LIMIT];
    struct tow_gains gains[]; /* [substeps][STAGES] */
};

struct jacobian_workspace *jacobian_workspace_create(const struct tow_model *model)
{
    return allocate_lanes(sizeof(struct jacobian_workspace) +
                          (size_t)model->substeps * STAGES * sizeof(struct tow_gains));
}

LANE_INLINE lane_pair pair_of(double value)
{
    lane_single single = lane_narrow(lane_of(value));
    return pair_join(single, single);
}

/* to = a + factor b */
LANE_INLINE void add_scaled(bundle *to, const bundle *a, const bundle *b, lane_pair factor)
{
    UNROLLED
    for (int p = 0; p < PAIRS; p++)
        to->pair[p] = pair_fma(factor, b->pair[p], a->pair[p]);
}

LANE_INLINE void copy(bundle *to, const bundle *from, int count)
{
    UNROLLED
    for (int i = 0; i < count; i++) {
        UNROLLED
        for (int p = 0; p < PAIRS; p++)
            to[i].pair[p] = from[i].pair[p];
    }
}

LANE_INLINE void clear(bundle *to, int count)
{
    UNROLLED
    for (int i = 0; i < count; i++) {
        UNROLLED
        for (int p = 0; p < PAIRS; p++)
            to[i].pair[p] = (lane_pair){0};
    }
}

LANE_INLINE void accumulate(bundle *out, int outputs, const lane_single *gain, int stride,
                            const bundle *in, int inputs)
{
    UNROLLED
    for (int i = 0; i < inputs; i++) {
        UNROLLED
        for (int o = 0; o < outputs; o++)
            add_scaled(&out[o], &out[o], &in[i], pair_repeat(gain[i * stride + o]));
    }
}

#define INPUTS(gain) ((int)(sizeof(gain) / sizeof((gain)[0])))
#define OUTPUTS(gain) INPUTS((gain)[0])

/* out += gain in, for all of a matrix's outputs or for the three from `first` on. */
#define APPLY(out, gain, in) \
    accumulate(out, OUTPUTS(gain), (const lane_single *)(gain), OUTPUTS(gain), in, INPUTS(gain))
#define APPLY_THREE(out, first, gain, in) \
    accumulate(out, 3, (const lane_single *)(gain) + (first), OUTPUTS(gain), in, INPUTS(gain))

/* What a stage does with the rates that it finds. */
struct stage {
    const struct tow_gains *gains;
    const bundle *at, *sum;     /* its errors, and the weighted sum before it */
    const struct extent *moved; /* of `at`, in a substep's first stage; else NULL */
    lane_pair weight, next_place;
    bool last;
};

LANE_INLINE void integrate(struct jacobian_workspace *work, const struct stage *stage, int first,
                           const bundle *rate, int count)
{
    UNROLLED
    for (int i = 0; i < count; i++)
        add_scaled(&work->sum[first + i], &stage->sum[first + i], &rate[i], stage->weight);
    if (stage->last)
        return;
    UNROLLED
    for (int i = 0; i < count; i++)
        add_scaled(&work->trial[first + i], &work->start[first + i], &rate[i], stage->next_place);
}

LANE_INLINE bool overlaps(struct extent extent, int first, int count)
{
    return first < extent.end && first + count > extent.first;
}

LANE_INLINE bool has_errors(const struct stage *stage, int link)
{
    return !stage->moved || overlaps(*stage->moved, LINK_ERRORS(link), ERRORS_PER_LINK);
}

/* Only errors in front of a link change the flow at its front joint. */
LANE_INLINE bool meets_flow(const struct stage *stage, int link)
{
    return !stage->moved || stage->moved->first < LINK_ERRORS(link);
}

LANE_INLINE void sweep_velocities(struct jacobian_workspace *work, const struct stage *stage)
{
    int links = work->model->links;
    const bundle *shear = work->start + ERROR_SHEAR;
    lane_pair share = pair_of(-0.5 / links);
    bundle flow[3];
    clear(flow, 3);
    if (meets_flow(stage, 0))
        APPLY(flow, stage->gains->auv.flow, stage->at + ERROR_ATTITUDE);
    for (int i = 0; i < links; i++) {
        const struct link_gains *gains = &stage->gains->link[i];
        const bundle *errors = stage->at + LINK_ERRORS(i);
        if (work->sheared) {
            UNROLLED
            for (int axis = 0; axis < 3; axis++)
                add_scaled(&flow[axis], &flow[axis], &shear[axis], share);
            share = pair_of(-1.0 / links);
        }
        copy(work->link[i].flow, flow, 3);
        if (!has_errors(stage, i))
            continue;
        bundle shortening;
        bundle inward;
        clear(&shortening, 1);
        clear(&inward, 1);
        APPLY(&shortening, gains->rate, errors);
        APPLY(&inward, gains->inward, errors);
        APPLY(flow, gains->across, errors + 2);
        APPLY(flow, gains->along, &shortening);
        copy(&work->link[i].shortening, &shortening, 1);
        copy(&work->link[i].inward, &inward, 1);
    }
}

LANE_INLINE void sweep_pulls(struct jacobian_workspace *work, const struct stage *stage,
                             bundle pull[3])
{
    clear(pull, 3);
    for (int i = work->model->links - 1; i >= 0; i--) {
        const struct link_gains *gains = &stage->gains->link[i];
        bundle reply[5];
        clear(reply, 5);
        if (has_errors(stage, i))
            APPLY(reply, gains->own, stage->at + LINK_ERRORS(i));
        if (meets_flow(stage, i))
            APPLY(reply, gains->flow, work->link[i].flow);
        APPLY(reply, gains->pull, pull);
        if (overlaps(work->loaded, LINK_LOADS(i), LOADS_PER_LINK))
            APPLY(reply, gains->load, work->load + LINK_LOADS(i));
        copy(pull, reply, 3);
        copy(work->link[i].swing, reply + 3, 2);
    }
}

/* Leaves the tow point's acceleration in the last three of `reply`. */
LANE_INLINE void move_auv(struct jacobian_workspace *work, const struct stage *stage,
                          const bundle pull[3], bundle reply[9])
{
    const struct auv_gains *gains = &stage->gains->auv;
    const bundle *errors = stage->at + ERROR_ATTITUDE;
    bundle rate[3];
    for (int first = 0; first < 9; first += 3) {
        clear(rate, 3);
        if (meets_flow(stage, 0))
            APPLY_THREE(rate, first, gains->own, errors);
        APPLY_THREE(rate, first, gains->pull, pull);
        if (overlaps(work->loaded, 0, LOAD_LINKS))
            APPLY_THREE(rate, first, gains->load, work->load);
        copy(reply + first, rate, 3);
    }
    clear(rate, 3);
    APPLY(rate, gains->drift, errors);
    integrate(work, stage, ERROR_POSITION, rate, 3);
    copy(rate, stage->at + ERROR_RATE, 3);
    APPLY(rate, gains->turning, errors);
    integrate(work, stage, ERROR_ATTITUDE, rate, 3);
    integrate(work, stage, ERROR_VELOCITY, reply, 6);
}

LANE_INLINE void sweep_accelerations(struct jacobian_workspace *work, const struct stage *stage,
                                     const bundle tow_point[3])
{
    bundle acceleration[3];
    copy(acceleration, tow_point, 3);
    for (int i = 0; i < work->model->links; i++) {
        const struct link_gains *gains = &stage->gains->link[i];
        const bundle *errors = stage->at + LINK_ERRORS(i);
        bundle swing[2];
        copy(swing, work->link[i].swing, 2);
        APPLY(swing, gains->yield, acceleration);
        APPLY(acceleration, gains->across, swing);
        if (has_errors(stage, i)) {
            APPLY(acceleration, gains->along, &work->link[i].inward);

            /* The normals turn with the axis, which adds w (w . turn) to the rate of the rate w. */
            accumulate(swing, 2, (const lane_single *)gains->rate, 2, &work->link[i].shortening, 1);
        }
        integrate(work, stage, LINK_ERRORS(i), errors + 2, 2);
        integrate(work, stage, LINK_ERRORS(i) + 2, swing, 2);
    }
}

LANE_INLINE void sweep_stage(struct jacobian_workspace *work, const struct tow_gains gains[STAGES],
                             int number, const struct extent *moved)
{
    double span = STEP_TIME / work->model->substeps;
    struct stage stage = {.gains = &gains[number],
                          .at = moved ? work->start : work->trial,
                          .sum = moved ? work->start : work->sum,
                          .moved = moved,
                          .weight = pair_of(span * STAGE_WEIGHT[number]),
                          .next_place = pair_of(span * STAGE_PLACE[(number + 1) % STAGES]),
                          .last = number == STAGES - 1};
    bundle pull[3];
    bundle reply[9];
    sweep_velocities(work, &stage);
    sweep_pulls(work, &stage, pull);
    move_auv(work, &stage, pull, reply);
    sweep_accelerations(work, &stage, reply + 6);
}

/* Takes the bundle in `start` through one substep, into `sum`. Its first stage spreads any error or
 * load over the whole tow. */
static void sweep_substep(struct jacobian_workspace *work, const struct tow_gains gains[STAGES],
                          struct extent moved)
{
    sweep_stage(work, gains, 0, &moved);
    for (int i = 1; i < STAGES; i++)
        sweep_stage(work, gains, i, NULL);
}

/* Where a swept column starts from and where it is stored. */
struct column {
    bundle *unit;
    lane *result;
};

/* A swept column's place among the errors, or past their end for a load. */
static int column_index(int number)
{
    return number < SHEAR_COLUMNS ? ERROR_SHEAR + number : number + SKIPPED_ERRORS;
}

static struct column find_column(struct jacobian_workspace *work, struct jacobians jacobians,
                                 int number)
{
    int errors = LINK_ERRORS(work->model->links);
    int rows = errors - ERROR_POSITION;
    int index = column_index(number);
    if (index < errors)
        return (struct column){&work->start[index], jacobians.transition + index * rows};
    index -= errors;
    return (struct column){&work->load[index], jacobians.noise_gain + index * rows};
}

LANE_INLINE void store_column(const bundle *sum, int column, int rows, lane_mask chosen, lane *to)
{
    bool all = mask_all(chosen);
    for (int row = 0; row < rows; row += ERRORS_PER_LINK) {
        UNROLLED
        for (int i = 0; i < ERRORS_PER_LINK; i++) {
            lane value = lane_widen(sum[row + i].column[column]);
            if (!all)
                value = lane_select(chosen, value, to[row + i]);
            to[row + i] = value;
        }
    }
}

/* Finds `start` and `load` all zeros, and leaves them so. */
static void sweep_bundle(struct jacobian_workspace *work, int first, int count, lane_mask chosen,
                         struct jacobians jacobians)
{
    int errors = LINK_ERRORS(work->model->links);
    int rows = errors - ERROR_POSITION;
    struct extent moved = {column_index(first), column_index(first + count - 1) + 1};
    work->sheared = first < SHEAR_COLUMNS;
    work->loaded = (struct extent){moved.first - errors, moved.end - errors};
    for (int i = 0; i < count; i++)
        find_column(work, jacobians, first + i).unit->column[i] = lane_narrow(lane_of(1.0));

    for (int substep = 0; substep < work->model->substeps; substep++) {
        if (substep > 0)
            memcpy(work->start + ERROR_POSITION, work->sum + ERROR_POSITION, rows * sizeof(bundle));
        sweep_substep(work, work->gains + substep * STAGES, moved);
        moved = (struct extent){0, errors};
    }
    for (int i = 0; i < count; i++) {
        struct column column = find_column(work, jacobians, first + i);
        store_column(work->sum + ERROR_POSITION, i, rows, chosen, column.result);
        clear(column.unit, 1);
    }
    if (work->model->substeps > 1)
        memset(work->start, 0, errors * sizeof(bundle));
}

static void hear_stage(void *context, const struct tow_motion *motion)
{
    struct jacobian_workspace *work = context;
    tow_linearise(work->model, motion, work->sigma, &work->gains[work->heard++]);
}

void tow_step_with_jacobians(const struct tow_model *model, struct tow_state *state,
                             const struct tow_loads *loads, const struct disturbance *sigma,
                             struct jacobian_workspace *work, lane_mask chosen,
                             struct jacobians jacobians)
{
    work->model = model;
    work->sigma = sigma;
    work->heard = 0;
    tow_step(model, state, loads, &(struct stage_listener){hear_stage, work});

    int errors = LINK_ERRORS(model->links);
    int columns = errors - SKIPPED_ERRORS + LINK_LOADS(model->links);
    for (int first = 0; first < columns; first += BUNDLE_COLUMNS) {
        int count = columns - first < BUNDLE_COLUMNS ? columns - first : BUNDLE_COLUMNS;
        sweep_bundle(work, first, count, chosen, jacobians);
    }

    int rows = errors - ERROR_POSITION;
    for (int axis = 0; axis < 3; axis++)
        jacobians.transition[(ERROR_POSITION + axis) * rows + axis] = lane_of(1.0);
    for (int axis = 0; axis < 2; axis++)
        jacobians.transition[(ERROR_CURRENT + axis) * rows + axis] = lane_of(STEP_TIME);
}
