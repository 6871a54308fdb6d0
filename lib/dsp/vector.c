#include "dsp/vector.h"

#include <stdlib.h>
#include <string.h>

TxVectorPath tx_vector_path(void)
{
    const char *ceiling = getenv("TEXTURED_VECTOR");
    if (ceiling && strcmp(ceiling, "portable") == 0)
        return TX_PORTABLE;
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return TX_AVX2;
#endif
    return TX_PORTABLE;
}
