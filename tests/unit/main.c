/* Runs the CUnit suites: all of them, or those whose name contains the first argument. */
#include "src/base/cpu.h"
#include "tests/unit/unit.h"

#include <CUnit/Basic.h>
#include <stdio.h>
#include <stdlib.h>

enum { TEST_LIMIT = 2048 };

static struct test {
    const char *file;
    int lane_width;
    const char *name;
    void (*run)(void);
} tests[TEST_LIMIT];
static int test_count;

void unit_register(const char *file, int lane_width, const char *name, void (*test)(void))
{
    if (test_count == TEST_LIMIT)
        abort();
    tests[test_count++] = (struct test){file, lane_width, name, test};
}

void unit_near(double actual, double expected, double tolerance, const char *text, const char *file,
               int line)
{
    char message[512];
    snprintf(message, sizeof message, "%s is %.12g, not %.12g within %g", text, actual, expected,
             tolerance);
    CU_assertImplementation(fabs(actual - expected) <= tolerance, line, message, file, "",
                            CU_FALSE);
}

static void add(const struct test *test, const char *filter)
{
    enum isa isa = test->lane_width == 8   ? ISA_AVX512
                   : test->lane_width == 4 ? ISA_AVX2
                                           : ISA_GENERIC;
    char name[256];
    snprintf(name, sizeof name, "%s (%s)", test->file, isa_name(isa));
    if (!strstr(name, filter))
        return;
    if (!isa_available(isa)) {
        printf("skipped, as this CPU lacks the instructions: %s %s\n", name, test->name);
        return;
    }
    CU_pSuite suite = CU_get_suite(name);
    CU_add_test(suite ? suite : CU_add_suite(name, NULL, NULL), test->name, test->run);
}

int main(int argc, char **argv)
{
    if (CU_initialize_registry() != CUE_SUCCESS)
        return 1;
    for (int i = 0; i < test_count; i++)
        add(&tests[i], argc > 1 ? argv[1] : "");
    CU_basic_set_mode(CU_BRM_NORMAL);
    CU_basic_run_tests();
    bool passed = CU_get_number_of_failures() == 0 && CU_get_number_of_tests_run() > 0;
    CU_cleanup_registry();
    return passed ? 0 : 1;
}
