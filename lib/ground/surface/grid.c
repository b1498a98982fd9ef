#include "ground/surface/rays.h"
#include "ground/surface/steps.h"
#include "image/bounds.h"

#define FIELD(...) WS_CONFIG_FIELD(ws_surface_config, __VA_ARGS__)
const ws_config_field ws_surface_config_fields[] = {
    FIELD(range_heights, 14, 1, 60, "how far the grid may reach, in camera heights"),
    FIELD(half_width_heights, 4, 0.5, 20, "how far aside it may reach, in camera heights"),
    FIELD(cells, 30000, 1000, 1000000, "about how many cells it has; more are finer and slower"),
    FIELD(obstacle_heights, 0.16, 0.02, 1, "the lowest obstacle, in camera heights"),
    FIELD(road_heights, 0.016, 0.001, 0.2, "the road's own unevenness, in camera heights"),
    FIELD(min_density, 0.15, 0, 1,
          "least share of its outline that an obstacle's points must fill"),
    FIELD(memory, 0.95, 0, 1, "what is left of a height's weight a frame later; 0 fuses nothing"),
    {0},
};

ws_status ws_surface_builder_create(const ws_surface_config *config, ws_surface_builder **builder)
{
    WS_TRY(ws_config_check(ws_surface_config_fields, config));
    WS_TRY(WS_NEW(*builder, 1));
    (*builder)->config = *config;
    return WS_OK;
}

void ws_surface_builder_destroy(ws_surface_builder *builder)
{
    if (!builder)
        return;
    WS_RELEASE(&builder->surface.map.cells);
    ws_image_release(&builder->surface.smooth);
    WS_RELEASE(&builder->surface.profile);
    WS_RELEASE(&builder->earlier.cells);
    WS_RELEASE(&builder->road_m);
    WS_RELEASE(&builder->sums);
    WS_RELEASE(&builder->photometry.storage);
    WS_RELEASE(&builder->floats);
    WS_RELEASE(&builder->indices);
    WS_RELEASE(&builder->changes);
    ws_image_release(&builder->plane);
    ws_components_release(&builder->components);
    free(builder);
}

/* The box about the camera's foot and the ground that the image's corners show, as far as a pixel
 * of disparity is a small part of the camera's height. */
static ws_box2d ground_in_view(const ws_surface_config *config, const ws_stereo_view *view)
{
    const double LEAST_DISPARITY_PX = 12;
    ws_vec3 camera = view->vehicle_from_camera.translation;
    double range = fmin(config->range_heights * camera.z, ws_view_depth(view, LEAST_DISPARITY_PX));
    double aside = fmin(config->half_width_heights * camera.z, range);
    ws_box2d box = {0, 0, 0, 0};
    for (int corner = 0; corner < 4; corner++) {
        ws_vec3 ray = ws_view_ray(view, corner & 1 ? view->disparity->width : -1,
                                  corner & 2 ? view->disparity->height : -1);
        double depth = camera.z / fmax(-ray.z, camera.z / range);
        double x = WS_CLAMP(ray.x * depth, -range, range),
               y = WS_CLAMP(ray.y * depth, -aside, aside);
        ws_bounds_add(&box, (ws_vec2){x, y});
    }
    return (ws_box2d){camera.x + box.x1, camera.y + box.y1, camera.x + box.x2, camera.y + box.y2};
}

/* Cells keep their size through a sequence, and their places on the ground as far as turning
 * allows, so that fusion does not blur them. */
static ws_grid_layout choose_layout(const ws_surface_builder *builder, const ws_stereo_view *view,
                                    const ws_pose *before_from_now)
{
    const double SMALLEST_CELL_M = 1e-4, MOST_CELLS_ALONG = 4000, KEPT_WITHIN = 1.25;
    const ws_grid_layout *earlier = &builder->earlier.layout;
    ws_box2d box = ground_in_view(&builder->config, view);
    double length = box.x2 - box.x1, width = box.y2 - box.y1;
    double cell = fmax(sqrt(length * width / builder->config.cells),
                       fmax(fmax(length, width) / MOST_CELLS_ALONG, SMALLEST_CELL_M));
    ws_vec2 origin = {box.x1, box.y1};
    if (before_from_now && fabs(log(earlier->cell_m / cell)) < log(KEPT_WITHIN)) {
        cell = earlier->cell_m;
        ws_vec3 middle = {box.x1 + cell * round(length / 2 / cell),
                          box.y1 + cell * round(width / 2 / cell), 0};
        ws_vec3 before = ws_pose_apply(before_from_now, middle);
        origin.x -= remainder(before.x - earlier->origin.x, cell);
        origin.y -= remainder(before.y - earlier->origin.y, cell);
    }
    return (ws_grid_layout){(int)(length / cell) + 1, (int)(width / cell) + 1, cell, origin};
}

static double path_curvature(const ws_pose *before_from_now)
{
    const double SHORTEST_STEP_M = 0.1, TIGHTEST_PER_M = 0.1;
    if (!before_from_now || before_from_now->translation.x < SHORTEST_STEP_M)
        return 0;
    double curvature = before_from_now->rotation.m[1][0] / before_from_now->translation.x;
    return WS_CLAMP(curvature, -TIGHTEST_PER_M, TIGHTEST_PER_M);
}

ws_status ws_surface_build(ws_surface_builder *builder, const ws_stereo_view *view,
                           const ws_pose *before_from_now, const ws_surface **surface)
{
    ws_surface *built = &builder->surface;
    built->camera = view->vehicle_from_camera.translation;
    if (!(built->camera.z > 0))
        return ws_fail(WS_ERR_FORMAT,
                       "the mount puts the camera %g m high, which is not over the road",
                       built->camera.z);
    ws_cell_map spare = builder->earlier;
    builder->earlier = built->map;
    built->map = spare;
    built->map.cells.count = 0;
    if (builder->earlier.cells.count == 0)
        before_from_now = NULL;
    built->map.layout = choose_layout(builder, view, before_from_now);
    built->curvature_per_m = path_curvature(before_from_now);

    WS_TRY(ws_surface_find_profile(builder, view));
    WS_TRY(ws_surface_gather(builder, view));
    WS_TRY(ws_surface_find_obstacles(builder, view));
    if (before_from_now && builder->config.memory > 0)
        WS_TRY(ws_surface_fuse(builder, view, before_from_now));
    WS_TRY(ws_surface_smooth(builder));
    *surface = built;
    return ws_surface_find_road(builder, view);
}
