/* The manner of drawing that both views share. */
#ifndef OVERLAY_CANVAS_H
#define OVERLAY_CANVAS_H

#include "scene.h"

/* Marks are drawn in this order. */
enum { LAYER_AREAS, LAYER_DETECTIONS, LAYER_TRUTH, LAYER_COUNT };

typedef struct {
    ws_image *image;
    double scale;             /* of strokes and text, so that they suit the image's size */
    WS_ARRAY(ws_box2d) taken; /* by captions; the owner releases it */
} canvas;

canvas canvas_on(ws_image *image);
int layer_of(const mark *item);
double canvas_text_size(const canvas *on);

/* A detection is a solid line with a dark rim and truth a dashed one. `weight` 1 is a main line. */
void canvas_stroke(const canvas *on, const mark *item, const ws_vec2 *points, size_t count,
                   bool closed, double weight);
/* Tints a detection's inside. */
void canvas_tint(const canvas *on, const mark *item, const ws_vec2 *points, size_t count);
/* Just above `anchor` or near that, unless other captions have taken the room. */
ws_status canvas_caption(canvas *on, const mark *item, ws_vec2 anchor);

#endif
