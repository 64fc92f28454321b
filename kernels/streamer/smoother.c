/* The tape, and what each kind of note on it does to a and A. */
#include "kernels/streamer/smoother.h"
#include "kernels/streamer/filter.h"

enum { PADDED_LIMIT = FILTER_ERROR_LIMIT + ROW_MULTIPLE };

/* A note is `count` numbers, and then this. */
struct note {
    enum { NOTE_PREDICTION, NOTE_MEASUREMENT, NOTE_TRANSFORM } kind;
    int count;
};
_Static_assert(sizeof(struct note) == sizeof(double), "a note's end takes the room of a number");

struct smoother {
    const struct covariance *covariance;
    enum isa isa;
    int size; /* the covariance's, padded */
    double vector[PADDED_LIMIT];
    double *matrix, *transition, *product; /* [size][size] */
    double *tape;
    size_t length, room;
    bool broken; /* a note found no room */
};

struct smoother *smoother_create(const struct covariance *covariance, enum isa isa)
{
    int size = (covariance->size + ROW_MULTIPLE - 1) / ROW_MULTIPLE * ROW_MULTIPLE;
    size_t area = (size_t)size * size;
    struct smoother *smoother = calloc(1, sizeof *smoother);
    double *matrices = allocate_lanes(3 * area * sizeof(double));
    if (!smoother || !matrices) {
        free(smoother);
        free(matrices);
        return NULL;
    }
    *smoother = (struct smoother){
        covariance, isa, size, .matrix = matrices, matrices + area, matrices + 2 * area};
    for (int i = covariance->moving; i < covariance->size; i++)
        smoother->transition[i * size + i] = 1;
    return smoother;
}

void smoother_free(struct smoother *smoother)
{
    if (!smoother)
        return;
    free(smoother->matrix);
    free(smoother->tape);
    free(smoother);
}

/* Room for a note's numbers, or NULL. */
static double *add_note(struct smoother *smoother, struct note note)
{
    size_t length = smoother->length + note.count + 1;
    if (length > smoother->room) {
        size_t room = length + length / 4;
        double *tape = realloc(smoother->tape, room * sizeof *tape);
        smoother->broken |= !tape;
        if (!tape)
            return NULL;
        smoother->tape = tape;
        smoother->room = room;
    }
    double *numbers = smoother->tape + smoother->length;
    memcpy(numbers + note.count, &note, sizeof note);
    smoother->length = length;
    return numbers;
}

size_t smoother_mark(const struct smoother *smoother)
{
    return smoother->length;
}

void smoother_note_prediction(struct smoother *smoother)
{
    const struct covariance *covariance = smoother->covariance;
    int count = covariance->moving * (covariance->moving - LEAD);
    double *numbers = add_note(smoother, (struct note){NOTE_PREDICTION, LEAD + count});
    if (!numbers)
        return;
    memcpy(numbers, covariance->decay, sizeof covariance->decay);
    memcpy(numbers + LEAD, covariance->transition, count * sizeof(double));
}

/* a becomes F' a, and A becomes F' A F. */
static void undo_prediction(struct smoother *smoother, const double *numbers)
{
    const struct covariance *covariance = smoother->covariance;
    int size = smoother->size;
    double *transition = smoother->transition;
    for (int i = 0; i < LEAD; i++)
        transition[i * size + i] = *numbers++;
    for (int column = 0; column < covariance->moving; column++)
        for (int row = LEAD; row < covariance->moving; row++)
            transition[row * size + column] = *numbers++;

    double vector[PADDED_LIMIT] = {0};
    for (int row = 0; row < size; row++)
        for (int column = 0; column < size; column++)
            vector[column] =
                fma(transition[row * size + column], smoother->vector[row], vector[column]);
    memcpy(smoother->vector, vector, sizeof vector);

    double *matrix = smoother->matrix;
    LANE_VARIANT(smoother_multiply, smoother->isa)(size, matrix, transition, smoother->product);
    LANE_VARIANT(smoother_multiply, smoother->isa)(size, transition, smoother->product, matrix);
    for (int row = 0; row < size; row++)
        for (int column = 0; column < row; column++)
            matrix[column * size + row] = matrix[row * size + column];
}

/* The numbers are the innovation and the gain, then pairs of an index and a value of the slope. All
 * are scaled to an innovation of unit variance. */
void smoother_note_measurement(struct smoother *smoother, const struct slope *slope,
                               struct innovation innovation)
{
    const struct covariance *covariance = smoother->covariance;
    int errors = covariance->size;
    double *numbers =
        add_note(smoother, (struct note){NOTE_MEASUREMENT, 1 + errors + 2 * slope->count});
    if (!numbers)
        return;
    double scale = 1 / sqrt(innovation.variance);
    *numbers++ = innovation.value * scale;
    memcpy(numbers, covariance->gains + (covariance->absorbed - 1) * errors,
           errors * sizeof(double));
    numbers += errors;
    for (int i = 0; i < slope->count; i++) {
        *numbers++ = slope->index[i];
        *numbers++ = slope->value[i] * scale;
    }
}

static double dot(const double *a, const double *b, int count)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum = fma(a[i], b[i], sum);
    return sum;
}

/* product = A vector, summed row upon row so that no sum waits for the one before. */
static void apply_matrix(const struct smoother *smoother, const double *vector, double *product)
{
    int errors = smoother->covariance->size;
    memset(product, 0, errors * sizeof *product);
    for (int row = 0; row < errors; row++)
        for (int i = 0; i < errors; i++)
            product[i] = fma(smoother->matrix[row * smoother->size + i], vector[row], product[i]);
}

/* With B = I - gain h, a becomes B' a + h' innovation, and A becomes B' A B + h' h. That is
 * A + h' v' + v h, where v = (1 + gain' A gain) h' / 2 - A gain. */
static void undo_measurement(struct smoother *smoother, const double *numbers, const double *end)
{
    int errors = smoother->covariance->size;
    const double *gain = numbers + 1;
    const double *slope = gain + errors;
    double surprise = numbers[0] - dot(gain, smoother->vector, errors);
    double minus_v[PADDED_LIMIT];
    apply_matrix(smoother, gain, minus_v);
    double half = (1 + dot(gain, minus_v, errors)) / 2;
    for (const double *pair = slope; pair < end; pair += 2)
        minus_v[(int)pair[0]] -= half * pair[1];
    for (const double *pair = slope; pair < end; pair += 2) {
        int index = (int)pair[0];
        smoother->vector[index] += pair[1] * surprise;
        for (int i = 0; i < errors; i++) {
            double change = pair[1] * minus_v[i];
            smoother->matrix[index * smoother->size + i] -= change;
            smoother->matrix[i * smoother->size + index] -= change;
        }
    }
}

void smoother_note_transform(struct smoother *smoother, int first, int origin, frame axes)
{
    double *numbers = add_note(smoother, (struct note){NOTE_TRANSFORM, 11});
    if (!numbers)
        return;
    numbers[0] = first;
    numbers[1] = origin;
    vec3_store(numbers + 2, axes.x);
    vec3_store(numbers + 5, axes.y);
    vec3_store(numbers + 8, axes.z);
}

/* The transpose of covariance_transform's map, on a vector whose elements are `stride` apart. */
static void transform_back(const double *numbers, double *vector, ptrdiff_t stride)
{
    double *own = vector + (int)numbers[0] * stride;
    double *origin = vector + (int)numbers[1] * stride;
    const double before[3] = {own[0], own[stride], own[2 * stride]};
    for (int axis = 0; axis < 3; axis++) {
        own[axis * stride] = dot(numbers + 2 + 3 * axis, before, 3);
        origin[axis * stride] += before[axis] - own[axis * stride];
    }
}

static void undo_transform(struct smoother *smoother, const double *numbers)
{
    int size = smoother->size;
    transform_back(numbers, smoother->vector, 1);
    for (int row = 0; row < size; row++)
        transform_back(numbers, smoother->matrix + row * size, 1);
    for (int column = 0; column < size; column++)
        transform_back(numbers, smoother->matrix + column, size);
}

bool smoother_rewind(struct smoother *smoother, size_t mark)
{
    while (smoother->length > mark) {
        const double *end = smoother->tape + smoother->length - 1;
        struct note note;
        memcpy(&note, end, sizeof note);
        smoother->length -= note.count + 1;
        if (note.kind == NOTE_PREDICTION)
            undo_prediction(smoother, end - note.count);
        else if (note.kind == NOTE_MEASUREMENT)
            undo_measurement(smoother, end - note.count, end);
        else
            undo_transform(smoother, end - note.count);
    }
    return !smoother->broken;
}

/* product = L whitened */
static void apply_factor(const struct covariance *covariance, const double *whitened,
                         double *product)
{
    int errors = covariance->size;
    memset(product, 0, errors * sizeof *product);
    for (int column = 0; column < errors; column++)
        for (int row = column; row < errors; row++)
            product[row] =
                fma(covariance->matrix[column * errors + row], whitened[column], product[row]);
}

void smoother_correction(const struct smoother *smoother, double *correction)
{
    const struct covariance *covariance = smoother->covariance;
    int errors = covariance->size;
    double whitened[PADDED_LIMIT];
    for (int i = 0; i < errors; i++)
        whitened[i] = dot(covariance->matrix + i * errors + i, smoother->vector + i, errors - i);
    apply_factor(covariance, whitened, correction);
}

void smoother_spread(const struct smoother *smoother, const struct slope slopes[3],
                     double spread[3][3])
{
    int errors = smoother->covariance->size;
    double whitened[3][PADDED_LIMIT];
    double moved[3][PADDED_LIMIT]; /* P h' */
    for (int i = 0; i < 3; i++) {
        double weighed[PADDED_LIMIT];
        covariance_whiten(smoother->covariance, &slopes[i], whitened[i]);
        apply_factor(smoother->covariance, whitened[i], moved[i]);
        apply_matrix(smoother, moved[i], weighed);
        for (int k = 0; k <= i; k++)
            spread[i][k] = spread[k][i] =
                dot(whitened[i], whitened[k], errors) - dot(weighed, moved[k], errors);
    }
}
