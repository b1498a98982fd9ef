#include "base/cpu.h"

#include <stddef.h>

const char *const ws_cpu_names[] = {"scalar", "neon", "avx2", "avx512", NULL};

bool ws_cpu_supported(ws_cpu cpu)
{
#if defined(__x86_64__)
    if (cpu == WS_CPU_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
               __builtin_cpu_supports("bmi2");
    if (cpu == WS_CPU_AVX512)
        return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
               __builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("avx512bitalg") &&
               __builtin_cpu_supports("avx512vpopcntdq");
#elif defined(__aarch64__)
    if (cpu == WS_CPU_NEON)
        return true;
#endif
    return cpu == WS_CPU_SCALAR;
}

ws_cpu ws_cpu_best(void)
{
    int cpu = WS_CPU_AVX512;
    while (!ws_cpu_supported((ws_cpu)cpu))
        cpu--;
    return (ws_cpu)cpu;
}
