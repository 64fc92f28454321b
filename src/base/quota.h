/* Limits on this process's CPU time that no affinity mask shows. */
#pragma once

/* The cores' worth that its control groups allow, rounded up; or 0 if they set no limit. */
int quota_cores(void);
