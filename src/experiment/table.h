/* Input tables, from CSV as people and spreadsheets save it. */
#pragma once

#include "src/experiment/input.h"

/* Parses text from decode_text by the field's format, and adds the table to the input. `reading`
 * starts as {0}, and its remarks are the caller's to free. */
bool table_parse(struct input *input, const struct parameter *field, const char *path,
                 const char *text, struct table **table, struct table_reading *reading,
                 struct error *error);
