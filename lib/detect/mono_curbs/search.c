/* The inverse perspective-compressing map (Panev, appendix), and the search in it.
 *
 * The paper's sum of scale factors is a logarithm of distance, and its columns are equal steps to
 * the side. Written on the ground like that, the map needs no rectified image and suits any pose.
 */
#include "base/numeric.h"
#include "detect/mono_curbs/steps.h"

static ws_vec2 vehicle_point(const ws_mono_view *view, double ahead_m, double left_m)
{
    return (ws_vec2){view->position.x + ahead_m * view->facing.x - left_m * view->facing.y,
                     view->position.y + ahead_m * view->facing.y + left_m * view->facing.x};
}

ws_vec3 ws_curb_foot(const ws_mono_view *view, const ws_curb_shape *shape, double left_m)
{
    ws_vec2 foot = vehicle_point(view, shape->distance_m - left_m * tan(shape->angle_rad), left_m);
    return (ws_vec3){foot.x, foot.y, 0};
}

static ws_vec2 ground_at(const void *context, double column, double row)
{
    const ws_curb_search *search = context;
    return vehicle_point(search->view, ws_curb_ahead_m(search, row),
                         ws_curb_left_m(search, column));
}

ws_status ws_curb_search_run(ws_curb_search *search, const ws_mono_view *view)
{
    /* Room for the windows of the furthest curb, and of the nearest. */
    const double FAR_FACTOR = 2.4, NEAR_FACTOR = 0.7;
    const ws_mono_curb_config *config = search->config;
    search->view = view;
    search->far_m = FAR_FACTOR * config->max_distance_m;
    search->rows = (int)ws_curb_row(search, NEAR_FACTOR * config->min_distance_m);
    search->rows -= search->rows % WS_GROUND_BLOCK_STEP;
    ws_ground_grid grid = {.width = WS_CURB_COLUMNS,
                           .height = search->rows,
                           .block_width = WS_GROUND_BLOCK_STEP,
                           .ground_at = ground_at,
                           .context = search};
    WS_TRY(ws_ground_picture_take(view, &grid, &search->picture));
    WS_TRY(ws_curb_lines_find(search));
    return ws_curb_candidates_find(search);
}

void ws_curb_search_release(ws_curb_search *search)
{
    ws_ground_picture_release(&search->picture);
    ws_image_release(&search->smooth);
    ws_image_release(&search->shapes);
    ws_canny_release(&search->edges);
    WS_RELEASE(&search->level_edges);
    ws_hough_release(&search->hough);
    WS_RELEASE(&search->lines);
    WS_RELEASE(&search->candidates);
}
