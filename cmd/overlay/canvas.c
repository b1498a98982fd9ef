#include "canvas.h"

#include "base/numeric.h"

/* Pixels are at a scale of 1, which an image of this area or less has. */
static const double PLAIN_AREA_PX = 1242 * 400;
static const double LINE_PX = 2.6, RIM_PX = 1.0, TRUTH_LINE_PX = 1.3, DASH_PX = 6;
static const double TEXT_PX = 9.5, PADDING_PX = 3;
static const double TINT_OPACITY = 0.2;
static const ws_color RIM = {0, 0, 0, 110}, PLATE = {14, 17, 23, 205};

enum { MAX_DASHES_PER_SEGMENT = 4096 };

canvas canvas_on(ws_image *image)
{
    return (canvas){image, WS_MAX(1, sqrt((double)ws_image_pixels(image) / PLAIN_AREA_PX)), {0}};
}

int layer_of(const mark *item)
{
    return item->truth ? LAYER_TRUTH : item->is_area ? LAYER_AREAS : LAYER_DETECTIONS;
}

double canvas_text_size(const canvas *on)
{
    return TEXT_PX * on->scale;
}

/* `travelled` is the length of the line before this segment, in dashes. */
static void dash_segment(const canvas *on, ws_vec2 from, ws_vec2 to, double *travelled,
                         ws_color color)
{
    double length = ws_vec2_distance(from, to) / (DASH_PX * on->scale);
    if (!(length > 0))
        return;
    length = WS_MIN(length, MAX_DASHES_PER_SEGMENT);
    double phase = fmod(*travelled, 2), width = TRUTH_LINE_PX * on->scale;
    for (int start = 0; start < phase + length; start += 2) {
        double first = WS_MAX(start - phase, 0), last = WS_MIN(start + 1 - phase, length);
        if (last <= first)
            continue;
        ws_vec2 a = ws_vec2_mix(from, to, first / length), b = ws_vec2_mix(from, to, last / length);
        ws_draw_line(on->image, a, b, width + RIM_PX * on->scale, RIM);
        ws_draw_line(on->image, a, b, width, color);
    }
    *travelled += length;
}

void canvas_stroke(const canvas *on, const mark *item, const ws_vec2 *points, size_t count,
                   bool closed, double weight)
{
    if (item->truth) {
        double travelled = 0;
        for (size_t i = 0; i + !closed < count; i++)
            dash_segment(on, points[i], points[(i + 1) % count], &travelled, item->color);
        return;
    }
    double width = LINE_PX * weight * on->scale;
    ws_draw_polyline(on->image, points, count, closed, width + 2 * RIM_PX * on->scale,
                     ws_color_faded(RIM, WS_MIN(weight, 1) * item->opacity));
    ws_draw_polyline(on->image, points, count, closed, width,
                     ws_color_faded(item->color, item->opacity));
}

void canvas_tint(const canvas *on, const mark *item, const ws_vec2 *points, size_t count)
{
    if (!item->truth)
        ws_fill_polygon(on->image, points, count, ws_color_faded(item->color, TINT_OPACITY));
}

static bool is_free(const canvas *on, ws_box2d box)
{
    for (size_t i = 0; i < on->taken.count; i++)
        if (ws_box2d_shared_area(on->taken.items[i], box) > 0)
            return false;
    return true;
}

ws_status canvas_caption(canvas *on, const mark *item, ws_vec2 anchor)
{
    enum { PLACES = 2 };
    const ws_image *image = on->image;
    double size = canvas_text_size(on), padding = PADDING_PX * on->scale;
    double width = ws_text_width(item->caption, size) + 2 * padding;
    double height = round(size + 2 * padding + on->scale);
    if (!item->caption[0] || width > image->width || !(anchor.x > -width) ||
        !(anchor.x < image->width + width))
        return WS_OK;
    for (int place = 0; place < PLACES; place++) {
        double x = round(WS_CLAMP(anchor.x - width / 2, 0, image->width - width));
        double y = anchor.y - padding - height - place * (height + 1);
        y = round(WS_CLAMP(y, 0, image->height - height));
        ws_box2d plate = {x, y, x + width, y + height};
        if (!is_free(on, plate))
            continue;
        ws_fill_box(on->image, plate, PLATE);
        ws_draw_text(on->image, (ws_vec2){x + padding, y + padding + size - on->scale / 2}, size,
                     item->caption, item->color);
        return WS_PUSH(&on->taken, plate);
    }
    return WS_OK;
}
