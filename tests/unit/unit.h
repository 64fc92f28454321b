/* How a file of CUnit tests declares itself. The file's name is the suite's. */
#pragma once

#include "kernels/lanes/lane.h"

#include <CUnit/CUnit.h>

void unit_register(const char *file, int lane_width, const char *name, void (*test)(void));
void unit_near(double actual, double expected, double tolerance, const char *text, const char *file,
               int line);

/* TEST(name) { ... }. In a *_lanes.c file it runs once per instruction set that the CPU has. */
#define TEST(name)                                                 \
    static void name(void);                                        \
    __attribute__((constructor)) static void register_##name(void) \
    {                                                              \
        unit_register(__FILE__, LANE_WIDTH, #name, name);          \
    }                                                              \
    static void name(void)

/* Fails on NaN too, and prints both numbers. */
#define ASSERT_NEAR(actual, expected, tolerance) \
    unit_near(actual, expected, tolerance, #actual, __FILE__, __LINE__)
