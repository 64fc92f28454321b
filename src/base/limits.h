/* The engine's limits. docs/limits.md states them. */
#pragma once

#define EXPERIMENT_BYTE_LIMIT (4 << 20)
#define TABLE_BYTE_LIMIT (128 << 20)
#define TABLE_ROW_LIMIT 1000000
#define CASE_LIMIT 1000 /* as sections */
#define CASE_ROW_LIMIT 100000
#define FIELD_LIMIT \
    256 /* of a plugin's parameters or outputs, or of variables or derived outputs */
#define CATEGORY_LIMIT 100
#define NAME_LENGTH_LIMIT 64
#define FORMULA_LENGTH_LIMIT 1000
#define FORMULA_DEPTH_LIMIT 32
#define SWEEP_LIMIT 16
#define POINT_LIMIT 1000000
#define RUN_LIMIT 1e12       /* per point */
#define STORED_RUN_LIMIT 1e9 /* per point, with store = runs */
#define FACTOR_LIMIT 32      /* sampled parameters, under sobol or with sensitivity */
#define SEARCH_LIMIT 20      /* searched values */
#define SEARCH_RUN_LIMIT 1e8 /* per point */
#define SEARCH_POINT_LIMIT 10000
#define ROW_VALUE_LIMIT 1e6 /* values that one run stores */
#define TALLY_SUM_LIMIT 5e5 /* sums kept for one point's statistics */
#define OUTPUT_LIMIT 1e100  /* a larger magnitude counts as not finite */
#define THREAD_LIMIT 1024   /* per rank */
#define SHARD_LIMIT 100000
