/* Drawing on 8-bit images. Everything is clipped to the image, and a line's segments or a polygon
 * with a coordinate that is not finite are left out. Nothing here allocates. */
#ifndef WS_IMAGE_DRAW_H
#define WS_IMAGE_DRAW_H

#include "image/image.h"
#include "image/plane.h"

/* A one-channel image takes `red`. An opacity of 255 hides what was there. */
typedef struct {
    uint8_t red, green, blue, opacity;
} ws_color;

static inline ws_color ws_color_faded(ws_color color, double share)
{
    color.opacity = (uint8_t)(color.opacity * share);
    return color;
}

/* Anti-aliased, with round ends and joints. A pixel is blended once, however often the line passes
 * over it. A single point gives a disc. */
void ws_draw_polyline(ws_image *image, const ws_vec2 *points, size_t count, bool closed,
                      double width_px, ws_color color);
void ws_draw_line(ws_image *image, ws_vec2 from, ws_vec2 to, double width_px, ws_color color);
void ws_draw_box(ws_image *image, ws_box2d box, double width_px, ws_color color);

/* The pixels whose centres are inside, by the even-odd rule. A centre on a left or top edge is
 * inside and one on a right or bottom edge is not, so neighbouring shapes share no pixel. */
void ws_fill_polygon(ws_image *image, const ws_vec2 *points, size_t count, ws_color color);
void ws_fill_box(ws_image *image, ws_box2d box, ws_color color);

/* For masks, with hard edges: the pixels within half the width of a line, or inside a polygon. */
void ws_mask_polyline(ws_image *mask, const ws_vec2 *points, size_t count, bool closed,
                      double width_px, uint8_t value);
void ws_mask_polygon(ws_image *mask, const ws_vec2 *points, size_t count, uint8_t value);

/* One line of ASCII; any other character shows as '?'. `at` is the left end of the baseline and
 * `size_px` the height of capitals, legible from 7. Descenders reach a third of it lower. */
void ws_draw_text(ws_image *image, ws_vec2 at, double size_px, const char *text, ws_color color);
double ws_text_width(const char *text, double size_px);

#endif
