/* Input tables, from CSV as people and spreadsheets save it. */
#pragma once

#include "src/experiment/input.h"

/* Parses text from decode_text by the field's format, and adds the table to the input. */
bool table_parse(struct input *input, const struct parameter *field, const char *path,
                 const char *text, struct table **table, struct error *error);
