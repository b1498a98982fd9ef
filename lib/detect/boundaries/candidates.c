#include "detect/boundaries/candidates.h"

#include <string.h>

#include "detect/boundaries/smoothing.h"

/* The scan ahead steps over the columns in pairs, which makes its cells about square. */
enum { PAIR = 2, SMOOTHING_RADIUS = 5, MIN_STATIONS = 4 };

static void take_line(const ws_image *relief, ws_scan scan, int index, float *line)
{
    if (scan == WS_RISING_AHEAD) {
        for (int row = 0; row < relief->height; row++)
            line[row] = ws_mean_of_known(ws_row_f32(relief, row) + PAIR * index, PAIR);
        return;
    }
    const float *row = ws_row_f32(relief, index);
    if (scan == WS_RISING_LEFT)
        memcpy(line, row, relief->width * sizeof *line);
    for (int c = 0; c < relief->width && scan == WS_RISING_RIGHT; c++)
        line[c] = row[relief->width - 1 - c];
}

static ws_status weigh_scan(ws_candidates *candidates, const ws_boundary_kind *kind,
                            const ws_elevation_map *map, ws_scan scan)
{
    const double TYPICAL_ROW_M = 0.35;
    bool ahead = scan == WS_RISING_AHEAD;
    int rows = (int)map->rows.count;
    int lines = ahead ? map->columns / PAIR : rows, length = ahead ? rows : map->columns;
    ws_image *evidence = &candidates->evidence[scan];
    WS_TRY(ws_image_reshape(evidence, length, lines, 1, WS_F32));
    WS_TRY(WS_RESIZE(&candidates->line, (size_t)length + 2 * WS_RELIEF_MARGIN));
    WS_TRY(WS_RESIZE(&candidates->noise_m, (size_t)length));
    WS_TRY(WS_RESIZE(&candidates->places, (size_t)lines));
    for (size_t i = 0; i < candidates->line.count; i++)
        candidates->line.items[i] = NAN;
    float *line = candidates->line.items + WS_RELIEF_MARGIN, *noise_m = candidates->noise_m.items;
    for (int index = 0; index < lines; index++) {
        for (int i = 0; i < length && (!ahead || index == 0); i++)
            noise_m[i] = map->rows.items[ahead ? i : index].noise_m;
        candidates->places.items[index] =
            ahead ? index * PAIR * map->extent.cell_width_m / TYPICAL_ROW_M
                  : map->rows.items[index].x_m / map->extent.cell_width_m;
        take_line(&candidates->relief, scan, index, line);
        kind->weigh(line, noise_m, length, ws_row_f32(evidence, index));
    }
    return WS_OK;
}

/* A ridge's cell in metres: x runs along the scan and y across it. The place across is the middle
 * of the evidence around the cell, since the ridge itself keeps to a few directions. */
static ws_fit_point place_cell(const ws_elevation_map *map, const ws_image *evidence, ws_scan scan,
                               int line, int cell)
{
    const double WEAKEST = 0.05;
    const float *values = ws_row_f32(evidence, line);
    double total = WEAKEST, offset = 0;
    for (int i = WS_MAX(cell - 1, 0); i <= cell + 1 && i < evidence->width; i++) {
        double weight = ws_square(WS_MAX(values[i], 0.0f));
        total += weight, offset += weight * (i - cell);
    }
    offset /= total;
    if (scan == WS_RISING_AHEAD)
        return (ws_fit_point){ws_map_column_y(map, PAIR * line + 0.5),
                              map->rows.items[cell].x_m + offset * map->rows.items[cell].length_m,
                              total};
    double y = ws_map_column_y(map, cell + offset);
    return (ws_fit_point){map->rows.items[line].x_m, scan == WS_RISING_LEFT ? y : -y, total};
}

static ws_station station_at(const ws_fit_point *path, size_t count, size_t index, ws_scan scan)
{
    ws_local_line line = ws_fit_local_line(path, count, index, SMOOTHING_RADIUS);
    double scale = (scan == WS_RISING_RIGHT ? -1 : 1) / hypot(1, line.slope);
    ws_station station = {.foot = {path[index].x, line.value, 0},
                          .normal = {-line.slope * scale, scale},
                          .wobble_m = (float)fabs((path[index].y - line.value) * scale)};
    if (scan == WS_RISING_AHEAD) {
        station.foot = (ws_vec3){station.foot.y, station.foot.x, 0};
        station.normal = (ws_vec2){station.normal.y, station.normal.x};
    }
    return station;
}

/* An edge that rises towards the camera is the back of something, or the rim of its shadow. The
 * inside of a bend turns away as it goes, so a part of the line is enough. */
static bool faces_camera(const ws_boundary_scene *scene, const ws_station *line, size_t count)
{
    const double LEAST_OFFSET_M = 0.3, LEAST_SHARE = 0.25;
    ws_vec3 camera = scene->view->vehicle_from_camera.translation;
    double facing = 0;
    for (const ws_station *s = line; s < line + count; s++)
        facing += ws_vec2_dot(s->normal, (ws_vec2){s->foot.x - camera.x, s->foot.y - camera.y}) >
                  LEAST_OFFSET_M;
    return facing >= LEAST_SHARE * (double)count;
}

static ws_status add_line(ws_candidates *candidates, const ws_boundary_kind *kind,
                          const ws_boundary_scene *scene, ws_scan scan, const ws_ridge *ridge)
{
    const ws_image *evidence = &candidates->evidence[scan];
    const int *cells = candidates->ridges.columns.items + ridge->first_column;
    size_t count = (size_t)ridge->length;
    WS_TRY(WS_RESIZE(&candidates->path, count));
    for (int i = 0; i < ridge->length; i++)
        candidates->path.items[i] =
            place_cell(scene->map, evidence, scan, ridge->first_row + i, cells[i]);
    WS_TRY(WS_RESERVE(&candidates->stations, candidates->stations.count + count));
    ws_station *line = candidates->stations.items + candidates->stations.count;
    for (size_t i = 0; i < count; i++) {
        ws_station *station = &line[scan == WS_RISING_LEFT ? i : count - 1 - i];
        *station = station_at(candidates->path.items, count, i, scan);
        station->noise_m = ws_map_row_near(scene->map, station->foot.x)->noise_m;
        station->evidence = ws_row_f32(evidence, ridge->first_row + (int)i)[cells[i]];
    }
    if (!faces_camera(scene, line, count))
        return WS_OK;
    for (size_t i = 0; i < count; i++)
        kind->measure(scene, &line[i]);
    WS_TRY(WS_PUSH(&candidates->lines, (ws_stretch){candidates->stations.count, count}));
    candidates->stations.count += count;
    return WS_OK;
}

ws_status ws_candidates_find(ws_candidates *candidates, const ws_boundary_kind *kind,
                             const ws_boundary_scene *scene, double min_evidence)
{
    candidates->stations.count = candidates->lines.count = 0;
    WS_TRY(kind->relief(scene, &candidates->relief));
    ws_ridges *ridges = &candidates->ridges;
    for (ws_scan scan = 0; scan < WS_SCANS; scan++) {
        WS_TRY(weigh_scan(candidates, kind, scene->map, scan));
        WS_TRY(ws_ridges_find(ridges, &candidates->evidence[scan], candidates->places.items,
                              min_evidence));
        for (size_t i = 0; i < ridges->found.count; i++)
            if (ridges->found.items[i].length >= MIN_STATIONS)
                WS_TRY(add_line(candidates, kind, scene, scan, &ridges->found.items[i]));
    }
    return WS_OK;
}

float ws_candidates_evidence(const ws_candidates *candidates, int row, int column)
{
    const ws_image *scans = candidates->evidence;
    return fmaxf(
        fmaxf(ws_row_f32(&scans[WS_RISING_LEFT], row)[column],
              ws_row_f32(&scans[WS_RISING_RIGHT], row)[candidates->relief.width - 1 - column]),
        ws_row_f32(&scans[WS_RISING_AHEAD], column / PAIR)[row]);
}

void ws_candidates_release(ws_candidates *candidates)
{
    WS_RELEASE(&candidates->stations);
    WS_RELEASE(&candidates->lines);
    ws_image_release(&candidates->relief);
    for (ws_scan scan = 0; scan < WS_SCANS; scan++)
        ws_image_release(&candidates->evidence[scan]);
    WS_RELEASE(&candidates->line);
    WS_RELEASE(&candidates->noise_m);
    WS_RELEASE(&candidates->places);
    WS_RELEASE(&candidates->path);
    ws_ridges_release(&candidates->ridges);
}
