/* Numbers and points as the cells of tables, for people and for programs. */
#pragma once

#include "src/base/text.h"
#include "src/result/summary.h"
#include "src/summary/grid.h"

#include <stdio.h>

/* To the second digit of `resolution`, or to four digits without one. NaN is a dash. */
struct number_text rounded(double number, double resolution, bool with_sign);

/* A cell for each dimension: a point's coordinates, or without them the headers. */
void put_point(struct grid *grid, const struct summary *summary, const char *const *coordinates);

/* A spreadsheet would run text that starts like a formula, so that gets an apostrophe first. */
void csv_text(FILE *to, const char *text, bool always_quoted);

/* Each is `before`, a key, and its value. Empty text and NaN are null. */
void json_key(const char *before, const char *key);
void json_text(const char *before, const char *key, const char *text);
void json_number(const char *before, const char *key, double number);

void json_string(const char *text);
void json_point(const struct summary *summary, uint64_t point);
