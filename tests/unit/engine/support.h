/* A small study with every kind of field, and plans made from text. */
#pragma once

#include "src/methods/methods.h"
#include "tests/unit/unit.h"

/* sum = x + y + noise N(0, 1);  hit = x < chance;  rare = the same, typed as a real number;
 * both = x < chance and y + noise < 0;  loss = 5, and y + noise more where x < chance. */
enum { TOY_SUM, TOY_HIT, TOY_RARE, TOY_BOTH, TOY_LOSS };
extern const struct study toy_study;

const struct parameter *toy_parameter(const char *name);

/* The variable `day` may draw rows of days.csv, which has the columns `number` and `square`. */
enum { TOY_DAYS = 300 };

/* The plan of "[experiment] study = toy" followed by this text, or false with the error. */
bool toy_plan(struct plan *plan, struct error *error, const char *format, ...) PRINTF_LIKE(3);

void assert_contains(const char *text, const char *part, const char *file, int line);
#define ASSERT_CONTAINS(text, part) assert_contains(text, part, __FILE__, __LINE__)
