/* A command's outputs, among the lines that it prints. */
#pragma once

#include "src/model/model.h"

/* A regular expression with one group, which lasts as long as the process. */
bool printout_compile(const char *pattern, struct pool *pool, regex_t **compiled,
                      struct error *error);

/* Gives one of a batch's runs its outputs, each from the last line that has it. It cuts up the
 * text.
 */
bool printout_read(const struct batch *batch, int run, struct buffer *text, struct error *error);
