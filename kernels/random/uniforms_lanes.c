/* Opens a stream for each of many runs and takes one draw from it. */
#include "kernels/random/samplers.h"
#include "kernels/random/stream.h"

enum { GROUP = 16 }; /* lanes */

/* The steps of stream_open, but for the increment, which a first draw does not use. Each is a loop
 * of its own: together they are a chain of nine multiplications, too long for a processor to
 * overlap with the next run's, above all under AVX2, which builds each from halves. */
LANE_INLINE void draw_group(uint64_t key, const uint64_t *runs, int lanes, double *values)
{
    lane_bits base[GROUP], high[GROUP], low[GROUP];
    for (int i = 0; i < lanes; i++) {
        lane_bits numbers;
        memcpy(&numbers, runs + i * LANE_WIDTH, sizeof numbers);
        base[i] = key + lane_bits_multiply(numbers, GOLDEN_GAMMA);
    }
    for (int i = 0; i < lanes; i++)
        base[i] = hash_begin(base[i]);
    for (int i = 0; i < lanes; i++)
        base[i] = hash_end(base[i]);
    for (int i = 0; i < lanes; i++) {
        high[i] = hash_begin(base[i] + GOLDEN_GAMMA);
        low[i] = hash_begin(base[i] + 2 * GOLDEN_GAMMA);
    }
    for (int i = 0; i < lanes; i++) {
        high[i] = hash_end(high[i]);
        low[i] = hash_end(low[i]);
    }
    for (int i = 0; i < lanes; i++) {
        stream source = {high[i], low[i]};
        lane_store(values + i * LANE_WIDTH, stream_uniform(&source));
    }
}

void LANE_NAME(first_uniforms)(uint64_t key, const uint64_t *runs, int count, double *values)
{
    int done = 0;
    while (done + LANE_WIDTH <= count) {
        int lanes = (count - done) / LANE_WIDTH < GROUP ? (count - done) / LANE_WIDTH : GROUP;
        draw_group(key, runs + done, lanes, values + done);
        done += lanes * LANE_WIDTH;
    }
    if (done < count)
        first_uniforms_generic(key, runs + done, count - done, values + done);
}
