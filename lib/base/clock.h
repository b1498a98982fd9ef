#ifndef WS_BASE_CLOCK_H
#define WS_BASE_CLOCK_H

#include <time.h>

/* Milliseconds from an arbitrary start; never goes back. */
static inline double ws_clock_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec * 1e-6;
}

#endif
