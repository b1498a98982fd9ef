#include "image/draw.h"

#include <string.h>

#include "base/numeric.h"
#include "image/strokes.h"

enum { OPAQUE = 255 };

/* Whole pixels, both ends included; empty if last < first. */
typedef struct {
    int first, last;
} span;

static span span_within(double low, double high, int size)
{
    return (span){(int)ceil(WS_CLAMP(low, 0, size)), (int)floor(WS_CLAMP(high, -1, size - 1))};
}

static span span_union(span a, span b)
{
    return (span){WS_MIN(a.first, b.first), WS_MAX(a.last, b.last)};
}

static bool is_finite(ws_vec2 point)
{
    return isfinite(point.x + point.y);
}

static span rows_of(const ws_image *image, const ws_vec2 *points, size_t count, double margin)
{
    double top = INFINITY, bottom = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        top = fmin(top, points[i].y);
        bottom = fmax(bottom, points[i].y);
    }
    return span_within(top - margin, bottom + margin, image->height);
}

/* Blends the colour into a row by each pixel's coverage, and clears that for the next row. */
static void blend_row(ws_image *image, int y, span columns, uint8_t *coverage, ws_color color)
{
    const uint8_t samples[] = {color.red, color.green, color.blue};
    int channels = WS_MIN(image->channels, (int)WS_COUNT_OF(samples));
    for (int x = columns.first; x <= columns.last; x++) {
        if (!coverage[x])
            continue;
        int share = (coverage[x] * color.opacity + OPAQUE / 2) / OPAQUE;
        uint8_t *pixel = ws_row_u8(image, y) + (size_t)x * image->channels;
        for (int c = 0; c < channels; c++)
            pixel[c] = (samples[c] * share + pixel[c] * (OPAQUE - share) + OPAQUE / 2) / OPAQUE;
        coverage[x] = 0;
    }
}

/* The columns of row `y` that may lie within `reach` of a segment. */
static span columns_near(ws_vec2 from, ws_vec2 to, int y, double reach, int width)
{
    if (WS_MIN(from.y, to.y) > y + reach || WS_MAX(from.y, to.y) < y - reach || !is_finite(from) ||
        !is_finite(to))
        return (span){width, -1};
    double enter = 0, leave = 1, rise = to.y - from.y;
    if (rise != 0) {
        enter = WS_CLAMP((y - reach - from.y) / rise, 0, 1);
        leave = WS_CLAMP((y + reach - from.y) / rise, 0, 1);
    }
    double a = ws_vec2_mix(from, to, enter).x, b = ws_vec2_mix(from, to, leave).x;
    return span_within(WS_MIN(a, b) - reach, WS_MAX(a, b) + reach, width);
}

static uint8_t pen_coverage(const ws_pen *pen, double distance)
{
    double inside = pen->width_px / 2 - distance;
    if (pen->hard)
        return inside >= 0 ? OPAQUE : 0;
    return (uint8_t)(OPAQUE * WS_CLAMP(inside + 0.5, 0, 1) + 0.5);
}

void ws_draw_strokes(ws_image *image, const ws_strokes *strokes, const ws_pen *pen)
{
    const ws_vec2 *points = strokes->points;
    size_t count = strokes->count, step = strokes->joining == WS_JOIN_PAIRS ? 2 : 1;
    size_t end = strokes->joining == WS_JOIN_LOOP || count < 2 ? count : count - 1;
    double reach = pen->width_px / 2 + 0.5;
    uint8_t coverage[WS_MAX_IMAGE_SIDE];
    memset(coverage, 0, (size_t)image->width);

    span rows = rows_of(image, points, count, reach);
    for (int y = rows.first; y <= rows.last; y++) {
        span touched = {image->width, -1};
        for (size_t i = 0; i < end; i += step) {
            ws_vec2 from = points[i], to = points[i + 1 < count ? i + 1 : 0];
            span columns = columns_near(from, to, y, reach, image->width);
            for (int x = columns.first; x <= columns.last; x++) {
                uint8_t share = pen_coverage(pen, ws_segment_distance((ws_vec2){x, y}, from, to));
                coverage[x] = WS_MAX(coverage[x], share);
            }
            touched = span_union(touched, columns);
        }
        blend_row(image, y, touched, coverage, pen->color);
    }
}

void ws_draw_polyline(ws_image *image, const ws_vec2 *points, size_t count, bool closed,
                      double width_px, ws_color color)
{
    ws_draw_strokes(image, &(ws_strokes){points, count, closed ? WS_JOIN_LOOP : WS_JOIN_CHAIN},
                    &(ws_pen){width_px, color, .hard = false});
}

void ws_mask_polyline(ws_image *mask, const ws_vec2 *points, size_t count, bool closed,
                      double width_px, uint8_t value)
{
    ws_draw_strokes(mask, &(ws_strokes){points, count, closed ? WS_JOIN_LOOP : WS_JOIN_CHAIN},
                    &(ws_pen){width_px, {value, value, value, OPAQUE}, .hard = true});
}

void ws_draw_line(ws_image *image, ws_vec2 from, ws_vec2 to, double width_px, ws_color color)
{
    ws_draw_polyline(image, (ws_vec2[]){from, to}, 2, false, width_px, color);
}

void ws_draw_box(ws_image *image, ws_box2d box, double width_px, ws_color color)
{
    ws_vec2 corners[] = {{box.x1, box.y1}, {box.x2, box.y1}, {box.x2, box.y2}, {box.x1, box.y2}};
    ws_draw_polyline(image, corners, 4, true, width_px, color);
}

/* Flips `flips` at the first column right of each edge that crosses row `y`. */
static span mark_crossings(const ws_vec2 *points, size_t count, int y, int width, uint8_t *flips)
{
    span touched = {width, -1};
    for (size_t i = 0, before = count - 1; i < count; before = i++) {
        bool falls = points[before].y < points[i].y;
        ws_vec2 top = points[falls ? before : i], bottom = points[falls ? i : before];
        if (top.y > y || bottom.y <= y)
            continue;
        double x = top.x + (y - top.y) * (bottom.x - top.x) / (bottom.y - top.y);
        int column = (int)ceil(WS_CLAMP(x, 0, width));
        if (column < width)
            flips[column] ^= OPAQUE;
        touched = span_union(touched, (span){column, WS_MIN(column, width - 1)});
    }
    return touched;
}

void ws_fill_polygon(ws_image *image, const ws_vec2 *points, size_t count, ws_color color)
{
    for (size_t i = 0; i < count; i++)
        if (!is_finite(points[i]))
            return;
    uint8_t coverage[WS_MAX_IMAGE_SIDE];
    memset(coverage, 0, (size_t)image->width);

    span rows = rows_of(image, points, count, 0);
    for (int y = rows.first; y <= rows.last; y++) {
        span columns = mark_crossings(points, count, y, image->width, coverage);
        for (int x = columns.first; x < columns.last; x++)
            coverage[x + 1] ^= coverage[x];
        blend_row(image, y, columns, coverage, color);
    }
}

void ws_fill_box(ws_image *image, ws_box2d box, ws_color color)
{
    ws_vec2 corners[] = {{box.x1, box.y1}, {box.x2, box.y1}, {box.x2, box.y2}, {box.x1, box.y2}};
    ws_fill_polygon(image, corners, 4, color);
}

void ws_mask_polygon(ws_image *mask, const ws_vec2 *points, size_t count, uint8_t value)
{
    ws_fill_polygon(mask, points, count, (ws_color){value, value, value, OPAQUE});
}
