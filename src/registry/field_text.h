/* Fields in words, for `shoal describe` and the manual's tables. */
#pragma once

#include "src/base/buffer.h"
#include "src/study/study.h"

/* The default as an experiment would give it, with its unit. */
const char *parameter_default(const struct parameter *field, struct pool *pool);

/* What it takes: a range, its categories or a table's columns. */
const char *parameter_choices(const struct parameter *field, struct pool *pool);

/* An output's unit or categories, and its dimension. */
const char *output_form(const struct output *field, struct pool *pool);
