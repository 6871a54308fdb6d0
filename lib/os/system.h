/* The machine and the process: every call of the library that only Linux or glibc has. */
#ifndef TX_OS_SYSTEM_H
#define TX_OS_SYSTEM_H

#include <stddef.h>
#include <stdint.h>

/* In bytes. */
size_t tx_physical_memory(void);
/* What is resident and not shared, as JACK's 107 MB segment is. Never waits on a disk. */
double tx_private_megabytes(void);
/* A number that differs from run to run, and may be negative. Never waits. */
int32_t tx_entropy(void);
/* Those that this thread may run on. */
int tx_core_count(void);
/* Of the calling thread; unique on the machine. */
int tx_thread_id(void);

/* Makes `target` another descriptor of the same file, which programs that we start do not get. */
void tx_descriptor_replace(int target, int descriptor);
/* Asks for huge pages under as much of the memory as they fit. */
void tx_prefer_huge_pages(void *memory, size_t bytes);

enum { TX_HEAP_SPARE_BYTES = 2 << 20 };

/* For programs: the library leaves the allocator alone. Left to itself, glibc raises its thresholds
 * until even whole corpora come from a heap that never shrinks. */
void tx_heap_fix_thresholds(int spare_bytes);

#endif
