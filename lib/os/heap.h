/* For the project's programs. The library itself leaves the program's allocator alone. */
#ifndef TX_OS_HEAP_H
#define TX_OS_HEAP_H

#include <malloc.h>

enum { TX_HEAP_OWN_MAPPING_BYTES = 1 << 20, TX_HEAP_SPARE_BYTES = 2 << 20 };

/* Left to itself, glibc raises both until even whole corpora come from a heap that never shrinks.
 */
static inline void tx_heap_fix_thresholds(void)
{
    mallopt(M_MMAP_THRESHOLD, TX_HEAP_OWN_MAPPING_BYTES);
    mallopt(M_TRIM_THRESHOLD, TX_HEAP_SPARE_BYTES);
}

#endif
