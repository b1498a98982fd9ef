/* The marks as the camera sees them. */
#include "base/numeric.h"
#include "canvas.h"

static const double THIN = 0.55, HAIRLINE = 0.3;
static const double STREAK_GAP_PX = 8, BOX_GAP_PX = 1.5;
static const double NEAREST_M = 0.1;

/* In pieces, as a lens may bend an edge or see only a part of it. */
static void draw_edge(const canvas *on, const scene *shown, const mark *item, ws_vec3 from,
                      ws_vec3 to)
{
    enum { PIECES = 16 };
    ws_vec2 pixels[PIECES + 1];
    size_t count = 0;
    for (int i = 0; i <= PIECES; i++) {
        ws_vec3 point = ws_vec3_add(from, ws_vec3_scale(ws_vec3_sub(to, from), (double)i / PIECES));
        bool too_near = shown->camera->lens == WS_LENS_PINHOLE && point.z < NEAREST_M;
        count += !too_near && ws_camera_project(shown->camera, point, &pixels[count]);
    }
    canvas_stroke(on, item, pixels, count, false, THIN);
}

static void draw_cuboid(const canvas *on, const scene *shown, const mark *item)
{
    static const int FRONT[] = {0, 1, 5, 4};
    ws_vec3 corners[8];
    scene_box_corners(shown, item, corners);
    ws_vec2 front[4];
    int seen = 0;
    for (int i = 0; i < 4; i++)
        seen += ws_camera_project(shown->camera, corners[FRONT[i]], &front[i]);
    if (item->oriented && !item->is_nameless && seen == 4)
        canvas_tint(on, item, front, 4);
    for (int i = 0; i < 4; i++) {
        draw_edge(on, shown, item, corners[i], corners[(i + 1) % 4]);
        draw_edge(on, shown, item, corners[i + 4], corners[(i + 1) % 4 + 4]);
        draw_edge(on, shown, item, corners[i], corners[i + 4]);
    }
}

static void draw_box(const canvas *on, const mark *item, double weight)
{
    double gap = item->label->has_box3d ? 0 : BOX_GAP_PX * on->scale;
    ws_box2d box = item->label->box2d;
    box = (ws_box2d){box.x1 - gap, box.y1 - gap, box.x2 + gap, box.y2 + gap};
    ws_vec2 corners[] = {{box.x1, box.y1}, {box.x2, box.y1}, {box.x2, box.y2}, {box.x1, box.y2}};
    canvas_stroke(on, item, corners, 4, true, weight);
}

/* A loop around the streak, at a distance that leaves it visible. */
static ws_status draw_streak(const canvas *on, const mark *item, const ws_polyline *line)
{
    enum { CAP_STEPS = 8 };
    double gap = STREAK_GAP_PX * on->scale * (item->truth ? 1.5 : 1);
    size_t count = line->count, length = 0;
    ws_vec2 *loop;
    WS_TRY(WS_NEW(loop, 2 * (count + CAP_STEPS)));
    for (size_t i = 0; i < 2 * count; i++) {
        size_t at = i < count ? i : 2 * count - 1 - i;
        ws_vec2 along =
            ws_vec2_sub(line->items[WS_MIN(at + 1, count - 1)], line->items[at ? at - 1 : 0]);
        double side = atan2(along.y, along.x) + (i < count ? -M_PI_2 : M_PI_2);
        for (int step = 0; step < (i % count == count - 1 ? CAP_STEPS : 1); step++) {
            double angle = side + M_PI * step / CAP_STEPS;
            loop[length++] =
                ws_vec2_add(line->items[at], (ws_vec2){gap * cos(angle), gap * sin(angle)});
        }
    }
    canvas_stroke(on, item, loop, length, true, THIN);
    free(loop);
    return WS_OK;
}

static ws_status draw_mark(const canvas *on, const scene *shown, const mark *item)
{
    for (size_t i = 0; i < item->label->shapes.count; i++) {
        const ws_polyline *line = &item->label->shapes.items[i].points;
        bool closed = item->label->shapes.items[i].closed;
        if (closed)
            canvas_tint(on, item, line->items, line->count);
        if (item->is_streak && !closed)
            WS_TRY(draw_streak(on, item, line));
        else
            canvas_stroke(on, item, line->items, line->count, closed, closed ? THIN : 1);
    }
    bool cuboid =
        item->label->has_box3d && shown->camera && (item->oriented || !item->label->has_box2d);
    if (cuboid)
        draw_cuboid(on, shown, item);
    if (item->label->has_box2d && !(cuboid && (item->truth || item->is_nameless)))
        draw_box(on, item, cuboid ? HAIRLINE : THIN);
    return WS_OK;
}

static bool is_inside(const ws_image *image, ws_vec2 point)
{
    return point.x >= 0 && point.y >= 0 && point.x <= image->width && point.y <= image->height;
}

static ws_vec2 above_outline(const canvas *on, const mark *item, const ws_polyline *line)
{
    ws_vec2 top = {NAN, INFINITY};
    for (size_t i = 0; i < line->count; i++)
        if (line->items[i].y < top.y)
            top = line->items[i];
    top.y -= item->is_streak ? STREAK_GAP_PX * on->scale : 0;
    return top;
}

/* A part of the way up from the line's lower end, on the side where it falls away. */
static ws_vec2 beside_line(const canvas *on, const mark *item, const ws_polyline *line)
{
    const double ALONG = 0.35;
    ws_vec2 anchor = {NAN, NAN};
    double left = ws_polyline_length(line) * ALONG, side = 0;
    for (size_t i = 1; i < line->count && (left >= 0 || !is_inside(on->image, anchor)); i++) {
        bool rises = line->items[0].y >= line->items[line->count - 1].y;
        ws_vec2 from = line->items[rises ? i - 1 : line->count - i];
        ws_vec2 to = line->items[rises ? i : line->count - i - 1];
        double length = ws_vec2_distance(from, to);
        anchor = ws_vec2_mix(from, to, left >= 0 && left < length ? left / length : 1);
        side = to.x > from.x ? -1 : 1;
        left -= length;
    }
    double size = canvas_text_size(on);
    anchor.x += side * (ws_text_width(item->caption, size) + size) / 2;
    return anchor;
}

static ws_vec2 caption_anchor(const canvas *on, const scene *shown, const mark *item)
{
    ws_vec2 anchor = {NAN, NAN}, pixel;
    if (item->label->has_box2d)
        return (ws_vec2){(item->label->box2d.x1 + item->label->box2d.x2) / 2,
                         item->label->box2d.y1};
    const ws_shape *shape = item->label->shapes.items;
    if (item->label->shapes.count)
        return (shape->closed || item->is_streak ? above_outline : beside_line)(on, item,
                                                                                &shape->points);
    ws_vec3 top =
        ws_vec3_sub(item->label->box3d.centre, (ws_vec3){0, item->label->box3d.height / 2, 0});
    if (item->label->has_box3d && shown->camera && ws_camera_project(shown->camera, top, &pixel))
        anchor = pixel;
    return anchor;
}

/* A street holds dozens of nameless obstacles, so the far ones recede. */
static mark as_seen(mark item)
{
    const double CLEAR_M = 18, LEAST_OPACITY = 0.3, CAPTION_OPACITY = 0.5;
    if (!item.is_nameless || !item.label->has_box3d || item.truth)
        return item;
    double range_m = hypot(item.label->box3d.centre.x, item.label->box3d.centre.z);
    double opacity = WS_CLAMP(ws_square(CLEAR_M / range_m), LEAST_OPACITY, 1);
    if (opacity < CAPTION_OPACITY)
        item.caption[0] = '\0';
    item.opacity = opacity;
    return item;
}

static ws_status draw_marks(canvas *on, const scene *shown)
{
    for (int layer = 0; layer < LAYER_COUNT; layer++) {
        for (size_t i = shown->marks.count; i-- > 0;) { /* earlier labels on top */
            mark item = as_seen(shown->marks.items[i]);
            if (layer_of(&item) == layer)
                WS_TRY(draw_mark(on, shown, &item));
        }
    }
    for (size_t i = 0; i < shown->marks.count && shown->captions; i++) {
        mark item = as_seen(shown->marks.items[i]);
        WS_TRY(canvas_caption(on, &item, caption_anchor(on, shown, &item)));
    }
    return WS_OK;
}

ws_status draw_camera_view(const scene *shown, ws_image *picture)
{
    WS_TRY(ws_image_copy(shown->photo, picture));
    canvas on = canvas_on(picture);
    ws_status status = draw_marks(&on, shown);
    WS_RELEASE(&on.taken);
    return status;
}
