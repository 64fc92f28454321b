/* The tiled covariance against the textbook filter in plain loops, and against a closed form. */
#include "kernels/random/stream.h"
#include "kernels/streamer/covariance.h"
#include "kernels/streamer/group.h"
#include "tests/unit/unit.h"

enum { MOVING = LEAD + 3 * TILE, BODY = MOVING - LEAD, SIZE = MOVING + 2 * TILE };
enum { INPUTS = 101 }; /* more than one pass of a product takes */

typedef lane square[SIZE][SIZE];

static void set_identity(square f)
{
    for (int i = 0; i < SIZE * SIZE; i++)
        f[i / SIZE][i % SIZE] = lane_of((double)(i / SIZE == i % SIZE));
}

/* P = F P F' */
static void transform_plainly(square f, square p)
{
    square next = {0};
    for (int i = 0; i < SIZE; i++)
        for (int j = 0; j < SIZE; j++)
            for (int k = 0; k < SIZE * SIZE; k++)
                next[i][j] += f[i][k / SIZE] * p[k / SIZE][k % SIZE] * f[j][k % SIZE];
    memcpy(p, next, sizeof next);
}

/* P = F P F' + Q */
static void predict_plainly(const struct covariance *model, square p)
{
    square f;
    set_identity(f);
    for (int i = 0; i < MOVING; i++)
        for (int j = 0; j < MOVING; j++)
            f[i][j] = i >= LEAD ? model->transition[j * BODY + i - LEAD]
                                : model->decay[i] * (double)(i == j);
    transform_plainly(f, p);
    for (int i = 0; i < LEAD; i++)
        p[i][i] += model->lead_noise[i];
    for (int i = 0; i < BODY; i++)
        for (int j = 0; j < BODY; j++)
            for (int k = 0; k < INPUTS; k++)
                p[LEAD + i][LEAD + j] +=
                    model->noise_gain[k * BODY + i] * model->noise_gain[k * BODY + j];
}

/* x += K (z - h x) and P -= K h P */
static void update_plainly(square p, lane *x, const struct slope *h, lane z, lane_mask accepted)
{
    lane spread[SIZE] = {0};
    lane variance = lane_of(0.5);
    for (int k = 0; k < h->count; k++) {
        z -= h->value[k] * x[h->index[k]];
        for (int i = 0; i < SIZE; i++)
            spread[i] += p[i][h->index[k]] * h->value[k];
    }
    for (int k = 0; k < h->count; k++)
        variance += h->value[k] * spread[h->index[k]];
    for (int i = 0; i < SIZE; i++) {
        lane gain = lane_select(accepted, spread[i] / variance, 0.0);
        x[i] += gain * z;
        for (int j = 0; j < SIZE; j++)
            p[i][j] -= gain * spread[j];
    }
}

static void expect_equal(lane actual, lane expected)
{
    for (int i = 0; i < LANE_WIDTH; i++)
        ASSERT_NEAR(LANE_AT(actual, i), LANE_AT(expected, i), 1e-10);
}

static void measure_both(struct covariance *covariance, square p, stream *source)
{
    lane plain[SIZE] = {0};
    for (int m = 0; m < SIZE; m += 2) {
        struct slope slope = {0};
        slope_add(&slope, m, stream_normal(source));
        slope_add(&slope, (5 * m + 3) % SIZE, stream_normal(source));
        lane residual = stream_normal(source);
        lane_mask accepted = lane_less(stream_uniform(source), 0.7);
        covariance_absorb(covariance, covariance_weigh(covariance, &slope, residual, lane_of(0.5)),
                          accepted);
        update_plainly(p, plain, &slope, residual, accepted);
    }
    lane correction[SIZE];
    covariance_commit(covariance, correction);
    for (int i = 0; i < SIZE; i++)
        expect_equal(correction[i], plain[i]);
}

/* Three errors about three others, both lying across two tiles. */
static void transform_both(struct covariance *covariance, square p, stream *source)
{
    const int first = MOVING + 2;
    const int origin = LEAD - 1;
    lane_mask chosen = lane_less(stream_uniform(source), 0.7);
    square f;
    set_identity(f);
    vec3 axes[3];
    for (int j = 0; j < 3; j++) {
        lane column[3];
        for (int i = 0; i < 3; i++) {
            column[i] = stream_normal(source);
            f[first + i][first + j] = lane_select(chosen, column[i], f[first + i][first + j]);
            f[first + i][origin + j] = (double)(i == j) - f[first + i][first + j];
        }
        axes[j] = (vec3){column[0], column[1], column[2]};
    }
    covariance_transform(covariance, first, origin, (frame){axes[0], axes[1], axes[2]}, chosen);
    transform_plainly(f, p);
}

static void expect_factor_of(const struct covariance *covariance, square p)
{
    square rows;
    for (int i = 0; i < SIZE; i++)
        covariance_whiten(covariance, &(struct slope){1, {i}, {lane_of(1.0)}}, rows[i]);
    for (int i = 0; i < SIZE * SIZE; i++) {
        lane product = {0};
        for (int k = 0; k < SIZE; k++)
            product += rows[i / SIZE][k] * rows[i % SIZE][k];
        expect_equal(product, p[i / SIZE][i % SIZE]);
    }
}

TEST(tiles_give_what_the_textbook_filter_gives)
{
    stream source = {0};
    for (int i = 0; i < LANE_WIDTH; i++)
        noise_open_lane(&source, i, &(struct noise){1}, "matrix", i);
    struct covariance *covariance = covariance_create(MOVING, SIZE - MOVING, INPUTS);
    for (int i = 0; i < MOVING * BODY; i++)
        covariance->transition[i] = 0.25 * stream_normal(&source);
    for (int i = 0; i < INPUTS * BODY; i++)
        covariance->noise_gain[i] = 0.25 * stream_normal(&source);
    covariance_form_noise(covariance);

    /* Error 1 is known exactly and stays so: P is singular throughout. */
    lane sigma[SIZE];
    square p = {0};
    for (int i = 0; i < SIZE; i++) {
        sigma[i] = stream_uniform(&source) * (double)(i != 1);
        p[i][i] = sigma[i] * sigma[i];
        if (i < LEAD) {
            covariance->decay[i] = stream_uniform(&source);
            covariance->lead_noise[i] = p[i][i];
        }
    }
    covariance_start(covariance, sigma);
    for (int step = 0; step < 4; step++) {
        covariance_predict(covariance);
        predict_plainly(covariance, p);
        for (int round = 0; round < step; round++) {
            measure_both(covariance, p, &source);
            transform_both(covariance, p, &source);
        }
        covariance_factor(covariance);
        expect_factor_of(covariance, p);
    }

    /* A column of P, weighed by the inverse of P, gives its own diagonal element. */
    lane variance = p[7][7];
    expect_equal(covariance_nees(covariance, p[7]), variance / (double)(MOVING - 1));
    free(covariance);
}

/* A random walk of variance q a step, measured with variance r, settles at the positive root of
 * P^2 + q P - q r. */
TEST(a_measured_random_walk_settles_at_the_riccati_root)
{
    const double q = 0.09;
    const double r = 4;
    struct covariance *covariance = covariance_create(LEAD + TILE, 0, 1);
    covariance->transition[LEAD * TILE] = lane_of(1.0);
    covariance->noise_gain[0] = lane_of(sqrt(q));
    covariance_form_noise(covariance);
    struct slope slope = {1, {LEAD}, {lane_of(1.0)}};
    lane row[LEAD + TILE] = {0};
    covariance_start(covariance, row);
    for (int step = 0; step < 200; step++) {
        covariance_predict(covariance);
        covariance_absorb(
            covariance, covariance_weigh(covariance, &slope, lane_of(0.0), lane_of(r)), EVERY_LANE);
        covariance_commit(covariance, row);
        covariance_factor(covariance);
    }
    covariance_whiten(covariance, &slope, row);
    expect_equal(row[LEAD] * row[LEAD], lane_of((sqrt(q * q + 4 * q * r) - q) / 2));
    free(covariance);
}
