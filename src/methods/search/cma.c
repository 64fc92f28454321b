/* One generation's update. Numbers in brackets are the tutorial's equations. The Cholesky factor
 * stands for the symmetric root, as in Krause, Arbones and Igel (2016). */
#include "src/methods/search/cma.h"

#include "src/base/cholesky.h"

#include <math.h>
#include <string.h>

struct rates {
    double weights[CANDIDATE_LIMIT]; /* by rank; the positive ones add up to 1 */
    double step_path, damping, shape_path, rank_one, rank_many;
};

/* (49) to (58) */
static struct rates rates_of(double n, int count)
{
    struct rates rates;
    double sums[2] = {0};
    double squares[2] = {0};
    for (int i = 0; i < count; i++) {
        double weight = rates.weights[i] = log((count + 1) / 2.0) - log(i + 1);
        sums[weight < 0] += fabs(weight);
        squares[weight < 0] += weight * weight;
    }
    double mass = sums[0] * sums[0] / squares[0];
    rates.step_path = (mass + 2) / (n + mass + 5);
    rates.damping = 1 + 2 * fmax(0, sqrt((mass - 1) / (n + 1)) - 1) + rates.step_path;
    rates.shape_path = (4 + mass / n) / (n + 4 + 2 * mass / n);
    rates.rank_one = 2 / ((n + 1.3) * (n + 1.3) + mass);
    rates.rank_many =
        fmin(0.9 - rates.rank_one, 2 * (mass - 2 + 1 / mass) / ((n + 2) * (n + 2) + mass));
    double negative = fmin(fmin(1 + rates.rank_one / rates.rank_many,
                                1 + 2 * sums[1] * sums[1] / squares[1] / (mass + 2)),
                           (1 - rates.rank_one - rates.rank_many) / (n * rates.rank_many));
    for (int i = 0; i < count; i++)
        rates.weights[i] *= rates.weights[i] < 0 ? negative / sums[1] : 1 / sums[0];
    return rates;
}

static double shared_weight(const struct rates *rates, struct rank rank, double least)
{
    double sum = 0;
    for (int i = rank.first; i <= rank.last; i++)
        sum += fmax(rates->weights[i], least);
    return sum / (rank.last - rank.first + 1);
}

static double squared_length(const place vector, int size)
{
    double sum = 0;
    for (int i = 0; i < size; i++)
        sum += vector[i] * vector[i];
    return sum;
}

static void shape(const struct cma *cma, const place scores, place shaped)
{
    for (int i = 0; i < cma->size; i++) {
        shaped[i] = 0;
        for (int k = 0; k <= i; k++)
            shaped[i] += cma->root[i * cma->size + k] * scores[k];
    }
}

void cma_place(const struct cma *cma, const place scores, place candidate)
{
    shape(cma, scores, candidate);
    for (int i = 0; i < cma->size; i++)
        candidate[i] = cma->mean[i] + cma->step * candidate[i];
}

double cma_spread(const struct cma *cma, int coordinate)
{
    return cma->step * sqrt(cma->covariance[coordinate * (cma->size + 1)]);
}

/* By way of the correlations, which a little added variance keeps away from 1. */
static void factorise(struct cma *cma)
{
    int n = cma->size;
    place deviations = {0};
    for (int i = 0; i < n; i++)
        deviations[i] = sqrt(cma->covariance[i * (n + 1)] *= 1 + 1e-10);
    for (int i = 0; i < n * n; i++)
        cma->root[i] = cma->covariance[i] / (deviations[i / n] * deviations[i % n]);
    cholesky(cma->root, n);
    for (int i = 0; i < n * n; i++)
        cma->root[i] *= deviations[i / n];
}

void cma_start(struct cma *cma, int size, const place mean, double step)
{
    *cma = (struct cma){size, .step = step};
    memcpy(cma->mean, mean, sizeof(place));
    for (int i = 0; i < size; i++)
        cma->covariance[i * (size + 1)] = 1;
    factorise(cma);
}

static void add_outer(struct cma *cma, double weight, const place vector)
{
    for (int i = 0; i < cma->size * cma->size; i++)
        cma->covariance[i] += weight * (vector[i / cma->size] * vector[i % cma->size]);
}

/* (46) and (47) */
static void adapt_shape(struct cma *cma, const struct rates *rates, place *scores,
                        const struct rank *ranks, int count, bool is_steady)
{
    double total = 0;
    double lost = is_steady ? 0 : rates->shape_path * (2 - rates->shape_path);
    for (int i = 0; i < count; i++)
        total += rates->weights[i];
    for (int i = 0; i < cma->size * cma->size; i++)
        cma->covariance[i] *= 1 - rates->rank_one * (1 - lost) - rates->rank_many * total;
    add_outer(cma, rates->rank_one, cma->shape_path);
    for (int i = 0; i < count; i++) {
        place shaped;
        double weight = shared_weight(rates, ranks[i], -INFINITY);
        shape(cma, scores[i], shaped);
        add_outer(cma,
                  rates->rank_many * weight *
                      (weight < 0 ? cma->size / squared_length(scores[i], cma->size) : 1),
                  shaped);
    }
}

static void bound_spreads(struct cma *cma, const place least, double most)
{
    int n = cma->size;
    for (int i = 0; i < n; i++) {
        double shrink = fmin(most / cma_spread(cma, i), 1);
        for (int k = 0; k < n; k++) {
            cma->covariance[i * n + k] *= shrink;
            cma->covariance[k * n + i] *= shrink;
        }
        double *variance = &cma->covariance[i * (n + 1)];
        *variance = fmax(*variance, least[i] * least[i] / (cma->step * cma->step));
    }
}

void cma_update(struct cma *cma, place *scores, const struct rank *ranks, int count,
                const place least, double most)
{
    int n = cma->size;
    struct rates rates = rates_of(n, count);
    place chosen = {0};
    double squares = 0;
    for (int i = 0; i < count; i++) {
        double weight = shared_weight(&rates, ranks[i], 0);
        squares += weight * weight;
        for (int k = 0; k < n; k++)
            chosen[k] += weight * scores[i][k];
    }

    /* (41) to (45) */
    place move;
    shape(cma, chosen, move);
    double usual = sqrt(n) * (1 - 1 / (4.0 * n) + 1 / (21.0 * n * n));
    for (int i = 0; i < n; i++) {
        cma->mean[i] += cma->step * move[i];
        cma->step_path[i] = (1 - rates.step_path) * cma->step_path[i] +
                            sqrt(rates.step_path * (2 - rates.step_path) / squares) * chosen[i];
    }
    double length = sqrt(squared_length(cma->step_path, n)) / usual;
    bool is_steady =
        length / sqrt(1 - pow(1 - rates.step_path, 2 * ++cma->generation)) < 1.4 + 2 / (n + 1.0);
    for (int i = 0; i < n; i++)
        cma->shape_path[i] =
            (1 - rates.shape_path) * cma->shape_path[i] +
            is_steady * sqrt(rates.shape_path * (2 - rates.shape_path) / squares) * move[i];
    adapt_shape(cma, &rates, scores, ranks, count, is_steady);
    cma->step *= exp(rates.step_path / rates.damping * (length - 1));
    bound_spreads(cma, least, most);
    factorise(cma);
}
