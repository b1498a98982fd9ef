/* How far each pixel lies under the road about it. */
#ifndef WS_DETECT_SURFACE_SAG_H
#define WS_DETECT_SURFACE_SAG_H

#include "image/image.h"

/* Replaces `sag` with how far `map` lies under a polynomial of degree 1 or 2 in x and y, fitted
 * to the pixels of the mask `on_road` (all if NULL) that lie within `limit_sigmas` of it. Sets
 * their deviation; NaN if too few have a value. */
ws_status ws_sag_under_road(const ws_image *map, int degree, double limit_sigmas,
                            const ws_image *on_road, ws_image *sag, double *noise);

#endif
