#include "daemon/audio/stale_semaphores.h"

#include <stdio.h>
#include <string.h>

int count_stale_semaphores(void)
{
    FILE *maps = fopen("/proc/self/maps", "re");
    if (!maps)
        return 0;
    int count = 0;
    for (char line[1024]; fgets(line, sizeof line, maps);)
        count += strstr(line, "/jack_sem.") && strstr(line, " (deleted)");
    fclose(maps);
    return count;
}
