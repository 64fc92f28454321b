/* What a model file's program is started with: its words, and the files in its folder. */
#pragma once

#include "src/model/model.h"

/* As written. The lists end with NULL. */
struct program {
    const char *command;
    const char **templates, **files;
};

/* Finds all of it from the model file's folder, and checks the placeholders. */
bool program_prepare(struct model *model, const struct program *program, const char *model_path,
                     struct pool *pool, struct error *error);

/* Makes the folder anew for one of a batch's runs. False, with errno, if it cannot. */
bool program_furnish(const struct batch *batch, int run, const char *folder);
