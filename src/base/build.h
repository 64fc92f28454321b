/* What this program was built from. */
#pragma once

/* A checksum of its source files. */
const char *build_sources(void);
