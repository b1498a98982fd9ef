#include "detect/surface/survey.h"

#include "detect/surface/sag.h"
#include "ground/surface/rays.h"
#include "image/bounds.h"
#include "image/contour.h"
#include "image/filter.h"

/* The window is thinned to about this size. */
static const double WINDOW_PX = 25000;
/* The matcher blunts a hole of fewer rows than this. */
static const double BLUNTED_ROWS = 30;

static const double ROAD_SIGMAS = 3.5, LEAST_CONTRAST = 3.5, LEAST_SEED_SHARE = 0.15,
                    OUTLINE_TOLERANCE_PX = 0.4;

/* The pixels about a square on the road. False if some of it is behind the camera. */
static bool image_bounds(const ws_stereo_view *view, ws_vec3 centre, double reach_m, ws_box2d *box)
{
    *box = WS_EMPTY_BOUNDS;
    for (int i = 0; i < 4; i++) {
        ws_vec3 offset = {i & 1 ? reach_m : -reach_m, i & 2 ? reach_m : -reach_m, 0};
        ws_vec2 pixel;
        if (!ws_view_pixel(view, ws_vec3_add(centre, offset), &pixel))
            return false;
        ws_bounds_add(box, pixel);
    }
    return true;
}

static ws_box2d in_window(const ws_survey *survey, ws_box2d box)
{
    return (ws_box2d){(box.x1 - survey->left) / survey->step, (box.y1 - survey->top) / survey->step,
                      (box.x2 - survey->left) / survey->step,
                      (box.y2 - survey->top) / survey->step};
}

static ws_vec3 window_ray(const ws_survey *survey, const ws_stereo_view *view, double x, double y)
{
    return ws_view_ray(view, survey->left + x * survey->step, survey->top + y * survey->step);
}

/* WS_END if the window is out of view. */
static ws_status cut_window(ws_survey *survey, const ws_image *map, ws_box2d box)
{
    const double SMALLEST_PX = 4;
    box = ws_bounds_clip(box, map->width, map->height);
    if (!(box.x2 - box.x1 >= SMALLEST_PX && box.y2 - box.y1 >= SMALLEST_PX))
        return WS_END;
    const int step = survey->step = (int)ceil(sqrt(ws_box2d_area(box) / WINDOW_PX));
    survey->left = (int)box.x1;
    survey->top = (int)box.y1;
    const int width = ((int)box.x2 - survey->left) / step + 1;
    const int height = ((int)box.y2 - survey->top) / step + 1;
    WS_TRY(ws_image_reshape(&survey->disparity, width, height, 1, WS_F32));
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            ws_row_f32(&survey->disparity, y)[x] =
                ws_row_f32(map, survey->top + y * step)[survey->left + x * step];
    return WS_OK;
}

/* The covering plane goes through the road about the hole, not through a sidewalk beside it. */
static ws_status mask_road(ws_survey *survey, const ws_cell_map *map, const ws_stereo_view *view,
                           const ws_dip *dip)
{
    const double HOLE_SHARE = 0.6;
    const ws_image *disparity = &survey->disparity;
    WS_TRY(ws_image_reshape(&survey->on_road, disparity->width, disparity->height, 1, WS_U8));
    for (int y = 0; y < disparity->height; y++) {
        ws_vec3 first = window_ray(survey, view, 0, y);
        ws_vec3 step = ws_vec3_sub(window_ray(survey, view, 1, y), first);
        for (int x = 0; x < disparity->width; x++) {
            double depth_m =
                ws_view_depth(view, ws_row_f32(disparity, y)[x] + view->camera.doffs_px);
            ws_vec3 point =
                ws_view_point(view, ws_vec3_add(first, ws_vec3_scale(step, x)), depth_m);
            const ws_surface_cell *cell = ws_cell_near(map, point.x, point.y);
            double away_m = WS_MAX(fabs(point.x - dip->centre.x), fabs(point.y - dip->centre.y));
            ws_row_u8(&survey->on_road, y)[x] =
                cell && cell->kind == WS_CELL_ROAD && away_m > HOLE_SHARE * dip->reach_m;
        }
    }
    return WS_OK;
}

/* One least-squares step of the window's disparities, over a box that is wide and low like the
 * hole. Each pixel's vote is for the sag, which unlike disparity is even from row to row. */
static ws_status sharpen(ws_survey *survey, const ws_stereo_view *view, int radius_x, int radius_y)
{
    ws_image *map = &survey->disparity;
    WS_TRY(WS_RESERVE(&survey->row, (size_t)view->disparity->width));
    WS_TRY(ws_image_reshape(&survey->weights, map->width, map->height, 1, WS_F32));
    WS_TRY(ws_image_reshape(&survey->weighted, map->width, map->height, 1, WS_F32));
    for (int y = 0; y < map->height; y++) {
        for (int x = 0; x < map->width; x++)
            survey->row.items[survey->left + x] = ws_row_f32(map, y)[x];
        WS_TRY(ws_photometry_measure(&survey->photometry, view, survey->top + y, survey->left,
                                     survey->left + map->width, survey->row.items));
        const float *information = survey->photometry.information + survey->left;
        const float *pull = survey->photometry.pull + survey->left,
                    *sag = ws_row_f32(&survey->sag, y);
        for (int x = 0; x < map->width; x++) {
            ws_row_f32(&survey->weights, y)[x] = isnan(sag[x]) ? 0 : information[x];
            ws_row_f32(&survey->weighted, y)[x] =
                isnan(sag[x]) ? 0 : information[x] * sag[x] - pull[x];
        }
    }
    WS_TRY(ws_filter_box_sum(&survey->weights, radius_x, radius_y, &survey->sums[0]));
    WS_TRY(ws_filter_box_sum(&survey->weighted, radius_x, radius_y, &survey->sums[1]));
    const float *weights = survey->sums[0].data, *weighted = survey->sums[1].data;
    float *sag = survey->sag.data, *disparity = map->data;
    for (size_t i = 0; i < ws_image_pixels(map); i++) {
        float change = weighted[i] / weights[i] - sag[i];
        sag[i] += change;
        disparity[i] -= change;
    }
    return WS_OK;
}

/* Sets the window's sag in pixels of disparity, and its noise. */
static ws_status measure_sag(ws_survey *survey, const ws_stereo_view *view, ws_box2d seed,
                             double *noise)
{
    enum { STEPS = 3 };
    const double half_width = (seed.x2 - seed.x1) / 2, half_height = (seed.y2 - seed.y1) / 2;
    WS_TRY(ws_sag_under_road(&survey->disparity, 1, ROAD_SIGMAS, &survey->on_road, &survey->sag,
                             noise));
    if (!view->right || survey->step > 1 || 2 * half_height > BLUNTED_ROWS || isnan(*noise))
        return WS_OK;
    for (int i = 0; i < STEPS; i++)
        WS_TRY(sharpen(survey, view, (int)WS_CLAMP(half_width / 2, 4.0, 10.0), 1));
    return ws_sag_under_road(&survey->disparity, 1, ROAD_SIGMAS, &survey->on_road, &survey->sag,
                             noise);
}

/* By similar triangles, as a ray goes on from the rim's level to the floor. Returns the metres in a
 * pixel of sag at the dip's centre. */
static double convert_sag_to_metres(ws_survey *survey, const ws_stereo_view *view,
                                    const ws_dip *dip)
{
    const ws_vec3 sight = ws_vec3_sub(dip->centre, view->vehicle_from_camera.translation);
    const float *disparity = survey->disparity.data, doffs = (float)view->camera.doffs_px;
    float *sag = survey->sag.data;
    for (size_t i = 0; i < ws_image_pixels(&survey->sag); i++)
        sag[i] = disparity[i] + doffs > 0 ? sag[i] * (float)-sight.z / (disparity[i] + doffs) : NAN;
    ws_vec3 axis = ws_view_ray(view, view->camera.cx, view->camera.cy);
    return -sight.z / ws_view_depth(view, ws_vec3_dot(sight, axis));
}

/* Where a ray meets the level of the dip's rim. */
static ws_vec3 on_rim_level(const ws_stereo_view *view, ws_vec3 ray, const ws_dip *dip)
{
    const double FLATTEST = 1e-3;
    double drop_m = view->vehicle_from_camera.translation.z - dip->centre.z;
    return ws_view_point(view, ray, drop_m / fmax(-ray.z, FLATTEST));
}

/* What runs on to the window's border is no hole, unless the image ends there. */
static bool is_enclosed(const ws_survey *survey, const ws_image *image)
{
    const ws_polyline *outline = &survey->rim.outline;
    const int right = survey->sag.width - 1, bottom = survey->sag.height - 1;
    const bool cut_right = survey->left + (right + 1) * survey->step >= image->width;
    const bool cut_below = survey->top + (bottom + 1) * survey->step >= image->height;
    for (size_t i = 0; i < outline->count; i++) {
        ws_vec2 vertex = outline->items[i];
        if ((vertex.x < 0 && survey->left > 0) || (vertex.y < 0 && survey->top > 0) ||
            (vertex.x > right && !cut_right) || (vertex.y > bottom && !cut_below))
            return false;
    }
    return outline->count > 0;
}

static double relative_brightness(const ws_survey *survey, const ws_image *image)
{
    double sums[2] = {1, 1}, counts[2] = {1, 1};
    for (int y = 0; y < survey->sag.height; y++)
        for (int x = 0; x < survey->sag.width; x++) {
            int inside = ws_row_u8(&survey->rim.mask, y)[x];
            sums[inside] +=
                ws_row_u8(image, survey->top + y * survey->step)[survey->left + x * survey->step];
            counts[inside]++;
        }
    return sums[1] / counts[1] / (sums[0] / counts[0]);
}

static ws_status take_outline(ws_survey *survey, const ws_stereo_view *view, const ws_dip *dip,
                              ws_feature *hole)
{
    ws_polyline *outline = &survey->rim.outline;
    ws_polyline_simplify(outline, OUTLINE_TOLERANCE_PX);
    for (size_t i = 0; i < outline->count; i++) {
        ws_vec2 *vertex = &outline->items[i];
        ws_vec3 point = on_rim_level(view, window_ray(survey, view, vertex->x, vertex->y), dip);
        WS_TRY(WS_PUSH(&hole->outline, point));
        *vertex = (ws_vec2){point.x, point.y};
    }
    hole->area_m2 = fabs(ws_contour_area(outline));
    if (survey->rim.depth > 0)
        hole->relief_m = survey->rim.depth;
    return WS_OK;
}

/* WS_END if the image shows no hole. */
static ws_status find_rim(ws_survey *survey, const ws_cell_map *map, const ws_stereo_view *view,
                          const ws_dip *dip)
{
    enum { RETRIES = 3 };
    const double RETRY_SHARE = 0.17;
    ws_box2d window, seed;
    if (!image_bounds(view, dip->centre, dip->reach_m, &window) ||

        !image_bounds(view, dip->centre, dip->width_m / 2, &seed))
        return WS_END;
    WS_TRY(cut_window(survey, view->disparity, window));
    WS_TRY(mask_road(survey, map, view, dip));
    ws_rim_hints hints = {.seed = in_window(survey, seed)};
    WS_TRY(measure_sag(survey, view, hints.seed, &hints.noise));
    if (isnan(hints.noise))
        return WS_END;
    hints.noise *= convert_sag_to_metres(survey, view, dip);
    WS_TRY(ws_rim_find(&survey->rim, &survey->sag, hints));
    /* A crack or a worn patch may lead away from the hole; higher up its walls, none does. */
    for (int i = 0; !is_enclosed(survey, view->disparity); i++) {
        if (i == RETRIES)
            return WS_END;
        hints.least_level = RETRY_SHARE * (i + 1) * survey->rim.depth;
        WS_TRY(ws_rim_find(&survey->rim, &survey->sag, hints));
    }
    survey->brightness = relative_brightness(survey, view->left);
    bool confirmed =
        survey->rim.depth >= LEAST_CONTRAST * hints.noise &&
        ws_contour_area(&survey->rim.outline) >= LEAST_SEED_SHARE * ws_box2d_area(hints.seed);
    return confirmed || isnan(dip->depth_m) ? WS_OK : WS_END;
}

ws_status ws_survey_dip(ws_survey *survey, const ws_cell_map *map, const ws_stereo_view *view,
                        const ws_dip *dip, ws_features *holes)
{
    /* The near wall hides part of any hole, so its shape is taken to be a bowl's. */
    const double MEAN_PER_DEPTH = 0.67;
    WS_TRY(find_rim(survey, map, view, dip));
    ws_feature *hole;
    WS_TRY(ws_features_add(holes, WS_FEATURE_POTHOLE, &hole));
    WS_TRY(take_outline(survey, view, dip, hole));
    hole->volume_m3 = MEAN_PER_DEPTH * hole->relief_m * hole->area_m2;
    return WS_OK;
}

void ws_survey_release(ws_survey *survey)
{
    ws_image *images[] = {&survey->disparity, &survey->on_road, &survey->sag,    &survey->weights,
                          &survey->weighted,  &survey->sums[0], &survey->sums[1]};
    for (size_t i = 0; i < WS_COUNT_OF(images); i++)
        ws_image_release(images[i]);
    WS_RELEASE(&survey->row);
    WS_RELEASE(&survey->photometry.storage);
    ws_rim_release(&survey->rim);
}
