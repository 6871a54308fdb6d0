#include "os/system.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

size_t tx_physical_memory(void)
{
    const uint64_t bytes = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)getpagesize();
    return bytes < SIZE_MAX ? (size_t)bytes : SIZE_MAX;
}

double tx_private_megabytes(void)
{
    char line[128] = "";
    FILE *file = fopen("/proc/self/statm", "re");
    if (!file)
        return 0;
    char *next = fgets(line, sizeof line, file) ? strchr(line, ' ') : NULL;
    fclose(file);
    if (!next)
        return 0;
    const double resident = (double)strtoull(next, &next, 10);
    const double shared = (double)strtoull(next, NULL, 10);
    return (resident - shared) * getpagesize() / (1 << 20);
}

int32_t tx_entropy(void)
{
    int32_t bits = 0;
    if (getrandom(&bits, sizeof bits, GRND_NONBLOCK) != sizeof bits)
        bits = (int32_t)((time(NULL) ^ getpid()) & INT32_MAX);
    return bits;
}
