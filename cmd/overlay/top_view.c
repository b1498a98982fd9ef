/* The bird's-eye panel: the road's own pixels or the scan, a grid in metres, and the marks. */
#include "canvas.h"
#include "image/bounds.h"
#include "image/interpolate.h"

static const ws_color NIGHT = {16, 19, 26, 255}, GRID = {150, 170, 200, 45},
                      NUMBERS = {185, 195, 212, 255}, CAMERA = {235, 240, 248, 255},
                      LOW_POINT = {90, 110, 140, 130}, HIGH_POINT = {225, 235, 250, 200};
static const double ROAD_OPACITY = 0.55, FADE_SHARE = 0.13, HIGH_POINT_M = 0.3;
static const double MARGIN = 0.07, GRID_SPACING_PX = 44, CAMERA_PX = 9, LEAST_SPAN_M = 0.2;
static const double THIN = 0.6;

typedef struct {
    canvas on;
    ws_box2d extent;
    ws_vec2 middle_m;
    double px_per_m;
    ws_vec2 forward, left; /* the vehicle's axes in the panel */
} top_view;

static ws_vec2 on_ground(ws_vec3 point)
{
    return (ws_vec2){point.x, point.y};
}

static ws_vec2 panel_middle(const top_view *view)
{
    return (ws_vec2){view->on.image->width / 2.0, view->on.image->height / 2.0};
}

static ws_vec2 to_panel(const top_view *view, ws_vec2 ground)
{
    ws_vec2 offset = ws_vec2_scale(ws_vec2_sub(ground, view->middle_m), view->px_per_m);
    return ws_vec2_add(panel_middle(view), ws_vec2_add(ws_vec2_scale(view->forward, offset.x),
                                                       ws_vec2_scale(view->left, offset.y)));
}

static ws_vec2 to_ground(const top_view *view, ws_vec2 pixel)
{
    ws_vec2 offset = ws_vec2_scale(ws_vec2_sub(pixel, panel_middle(view)), 1 / view->px_per_m);
    return ws_vec2_add(view->middle_m, (ws_vec2){ws_vec2_dot(offset, view->forward),
                                                 ws_vec2_dot(offset, view->left)});
}

static void footprint(const scene *shown, const mark *item, ws_vec2 ground[4])
{
    ws_vec3 corners[8];
    scene_box_corners(shown, item, corners);
    for (int i = 0; i < 4; i++)
        ground[i] = on_ground(ws_pose_apply(&shown->vehicle_from_camera, corners[i]));
}

static bool has_3d(const scene *shown, bool truth)
{
    for (size_t i = 0; i < shown->marks.count; i++) {
        const mark *item = &shown->marks.items[i];
        if (item->truth == truth && (item->label->has_box3d || item->label->poly3d.count))
            return true;
    }
    return false;
}

bool scene_has_3d(const scene *shown)
{
    return has_3d(shown, false) || has_3d(shown, true);
}

/* A point beyond the range counts as lying at it. */
static void cover(ws_box2d *extent, ws_vec2 camera, double range_m, ws_vec2 point)
{
    double distance = ws_vec2_distance(camera, point);
    if (distance > range_m)
        point = ws_vec2_mix(camera, point, range_m / distance);
    ws_bounds_add(extent, point);
}

void scene_cover(const scene *shown, double range_m, ws_box2d *extent)
{
    const double LEAST_VIEW_HEIGHTS = 2, EMPTY_VIEW_HEIGHTS = 12;
    const ws_pose *pose = &shown->vehicle_from_camera;
    ws_vec2 camera = on_ground(pose->translation);
    cover(extent, camera, range_m, camera);
    double ahead = scene_has_3d(shown) ? LEAST_VIEW_HEIGHTS : EMPTY_VIEW_HEIGHTS;
    double level = hypot(pose->rotation.m[0][2], pose->rotation.m[1][2]);
    ws_vec3 sight = {0, 0, ahead * fabs(pose->translation.z) * level};
    cover(extent, camera, range_m, on_ground(ws_pose_apply(pose, sight)));
    /* True lines run on far beyond what is detected of them. */
    bool true_lines = !has_3d(shown, false);
    for (size_t i = 0; i < shown->marks.count; i++) {
        const mark *item = &shown->marks.items[i];
        for (size_t k = 0; k < item->label->poly3d.count && (true_lines || !item->truth); k++)
            cover(extent, camera, range_m, on_ground(item->label->poly3d.items[k]));
        if (!item->label->has_box3d)
            continue;
        ws_vec2 corners[4];
        footprint(shown, item, corners);
        for (int k = 0; k < 4; k++)
            cover(extent, camera, range_m, corners[k]);
    }
}

/* 1 within the extent, and fading away outside it. */
static double focus_at(const top_view *view, ws_vec2 ground)
{
    ws_box2d box = view->extent;
    ws_vec2 nearest = {WS_CLAMP(ground.x, box.x1, box.x2), WS_CLAMP(ground.y, box.y1, box.y2)};
    double fade_m =
        FADE_SHARE * WS_MIN(view->on.image->width, view->on.image->height) / view->px_per_m;
    return 1 / (1 + ws_square(ws_vec2_distance(ground, nearest) / fade_m));
}

/* The photo laid on the road's plane. Whatever stands up is smeared, so it is kept dim. */
static void draw_road(const top_view *view, const scene *shown)
{
    const ws_image *photo = shown->photo, *panel = view->on.image;
    ws_pose camera_from_vehicle = ws_pose_inverse(shown->vehicle_from_camera);
    for (int y = 0; y < panel->height; y++) {
        for (int x = 0; x < panel->width; x++) {
            ws_vec2 ground = to_ground(view, (ws_vec2){x, y}), at;
            ws_vec3 point = ws_pose_apply(&camera_from_vehicle, (ws_vec3){ground.x, ground.y, 0});
            if (!ws_camera_project(shown->camera, point, &at) ||
                !(at.x >= 0 && at.y >= 0 && at.x < photo->width && at.y < photo->height))
                continue;
            uint8_t *pixel = ws_row_u8(panel, y) + (size_t)3 * x;
            double opacity = ROAD_OPACITY * focus_at(view, ground);
            for (int c = 0; c < 3; c++)
                pixel[c] += opacity * ws_interpolate_u8(photo, at.x, at.y, c);
        }
    }
}

static void draw_scan(const top_view *view, const ws_cloud *cloud)
{
    for (size_t i = 0; i < cloud->count; i++) {
        const ws_cloud_point *point = &cloud->items[i];
        ws_vec2 pixel = to_panel(view, (ws_vec2){point->x, point->y});
        ws_draw_polyline(view->on.image, &pixel, 1, false, view->on.scale,
                         point->z > HIGH_POINT_M ? HIGH_POINT : LOW_POINT);
    }
}

/* The least of 1, 2, 5, 10... that is at least `least`. */
static double round_step(double least)
{
    double decade = pow(10, floor(log10(least))), lead = least / decade;
    return decade * (lead > 5 ? 10 : lead > 2 ? 5 : 2);
}

/* The lines across one of the panel's axes, numbered along its left or bottom border. */
static void draw_grid(const top_view *view, bool upright)
{
    ws_image *panel = view->on.image;
    double step = round_step(GRID_SPACING_PX * view->on.scale / view->px_per_m);
    double size = canvas_text_size(&view->on) * 0.85;
    bool of_forward = (view->forward.x != 0) == upright;
    int reach = (int)((upright ? panel->width : panel->height) / (2 * step * view->px_per_m)) + 1;
    double middle = round((of_forward ? view->middle_m.x : view->middle_m.y) / step);
    for (int i = -reach; i <= reach; i++) {
        double metres = (middle + i) * step;
        ws_vec2 at = to_panel(view, (ws_vec2){metres, metres});
        at = (ws_vec2){upright ? round(at.x) : 0, upright ? 0 : round(at.y)};
        ws_vec2 end = {upright ? at.x : panel->width, upright ? panel->height : at.y};
        ws_draw_line(panel, at, end, 1, GRID);
        char text[32];
        snprintf(text, sizeof text, of_forward ? "%g m" : "%g", metres);
        double width = ws_text_width(text, size), left = at.x - width / 2;
        if (upright && left > 3 * size && left + width < panel->width)
            ws_draw_text(panel, (ws_vec2){left, panel->height - size * 0.6}, size, text, NUMBERS);
        if (!upright && at.y > 2 * size && at.y < panel->height - size)
            ws_draw_text(panel, (ws_vec2){size * 0.6, at.y - size * 0.4}, size, text, NUMBERS);
    }
}

/* An arrowhead that points where the camera looks, or to the top of its image if that is down. */
static void draw_camera(const top_view *view, const ws_pose *vehicle_from_camera)
{
    ws_vec2 at = to_panel(view, on_ground(vehicle_from_camera->translation));
    ws_vec2 ahead = on_ground(ws_pose_apply(vehicle_from_camera, (ws_vec3){0, -0.1, 1}));
    ws_vec2 along = ws_vec2_sub(to_panel(view, ahead), at);
    along = ws_vec2_scale(along, CAMERA_PX * view->on.scale / ws_vec2_length(along));
    ws_vec2 across = {along.y * 0.6, -along.x * 0.6};
    ws_vec2 back = ws_vec2_sub(at, ws_vec2_scale(along, 0.5));
    ws_vec2 arrow[] = {ws_vec2_add(at, along), ws_vec2_add(back, across), at,
                       ws_vec2_sub(back, across)};
    ws_fill_polygon(view->on.image, arrow, 4, CAMERA);
    ws_draw_polyline(view->on.image, arrow, 4, true, 1, CAMERA);
}

static void draw_footprint(const top_view *view, const scene *shown, const mark *item)
{
    ws_vec2 corners[4];
    footprint(shown, item, corners);
    for (int i = 0; i < 4; i++)
        corners[i] = to_panel(view, corners[i]);
    canvas_tint(&view->on, item, corners, 4);
    canvas_stroke(&view->on, item, corners, 4, true, THIN);
    ws_vec2 heading[] = {ws_vec2_mix(corners[0], corners[2], 0.5),
                         ws_vec2_mix(corners[0], corners[1], 0.5)};
    if (item->oriented && !item->is_nameless && !item->truth)
        canvas_stroke(&view->on, item, heading, 2, false, THIN);
}

static ws_status draw_mark(const top_view *view, const scene *shown, const mark *item)
{
    if (item->label->has_box3d) {
        draw_footprint(view, shown, item);
        return WS_OK;
    }
    size_t count = item->label->poly3d.count;
    bool closed = item->label->shapes.count ? item->label->shapes.items[0].closed : item->is_area;
    ws_vec2 *pixels;
    WS_TRY(WS_NEW(pixels, count));
    for (size_t i = 0; i < count; i++)
        pixels[i] = to_panel(view, on_ground(item->label->poly3d.items[i]));
    if (closed)
        canvas_tint(&view->on, item, pixels, count);
    canvas_stroke(&view->on, item, pixels, count, closed, closed ? THIN : 1);
    free(pixels);
    return WS_OK;
}

static top_view fit_view(ws_image *panel, ws_box2d extent, bool forward_up)
{
    double along_px = forward_up ? panel->height : panel->width;
    double across_px = forward_up ? panel->width : panel->height;
    double px_per_m = fmin(along_px / fmax(extent.x2 - extent.x1, LEAST_SPAN_M),
                           across_px / fmax(extent.y2 - extent.y1, LEAST_SPAN_M));
    return (top_view){
        .on = canvas_on(panel),
        .extent = extent,
        .middle_m = {(extent.x1 + extent.x2) / 2, (extent.y1 + extent.y2) / 2},
        .px_per_m = px_per_m * (1 - 2 * MARGIN),
        .forward = forward_up ? (ws_vec2){0, -1} : (ws_vec2){1, 0},
        .left = forward_up ? (ws_vec2){-1, 0} : (ws_vec2){0, -1},
    };
}

ws_status draw_top_view(const scene *shown, ws_box2d extent, bool forward_up, ws_image *panel)
{
    top_view view = fit_view(panel, extent, forward_up);
    ws_fill_box(panel, (ws_box2d){0, 0, panel->width, panel->height}, NIGHT);
    if (shown->cloud.count)
        draw_scan(&view, &shown->cloud);
    else if (shown->photo && shown->camera && shown->has_mount)
        draw_road(&view, shown);
    draw_grid(&view, true);
    draw_grid(&view, false);
    for (int layer = 0; layer < LAYER_COUNT; layer++)
        for (size_t i = 0; i < shown->marks.count; i++)
            if (layer_of(&shown->marks.items[i]) == layer)
                WS_TRY(draw_mark(&view, shown, &shown->marks.items[i]));
    draw_camera(&view, &shown->vehicle_from_camera);
    return WS_OK;
}
