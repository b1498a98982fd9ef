/* The road's pose and shape, and what delimits it. */
#include "cli/stage_surface.h"
#include "detect/surface/road_surface.h"
#include "formats/image_file.h"
#include "image/draw.h"

static ws_road_surface_config config;
static ws_road_surface_detector *detector;
static ws_image elevation, classes;
static ws_polyline pixels;

/* In the picture of classes, these follow the cells' own. */
static const uint8_t FEATURE_CLASSES[] = {[WS_FEATURE_BUMP] = 4, [WS_FEATURE_GROOVE] = 5};
enum { LEFT_DELIMITER_CLASS = 6, RIGHT_DELIMITER_CLASS = 7 };

static ws_status put_profile(cJSON *record, const ws_polyline *profile)
{
    cJSON *points = cJSON_CreateArray();
    WS_TRY(ws_json_put(record, "profile", points));
    for (size_t i = 0; i < profile->count; i++) {
        const double point[] = {profile->items[i].x, profile->items[i].y};
        WS_TRY(ws_json_put_numbers(points, NULL, point, 2, 3));
    }
    return WS_OK;
}

/* The pictures are seen from above with forward up, so their first pixel is the grid's last cell.
 */
static ws_status put_layout(cJSON *record, const ws_grid_layout *layout)
{
    ws_vec2 corner = ws_grid_place(layout, layout->rows - 1, layout->columns - 1);
    cJSON *grid;
    WS_TRY(ws_json_object_at(record, "grid", &grid));
    WS_TRY(ws_json_put_number(grid, "x", corner.x, 4));
    WS_TRY(ws_json_put_number(grid, "y", corner.y, 4));
    return ws_json_put_number(grid, "cell", layout->cell_m, 6);
}

static ws_status draw_cells(const ws_surface *surface)
{
    const ws_cell_map *map = &surface->map;
    WS_TRY(ws_image_reshape(&elevation, map->layout.columns, map->layout.rows, 1, WS_F32));
    WS_TRY(ws_image_reshape(&classes, map->layout.columns, map->layout.rows, 1, WS_U8));
    const float *smooth = surface->smooth.data;
    for (size_t i = 0, pixel = map->cells.count - 1; i < map->cells.count; i++, pixel--) {
        const ws_surface_cell *cell = &map->cells.items[i];
        ((float *)elevation.data)[pixel] = isnan(smooth[i]) ? cell->height_m : smooth[i];
        ((uint8_t *)classes.data)[pixel] = cell->kind;
    }
    return WS_OK;
}

static ws_status draw_feature(const ws_grid_layout *layout, const ws_feature *feature)
{
    ws_vec2 corner = ws_grid_place(layout, layout->rows - 1, layout->columns - 1);
    WS_TRY(WS_RESIZE(&pixels, feature->outline.count));
    for (size_t i = 0; i < pixels.count; i++) {
        ws_vec3 point = feature->outline.items[i];
        pixels.items[i] =
            ws_vec2_scale((ws_vec2){corner.y - point.y, corner.x - point.x}, 1 / layout->cell_m);
    }
    if (feature->kind < WS_COUNT_OF(FEATURE_CLASSES))
        ws_mask_polygon(&classes, pixels.items, pixels.count, FEATURE_CLASSES[feature->kind]);
    else if (feature->kind != WS_FEATURE_OBSTACLE_DELIMITER)
        ws_mask_polyline(&classes, pixels.items, pixels.count, false, 1.5,
                         feature->left ? LEFT_DELIMITER_CLASS : RIGHT_DELIMITER_CLASS);
    return WS_OK;
}

static ws_status save_grid(cli_frame *frame, const char *folder, const ws_features *features)
{
    const ws_grid_layout *layout = &cli_surface()->map.layout;
    WS_TRY(put_layout(frame->record, layout));
    WS_TRY(draw_cells(cli_surface()));
    for (size_t i = 0; i < features->count; i++)
        if (features->items[i].score >= config.min_score)
            WS_TRY(draw_feature(layout, &features->items[i]));
    WS_TRY(cli_frame_save(frame, folder, ".pfm", &elevation, ws_image_write, "elevation"));
    return cli_frame_save(frame, folder, ".png", &classes, ws_image_write, "classes");
}

static ws_status start(const cli_run *run)
{
    (void)run;
    return ws_road_surface_detector_create(&config, &detector);
}

static ws_status process(const cli_run *run, cli_frame *frame)
{
    const ws_features *features;
    WS_TRY(ws_road_surface_detect(detector, cli_surface(), frame->follows, cli_frame_motion(frame),
                                  &features));
    WS_TRY(ws_record_put_placement(frame->record, "mount", &frame->mount));
    WS_TRY(put_profile(frame->record, &cli_surface()->profile));
    WS_TRY(cli_frame_add_features(frame, features, config.min_score));
    return run->output ? save_grid(frame, run->output, features) : WS_OK;
}

static void stop(void)
{
    ws_road_surface_detector_destroy(detector);
    ws_image_release(&elevation);
    ws_image_release(&classes);
    WS_RELEASE(&pixels);
}

int main(int argc, char **argv)
{
    static const cli_stage STAGE = {
        .name = "road-surface",
        .settings = {.section = "surface",
                     .fields = ws_road_surface_config_fields,
                     .config = &config},
        .start = start,
        .process = process,
        .stop = stop,
    };
    static const cli_command COMMAND = {
        .name = "road-surface",
        .summary =
            "Measures the camera's pose over the road and the road's shape, and finds speed\n"
            "bumps, lane grooves and side delimiters.",
        .output_help = "write each frame's elevation grid (PFM) and its classes (PNG) there",
        .stages = {&cli_disparity_stage, &cli_mount_stage, &cli_motion_stage, &cli_surface_stage,
                   &STAGE},
    };
    return cli_run_command(&COMMAND, argc, argv);
}
