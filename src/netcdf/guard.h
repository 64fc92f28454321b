/* After a fault of the file system, HDF5 1.10 may crash while it opens a file, and NetCDF 4.9 while
 * it closes one. Between these two calls, such a crash ends the process with a message instead. */
#pragma once

void guard_begin(const char *path, const char *doing);
void guard_end(void);
