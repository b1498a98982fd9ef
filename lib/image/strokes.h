/* The routine behind every line of draw.h, for drawing many segments as one shape. */
#ifndef WS_IMAGE_STROKES_H
#define WS_IMAGE_STROKES_H

#include "image/draw.h"

typedef struct {
    const ws_vec2 *points;
    size_t count;
    enum { WS_JOIN_CHAIN, WS_JOIN_LOOP, WS_JOIN_PAIRS } joining;
} ws_strokes;

typedef struct {
    double width_px;
    ws_color color;
    bool hard; /* not anti-aliased */
} ws_pen;

void ws_draw_strokes(ws_image *image, const ws_strokes *strokes, const ws_pen *pen);

#endif
