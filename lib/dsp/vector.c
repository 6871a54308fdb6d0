#include "dsp/vector.h"

#include <stdlib.h>
#include <string.h>

static TxVectorPath widest_path(void)
{
#if defined(__x86_64__)
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return TX_PORTABLE;
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                   __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw")
               ? TX_AVX512
               : TX_AVX2;
#else
    return TX_PORTABLE;
#endif
}

TxVectorPath tx_vector_path(void)
{
    static const char *const names[TX_VECTOR_PATHS] = {"portable", "avx2", "avx512"};
    const TxVectorPath widest = widest_path();
    const char *ceiling = getenv("TEXTURED_VECTOR");
    for (TxVectorPath path = TX_PORTABLE; ceiling && path < widest; path++)
        if (strcmp(ceiling, names[path]) == 0)
            return path;
    return widest;
}
