/* Rectified pairs are rarely in line to better than half a pixel, and along a slanting edge, such
 * as a lane mark, that becomes a false ridge of a pixel or more in disparity. The offset is smooth,
 * so it is measured from a first match and taken out of the right image. */
#ifndef WS_STEREO_ROW_OFFSETS_H
#define WS_STEREO_ROW_OFFSETS_H

#include "stereo/workers.h"

enum { WS_ROW_OFFSET_TERMS = 6 };

/* How much lower the right image shows a point, as a share of the image's height: a quadratic in
 * the position there. */
typedef struct {
    double c[WS_ROW_OFFSET_TERMS];
} ws_row_offsets;

/* Sees offsets of up to about a pixel of these images. All zeros where the evidence is poor. */
ws_row_offsets ws_measure_row_offsets(ws_workers *workers, const ws_image *left,
                                      const ws_image *right, const ws_image *disparity);
/* The image may be of another size than those measured. */
ws_status ws_remove_row_offsets(ws_workers *workers, const ws_row_offsets *offsets,
                                const ws_image *right, ws_image *aligned);

#endif
