#include "detect/boundaries/station.h"

float ws_station_section(const ws_boundary_scene *scene, const ws_station *station, int first,
                         int count, int *cells)
{
    const ws_elevation_map *map = scene->map;
    ws_vec2 normal = station->normal;
    double step_m = 1 / fmax(fabs(normal.y) / map->extent.cell_width_m,
                             fabs(normal.x) / ws_map_row_near(map, station->foot.x)->length_m);
    for (int i = 0; i < count; i++)
        cells[i] = ws_map_cell(map, (float)(station->foot.x + (first + i) * step_m * normal.x),
                               (float)(station->foot.y + (first + i) * step_m * normal.y));
    return (float)step_m;
}

float ws_mean_of_known(const float *values, int count)
{
    float sum = 0, known = 0;
    for (int i = 0; i < count; i++)
        if (!isnan(values[i]))
            sum += values[i], known++;
    return known ? sum / known : NAN;
}
