/* --debug: each stage seen from above. */
#include "cli/boundaries/stage.h"
#include "formats/image_file.h"
#include "image/convert.h"

enum { PICTURE_HEIGHT = 800 };

typedef struct {
    cli_frame *frame;
    const char *folder;
    const ws_elevation_map *map;
    ws_image cells, from_above, picture;
} studio;

/* Saves a float image of the map's cells with forward up, left to the left and square metres. */
static ws_status save_cells(studio *s, const char *suffix, const ws_image *cells, float low,
                            float high)
{
    const ws_map_extent *extent = &s->map->extent;
    double pixel_m = extent->range_m / PICTURE_HEIGHT;
    int width = (int)ceil(2 * extent->half_width_m / pixel_m);
    WS_TRY(ws_image_reshape(&s->from_above, width, PICTURE_HEIGHT, 1, WS_F32));
    for (int v = 0; v < PICTURE_HEIGHT; v++) {
        for (int u = 0; u < width; u++) {
            int cell = ws_map_cell(s->map, (float)((PICTURE_HEIGHT - 0.5 - v) * pixel_m),
                                   (float)(extent->half_width_m - (u + 0.5) * pixel_m));
            ws_row_f32(&s->from_above, v)[u] = cell < 0 ? NAN : ((const float *)cells->data)[cell];
        }
    }
    WS_TRY(ws_image_false_color(&s->from_above, low, high, &s->picture));
    return cli_frame_save(s->frame, s->folder, suffix, &s->picture, ws_image_write, NULL);
}

static void mark_tops(const ws_elevation_map *map, float *cells)
{
    const uint32_t *layers = map->layers.data;
    for (size_t i = 0; i < ws_image_pixels(&map->layers); i++)
        cells[i] = layers[i] ? WS_LOWEST_LAYER_M +
                                   (float)(WS_LAYERS - __builtin_clz(layers[i])) * WS_LAYER_M
                             : NAN;
}

static void mark_evidence(const ws_candidates *candidates, ws_image *cells)
{
    for (int row = 0; row < cells->height; row++)
        for (int c = 0; c < cells->width; c++)
            ws_row_f32(cells, row)[c] = ws_candidates_evidence(candidates, row, c);
}

static void mark_stations(const ws_elevation_map *map, const ws_stations *stations, ws_image *cells)
{
    ws_image_fill(cells, NAN);
    for (const ws_station *s = stations->items; s < stations->items + stations->count; s++) {
        int cell = ws_map_cell(map, (float)s->foot.x, (float)s->foot.y);
        if (cell >= 0)
            ((float *)cells->data)[cell] = s->log_odds;
    }
}

static ws_status save_pictures(studio *s, const ws_boundary_scene *scene,
                               const ws_candidates *candidates)
{
    WS_TRY(save_cells(s, ".1-height.png", &s->map->height, -0.3f, 0.4f));
    WS_TRY(ws_image_copy(&s->map->height, &s->cells));
    mark_tops(s->map, s->cells.data);
    WS_TRY(save_cells(s, ".2-top.png", &s->cells, -0.5f, 2.75f));
    WS_TRY(save_cells(s, ".3-climb.png", &scene->terrain->climb_m, 0, 0.4f));
    mark_evidence(candidates, &s->cells);
    WS_TRY(save_cells(s, ".4-evidence.png", &s->cells, -0.6f, 0.8f));
    mark_stations(s->map, &candidates->stations, &s->cells);
    return save_cells(s, ".5-verdicts.png", &s->cells, -6, 4);
}

ws_status cli_save_stage_pictures(cli_frame *frame, const char *folder,
                                  const ws_boundary_detector *detector)
{
    const ws_boundary_scene *scene = ws_boundary_detector_scene(detector);
    studio s = {.frame = frame, .folder = folder, .map = scene->map};
    ws_status status = save_pictures(&s, scene, ws_boundary_detector_candidates(detector));
    ws_image_release(&s.cells);
    ws_image_release(&s.from_above);
    ws_image_release(&s.picture);
    return status;
}
