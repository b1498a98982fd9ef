/* KITTI's lists of frame times. */
#ifndef WS_FORMATS_TIMES_H
#define WS_FORMATS_TIMES_H

#include "base/memory.h"

/* Appends the time of each line. Seconds (times.txt) are taken as they are; dates
 * (timestamps.txt) count from the first. */
ws_status ws_times_read(const char *path, ws_doubles *times_ms);

#endif
