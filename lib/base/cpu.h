/* Which vector instructions to use. Every choice gives the same output. */
#ifndef WS_BASE_CPU_H
#define WS_BASE_CPU_H

#include <stdbool.h>

/* WS_CPU_AVX512 means Ice Lake's set, with VBMI and the population counts. */
typedef enum { WS_CPU_SCALAR, WS_CPU_NEON, WS_CPU_AVX2, WS_CPU_AVX512 } ws_cpu;

/* By ws_cpu, ending in NULL. */
extern const char *const ws_cpu_names[];

bool ws_cpu_supported(ws_cpu cpu);
ws_cpu ws_cpu_best(void);

/* Marks a static function of plain loops for the compiler to build a second time with AVX2; the
 * loader picks. The sanitizers' run times cannot start under such a loader. */
#if defined(__x86_64__) && !defined(__clang__) && !defined(WS_SANITIZED)
#define WS_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define WS_VECTORISED
#endif

#endif
