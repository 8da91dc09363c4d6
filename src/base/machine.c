#include "base/machine.h"

#include "base/arena.h"
#include "base/numeric.h"
#include "base/text.h"

#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

double qv_memory_limit(void)
{
    static const char *const container_limits[] = {"/sys/fs/cgroup/memory.max",
                                                   "/sys/fs/cgroup/memory/memory.limit_in_bytes"};
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE), value;
    for (int i = 0; i < QV_COUNT(container_limits); i++) {
        char text[32];
        FILE *file = fopen(container_limits[i], "re");
        if (file && fgets(text, sizeof text, file) && qv_scan_number(text, &value))
            bytes = qv_min(bytes, value);
        if (file)
            fclose(file);
    }
    struct rlimit own;
    return getrlimit(RLIMIT_AS, &own) == 0 && own.rlim_cur != RLIM_INFINITY ? qv_min(bytes, (double)own.rlim_cur)
                                                                            : bytes;
}
