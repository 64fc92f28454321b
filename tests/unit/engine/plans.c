/* Experiments, their points, shards and identities, and the registry's checks. */
#include "src/plan/identity.h"
#include "src/registry/registry.h"
#include "tests/unit/engine/support.h"

TEST(mistakes_name_their_line)
{
    const char *const cases[][2] = {
        {"", "toy.ini: [experiment] needs 'runs"},
        {"runs = 0", "toy.ini:3: runs = 0: write a whole number"},
        {"runs = 10,000", "toy.ini:3: runs"},
        {"runs = 10.000", "toy.ini:3: runs"},
        {"runs = 2e9", "toy.ini:3: at most 1e+09 runs a point can be stored"},
        {"runs = 1\nRUNS = 2", "toy.ini:4: runs is already set on line 3"},
        {"runs = 1\nsede = 2",
         "toy.ini:4: unknown key 'sede' in [experiment]; did you mean 'seed'?"},
        {"runs = 1\nconfidence = 95", "toy.ini:4: confidence = 95: write a level"},
        {"runs = 1\nbaseline = wid\n[case wide]",
         "toy.ini:4: baseline = wid: there is no such case; did you mean 'wide'?"},
        {"runs = 1\nprecision = hit",
         "toy.ini:4: precision = hit: write an output and a half-width"},
        {"runs = 1\nsampler = lhs\nprecision = hit 0.1",
         "toy.ini:5: precision cannot stop a Latin"},
        {"runs = 1\nsensitivity = on\n[parameters]\nx = 1", "toy.ini:4: sensitivity ranks"},
        {"runs = 1\njust words", "toy.ini:4: expected 'key = value'"},
        {"runs = 1\n[paramters]",
         "toy.ini:4: unknown section [paramters]; did you mean 'parameters'?"},
        {"runs = 1\n[case a]\n[case A]", "toy.ini:5: there is already a case"},
        {"runs = 1\n[parameters]\nsped = 1",
         "toy.ini:5: unknown parameter 'sped' for study toy; did you mean 'speed'?"},
        {"runs = 1\n[parameters]\nseed = 1", "toy.ini:5: seed belongs under [experiment]"},
        {"runs = 1\n[parameters]\nx = 1\n  x = 2", "toy.ini:6: x is already set on line 5"},
        {"runs = 1\n[case a]\nx = sweep(1, 2)", "toy.ini:5: a case cannot sweep x"},
        {"runs = 1\n[case a]\nx = 1\n[parameters]\nx = sweep(1, 2)",
         "toy.ini:5: a case cannot set x"},
        {"runs = 1\n[parameters]\nspeed = sweep(1, 6)",
         "toy.ini:5: speed = 6 m/s needs the lamp (at speed = 6)"},
        {"runs = 1\n[parameters]\nspeed = uniform(0, 5.5)", "% of the draws would be refused"},
        {"runs = 1\n[parameters]\nx = linspace(0, 1, 1001)\ny = linspace(0, 1, 1000)",
         "limit of 1000000 points"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        struct plan plan;
        struct error error = {0};
        CU_ASSERT_FALSE(toy_plan(&plan, &error, "%s", cases[i][0]));
        CU_ASSERT_EQUAL(error.status, EXIT_BAD_INPUT);
        ASSERT_CONTAINS(error.message, cases[i][1]);
        plan_free(&plan);
    }
}

TEST(titles_and_case_names_stay_as_written)
{
    struct plan plan;
    struct error error;
    CU_ASSERT_FATAL(toy_plan(&plan, &error,
                             "runs = 1 ; few\ntitle = Run #2; \"a\" <b>\n[case \"a # b\"] # c\n"
                             "[case %s]",
                             "a name far longer than the forty-nine characters that inih keeps"));
    CU_ASSERT_STRING_EQUAL(plan.settings->title, "Run #2; \"a\" <b>");
    CU_ASSERT_STRING_EQUAL(plan.experiment.case_names[0], "a # b");
    ASSERT_CONTAINS(plan.experiment.case_names[1], "that inih keeps");
    plan_free(&plan);
}

TEST(layout_of_the_file_changes_neither_identity_nor_points)
{
    struct plan one;
    struct plan other;
    struct error error;
    CU_ASSERT_FATAL(
        toy_plan(&one, &error, "runs = 1\n[parameters]\nx = sweep(1, 2)\ny = sweep(3, 4, 5)"));
    CU_ASSERT_FATAL(toy_plan(&other, &error,
                             "seed = 1\nruns = 9\ntitle = t\n[parameters]\nY = linspace(3, 5, 3)\n"
                             "speed = 100 cm/s # the default\nx = sweep(1.0, 2e0)"));
    CU_ASSERT_STRING_EQUAL(identity_of(&one, UNSHARDED, &one.pool),
                           identity_of(&other, UNSHARDED, &other.pool));
    CU_ASSERT(plan_point_in_file(&one, 1) == 1 && plan_point_in_file(&other, 1) == 3);
    plan_free(&one);
    plan_free(&other);
}

TEST(shards_cover_every_run_once_and_evenly)
{
    struct plan plan;
    struct error error;
    CU_ASSERT_FATAL(toy_plan(&plan, &error, "runs = 3\n[parameters]\ny = linspace(0, 1, 14)"));
    int covered[14][3] = {0};
    for (plan.shard = (struct shard){0, 7}; plan.shard.index < 7; plan.shard.index++) {
        uint64_t runs = 0;
        for (uint64_t point = 0; point < 14; point++) {
            struct block share = plan_share(&plan, point);
            for (uint64_t i = 0; i < share.count; i++, runs++)
                covered[point][share.first + i]++;
        }
        CU_ASSERT_EQUAL(runs, 6);
    }
    for (int i = 0; i < 14 * 3; i++)
        CU_ASSERT_EQUAL(covered[i / 3][i % 3], 1);
    plan_free(&plan);
}

TEST(built_in_studies_pass_the_registrys_check)
{
    for (const struct study *const *study = registry_studies(); *study; study++) {
        struct error error;
        if (!registry_check(*study, &error))
            ASSERT_CONTAINS(error.message, "no error");
        CU_ASSERT_PTR_NOT_NULL((*study)->simulate);
    }
}

TEST(the_registry_refuses_clashing_names)
{
    for (const char *const *name = WORDS("x", "sum_mean", "seed", "run", "status"); *name; name++) {
        struct output outputs[] = {toy_study.outputs[0], {*name, FIELD_REAL, "1", "help"}};
        struct study study = toy_study;
        study.outputs = outputs;
        study.output_count = 2;
        struct error error = {0};
        CU_ASSERT_FALSE(registry_check(&study, &error));
        ASSERT_CONTAINS(error.message, "is both");
    }
}
