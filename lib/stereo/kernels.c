#include "stereo/kernels.h"

const ws_stereo_kernels *ws_stereo_kernels_for(ws_cpu cpu)
{
    switch (cpu) {
#if defined(__x86_64__)
    case WS_CPU_AVX2:
        return &ws_stereo_kernels_avx2;
    case WS_CPU_AVX512:
        return &ws_stereo_kernels_avx512;
#elif defined(__aarch64__)
    case WS_CPU_NEON:
        return &ws_stereo_kernels_neon;
#endif
    default:
        return &ws_stereo_kernels_scalar;
    }
}

size_t ws_sweep_scratch_size(int tiles_across, size_t candidates)
{
    size_t features = (size_t)2 * tiles_across * WS_TILE * WS_FEATURE_PLANES;
    return features + candidates * WS_TILE;
}
