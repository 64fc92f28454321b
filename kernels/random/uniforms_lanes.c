/* Opens a stream for each of many runs and takes one draw from it. */
#include "kernels/random/samplers.h"
#include "kernels/random/stream.h"

void LANE_NAME(first_uniforms)(uint64_t key, const uint64_t *runs, int count, double *values)
{
    int done = 0;
    for (; done + LANE_WIDTH <= count; done += LANE_WIDTH) {
        lane_bits numbers;
        memcpy(&numbers, runs + done, sizeof numbers);
        stream source = stream_open(lane_bits_of(key), numbers);
        lane_store(values + done, stream_uniform(&source));
    }
    if (done < count)
        first_uniforms_generic(key, runs + done, count - done, values + done);
}
