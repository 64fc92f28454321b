/* make/compile.mk compiles this again whenever any source changes. */
#include "src/base/build.h"

#ifndef SHOAL_SOURCES
#define SHOAL_SOURCES "unknown"
#endif

const char *build_sources(void)
{
    return "cksum " SHOAL_SOURCES;
}
