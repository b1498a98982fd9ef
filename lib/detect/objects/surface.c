#include "detect/objects/surface.h"

#include "base/numeric.h"
#include "geometry/fit.h"
#include "image/bounds.h"

/* What lies this near a nearer object's box belongs to that. */
static const double OCCLUDER_MARGIN_M = 0.3;
/* Windows and bonnets fit the shape less well than the body. */
static const double PART_WEIGHTS[] = {1, 0.3};
static const double ALIGN_STEP_PX = 0.125, GREY_LIMIT = 12;

enum { MEAN_SHIFTS = 4, ALIGN_STEPS = 17, ALIGN_ROWS = 32, ALIGN_COLUMNS = 96, MIN_ALIGNED = 40 };

static bool is_on(const ws_road_user *other, ws_vec2 pixel, ws_vec3 point)
{
    if (!ws_bounds_contain(other->pixels, pixel))
        return false;
    ws_vec2 local = ws_upright_box_local(&other->box, (ws_vec2){point.x, point.y});
    return fabs(local.x) < other->box.length_m / 2 + OCCLUDER_MARGIN_M &&
           fabs(local.y) < other->box.width_m / 2 + OCCLUDER_MARGIN_M;
}

void ws_sample_disparities(const ws_sighting *seen, ws_box2d area,
                           const ws_road_user *const *placed, size_t placed_count,
                           ws_disparity_samples *samples)
{
    const ws_stereo_view *view = seen->view;
    bool has_road = view->vehicle_from_camera.translation.z > 0;
    int step_x = (int)((area.x2 - area.x1) / WS_SAMPLE_COLUMNS) + 1;
    int step_y = (int)((area.y2 - area.y1) / WS_SAMPLE_ROWS) + 1;
    samples->count = 0;
    for (int y = (int)ceil(area.y1); y <= area.y2; y += step_y) {
        for (int x = (int)ceil(area.x1); x <= area.x2; x += step_x) {
            float stored = ws_row_f32(view->disparity, y)[x];
            float disparity = stored + (float)view->camera.doffs_px;
            if (!(disparity > 0 && isfinite(disparity)))
                continue;
            ws_vec3 point = ws_pose_apply(&view->vehicle_from_camera,
                                          ws_stereo_point(&view->camera, x, y, stored));
            bool taken = has_road && fabs(point.z) < seen->config->ground_m;
            for (size_t i = 0; i < placed_count && !taken; i++)
                taken = is_on(placed[i], (ws_vec2){x, y}, point);
            if (!taken)
                samples->items[samples->count++] = (ws_disparity_sample){x, y, disparity};
        }
    }
}

typedef struct {
    const ws_stereo_view *view;
    ws_upright_box parts[2];
    double focal_baseline;
} shape;

static shape shape_of(const ws_sighting *seen, const ws_upright_box *box)
{
    const ws_stereo_camera *camera = &seen->view->camera;
    shape made = {.view = seen->view, .focal_baseline = camera->fx * camera->baseline_m};
    for (int i = 0; i < 2; i++) {
        ws_object_part part = seen->kind->parts[i];
        double height_m = box->top_m - box->bottom_m;
        double ahead_m = (part.rear + part.front) / 2 * box->length_m;
        made.parts[i] =
            (ws_upright_box){ws_vec2_add(box->centre, ws_vec2_scale(box->heading, ahead_m)),
                             box->heading,
                             (part.front - part.rear) * box->length_m,
                             part.width * box->width_m,
                             box->bottom_m + part.bottom * height_m,
                             box->bottom_m + part.top * height_m};
    }
    return made;
}

/* Where a pixel's ray meets an upright face of the shape, and how much to trust that; 0 if not. */
static double cast(const shape *object, int x, int y, double *depth_m)
{
    const ws_stereo_camera *camera = &object->view->camera;
    const ws_pose *pose = &object->view->vehicle_from_camera;
    ws_vec3 ray = {(x - camera->cx) / camera->fx, (y - camera->cy) / camera->fy, 1};
    ray = ws_mat3_apply(&pose->rotation, ray);
    ws_vec3 from = pose->translation;
    for (int i = 0; i < 2; i++) {
        const ws_upright_box *part = &object->parts[i];
        double leave_m;
        if (ws_upright_box_crossing(part, (ws_vec2){from.x, from.y}, (ws_vec2){ray.x, ray.y},
                                    depth_m, &leave_m) &&
            *depth_m > 0 && from.z + *depth_m * ray.z > part->bottom_m &&
            from.z + *depth_m * ray.z < part->top_m)
            return PART_WEIGHTS[i];
    }
    return 0;
}

/* How far a disparity may be from the shape's and still be on it. */
static double tolerance_px(const ws_sighting *seen, const shape *object, double depth_m)
{
    return 3 * seen->config->noise_px +
           seen->config->shape_tolerance_m * object->focal_baseline / ws_square(depth_m);
}

ws_surface_match ws_match_surface(const ws_sighting *seen, const ws_upright_box *box,
                                  const ws_disparity_samples *samples)
{
    shape object = shape_of(seen, box);
    double depths[WS_COUNT_OF(samples->items)], weights[WS_COUNT_OF(samples->items)];
    for (int i = 0; i < samples->count; i++)
        weights[i] = cast(&object, samples->items[i].x, samples->items[i].y, &depths[i]);
    ws_surface_match match = {0, 0};
    for (int round = 0; round < MEAN_SHIFTS; round++) {
        double pull = 0, stiffness = 0, support = 0;
        for (int i = 0; i < samples->count; i++) {
            double depth_m = depths[i] + match.shift_m;
            if (weights[i] == 0 || depth_m <= 0)
                continue;
            double error_px = object.focal_baseline / depth_m - samples->items[i].disparity;
            double weight =
                weights[i] * ws_tukey_weight(error_px, tolerance_px(seen, &object, depth_m));
            pull += weight * error_px;
            stiffness += weight * object.focal_baseline / ws_square(depth_m);
            support += weight;
        }
        if (support == 0)
            break;
        match = (ws_surface_match){match.shift_m + pull / stiffness, support / samples->count};
    }
    return match;
}

/* The slope along a row, which a difference in exposure leaves alone. */
static double slope_at(const uint8_t *row, double x)
{
    int left = (int)x;
    double along = x - left;
    return (1 - along) * (row[left + 1] - row[left - 1]) + along * (row[left + 2] - row[left]);
}

/* Adds one pixel's differences at each trial shift; false if it is not on the shape. */
static bool add_differences(const ws_sighting *seen, const shape *object, int x, int y,
                            double step_m, double *costs)
{
    const ws_stereo_view *view = seen->view;
    double depth_m, weight = cast(object, x, y, &depth_m), reach_m = step_m * (ALIGN_STEPS - 1) / 2;
    if (weight == 0 || depth_m <= reach_m || x < 1 || x + 2 >= view->left->width)
        return false;
    double measured = ws_row_f32(view->disparity, y)[x] + view->camera.doffs_px;
    double unshifted = x + view->camera.doffs_px;
    if (!(fabs(measured - object->focal_baseline / depth_m) <
          tolerance_px(seen, object, depth_m)) ||
        unshifted - object->focal_baseline / (depth_m - reach_m) < 1 ||
        unshifted - object->focal_baseline / (depth_m + reach_m) + 3 >= view->left->width)
        return false;
    double left = slope_at(ws_row_u8(view->left, y), x);
    for (int i = 0; i < ALIGN_STEPS; i++) {
        double there = unshifted - object->focal_baseline / (depth_m - reach_m + i * step_m);
        double square = ws_square(left - slope_at(ws_row_u8(view->right, y), there));
        costs[i] += weight * square / (square + GREY_LIMIT * GREY_LIMIT);
    }
    return true;
}

void ws_align_surface(const ws_sighting *seen, const ws_upright_box *box, double *depth_m)
{
    shape object = shape_of(seen, box);
    ws_box2d area = seen->pixels;
    double step_m =
        ALIGN_STEP_PX * ws_square(ws_depth_of_box(seen->view, box)) / object.focal_baseline;
    int step_x = (int)((area.x2 - area.x1) / ALIGN_COLUMNS) + 1;
    int step_y = (int)((area.y2 - area.y1) / ALIGN_ROWS) + 1;
    double costs[ALIGN_STEPS] = {0};
    int count = 0, best = 0;
    for (int y = (int)ceil(area.y1); y <= area.y2; y += step_y)
        for (int x = (int)ceil(area.x1); x <= area.x2; x += step_x)
            count += add_differences(seen, &object, x, y, step_m, costs);
    for (int i = 1; i < ALIGN_STEPS; i++)
        best = costs[i] < costs[best] ? i : best;
    if (count < MIN_ALIGNED || best == 0 || best == ALIGN_STEPS - 1)
        return;
    double before = costs[best - 1] - costs[best], after = costs[best + 1] - costs[best];
    double steps = best - (ALIGN_STEPS - 1) / 2.0 + ws_parabola_peak(before, 0, after);
    *depth_m = ws_depth_of_box(seen->view, box) + steps * step_m;
}
