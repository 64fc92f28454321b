/* Prints one core's peak rate of double-precision fused multiply-adds, two operations each. */
#include "src/base/clock.h"
#include "src/base/cpu.h"

#include <math.h>
#include <stdio.h>

LANE_DECLARE(double, multiply_add, (long rounds));

int main(void)
{
    enum isa isa;
    struct error error;
    if (!isa_choose(&isa, &error))
        return EXIT_FAILED;
    double best = 0;
    for (int attempt = 0; attempt < 200; attempt++) {
        double start = clock_seconds();
        double operations = LANE_VARIANT(multiply_add, isa)(500000);
        best = fmax(best, operations / (clock_seconds() - start));
    }
    printf("peak_gflops %g\n", best / 1e9);
    return EXIT_DONE;
}
