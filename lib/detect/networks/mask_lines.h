/* Polylines along the ridges of a map of probabilities.
 *
 * From the most probable pixel not yet explained, a line is walked both ways, each step towards the
 * most probability a little ahead. That keeps to a ridge's middle, crosses short dips, and gives
 * one smooth line where a skeleton would have spurs. Lengths are in pixels of the map. */
#ifndef WS_DETECT_MASK_LINES_H
#define WS_DETECT_MASK_LINES_H

#include "base/config.h"
#include "image/image.h"
#include "image/plane.h"

typedef struct {
    double seed_probability, min_probability;
    double look_ahead_px, spacing_px, min_length_px;
} ws_mask_line_config;

extern const ws_config_field ws_mask_line_config_fields[];

typedef struct {
    ws_polyline points;
    double score; /* the mean probability along it */
} ws_mask_line;

typedef struct {
    float probability;
    int pixel;
} ws_line_seed;

/* All zeros is empty; keeps its buffers between calls. */
typedef struct {
    WS_ARRAY(ws_mask_line) lines;
    WS_ARRAY(ws_line_seed) seeds;
    ws_image explained;
    ws_polyline walked;
} ws_mask_tracer;

/* Replaces the tracer's lines, strongest first. */
ws_status ws_mask_trace(ws_mask_tracer *tracer, const ws_image *probabilities,
                        const ws_mask_line_config *config);
void ws_mask_tracer_release(ws_mask_tracer *tracer);

#endif
