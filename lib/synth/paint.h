/* What is drawn on the road: lane lines, crosswalks, parking bays and the joints between slabs. */
#ifndef WS_SYNTH_PAINT_H
#define WS_SYNTH_PAINT_H

#include "synth/mesh.h"
#include "synth/texture.h"

/* WS_PAINT_OWN is the stripe's `tint`: a repair, a gutter, or another paving. */
typedef enum { WS_PAINT_WHITE, WS_PAINT_YELLOW, WS_PAINT_TAR, WS_PAINT_OWN } ws_paint_color;

/* A band along the road. A wide one with short dashes is a row of lines across it. */
typedef struct {
    double across_m, width_m;
    double from_m, to_m;
    double period_m, dash_m; /* a period of 0 is a solid line */
    ws_paint_color color;
    ws_tint tint;
    double wear; /* 0 is fresh, 1 nearly gone */
    bool lane;   /* it gets a label */
} ws_stripe;

enum { WS_MAX_STRIPES = 40 };

typedef struct {
    ws_stripe stripes[WS_MAX_STRIPES];
    int count;
} ws_paint;

/* A solid white lane line without ends, for the caller to alter. */
ws_stripe ws_lane_stripe(double across_m);
/* Stripes beyond the limit are left out. */
void ws_paint_add(ws_paint *paint, ws_stripe stripe);
void ws_paint_add_crosswalk(ws_paint *paint, double along_m, double right_m, double left_m,
                            double wear);
/* The road's tint with the paint on it; u is along the road and v across. */
ws_tint ws_paint_over(const ws_paint *paint, const ws_noise *noise, const ws_footprint *at,
                      ws_tint road);

#endif
