/* Finds the Python package, and an interpreter that can run it. */
#pragma once

#include "src/base/buffer.h"

/* Python that takes the package's folder as its first argument, in place of the current one on the
 * path. */
#define PYTHON_OPENING "import sys; sys.path[:] = [p for p in [sys.argv.pop(1)] + sys.path if p]; "

/* Beside an installed program, or in the checkout above a built one; else "" for Python to find. */
const char *python_package_folder(struct pool *pool);

/* $PYTHON, or else the first of python3 and the system's, if it has these modules; or NULL. */
const char *python_with(const char *modules);
