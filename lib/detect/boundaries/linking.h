/* From verified candidates to whole boundaries: keeps the stretches that the verifier believes,
 * drops what two scans both found, and joins ends that continue each other (Ghidini 3.6.1, 3.6.3).
 */
#ifndef WS_DETECT_BOUNDARIES_LINKING_H
#define WS_DETECT_BOUNDARIES_LINKING_H

#include "detect/boundaries/station.h"

/* The most that one station counts for a line, and against it, in log odds. */
#define WS_MOST_FOR 2.5f
#define WS_MOST_AGAINST (-2.0f)

typedef struct {
    ws_stretch stretch;
    double strength;
    int next; /* the piece that continues it, or -1 */
    bool continues_another;
} ws_piece;

/* All zeros is empty; keeps its buffers between frames. */
typedef struct {
    ws_stations stations; /* moved to their true feet */
    ws_stretches chains;

    WS_ARRAY(ws_piece) pieces;
} ws_chains;

/* Gaps of up to `max_gap_m` are closed, and longer ones in proportion beyond 10 m. */
ws_status ws_chains_link(ws_chains *chains, const ws_stations *stations, const ws_stretches *lines,
                         double separation_m, double max_gap_m);
void ws_chains_release(ws_chains *chains);

#endif
