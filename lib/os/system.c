#include "os/system.h"

#include <fcntl.h>
#include <malloc.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

enum { HUGE_PAGE_BYTES = 2 << 20, OWN_MAPPING_BYTES = 1 << 20 };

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

int tx_core_count(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

int tx_thread_id(void)
{
    return gettid();
}

void tx_descriptor_replace(int target, int descriptor)
{
    dup3(descriptor, target, O_CLOEXEC);
}

void tx_prefer_huge_pages(void *memory, size_t bytes)
{
    const size_t skipped = -(uintptr_t)memory % HUGE_PAGE_BYTES;
    if (bytes >= skipped + HUGE_PAGE_BYTES)
        madvise((char *)memory + skipped, (bytes - skipped) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES,
                MADV_HUGEPAGE);
}

void tx_heap_fix_thresholds(int spare_bytes)
{
    mallopt(M_MMAP_THRESHOLD, OWN_MAPPING_BYTES);
    mallopt(M_TRIM_THRESHOLD, spare_bytes);
}
