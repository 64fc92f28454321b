/* {{NAME}} in commands and templates, and the values that a program gets. */
#pragma once

#include "src/model/model.h"

/* Marks the parameters that a text names, and after them the seed. */
bool placeholders_find(const struct study *study, const char *text, bool *is_used,
                       struct error *error);

char *placeholders_fill(const struct batch *batch, int run, const char *text, struct pool *pool);

/* A parameter's value: a category by its name, and a switch as 1 or 0. */
void placeholders_print(const struct batch *batch, int run, int parameter, struct buffer *text);

/* From 1 to 2^31 - 2. Up to 10^9 runs, and the extra noise of each, have different ones. */
uint32_t placeholders_seed(const struct batch *batch, int run);
