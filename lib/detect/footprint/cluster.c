#include "detect/footprint/cluster.h"

#include "geometry/upright_box.h"
#include "image/bounds.h"

ws_box2d ws_cluster_bounds(ws_cluster cluster, ws_vec2 heading)
{
    ws_box2d bounds = WS_EMPTY_BOUNDS;
    for (const ws_raised_point *p = cluster.points; p < cluster.points + cluster.count; p++)
        ws_bounds_add(&bounds, ws_along_heading(heading, (ws_vec2){p->x, p->y}));
    return bounds;
}

size_t ws_cluster_part_at_gap(ws_cluster cluster, ws_vec2 direction, double first_m, double last_m)
{
    enum { BINS = 40, MIN_GAP_BINS = 2 };
    double start = ws_cluster_bounds(cluster, direction).x1 + first_m;
    double bin_m = (last_m - first_m) / BINS;
    bool occupied[BINS] = {false};
    for (const ws_raised_point *p = cluster.points; p < cluster.points + cluster.count; p++) {
        double bin = (ws_vec2_dot(direction, (ws_vec2){p->x, p->y}) - start) / bin_m;
        if (bin >= 0 && bin < BINS)
            occupied[(int)bin] = true;
    }
    int widest = 0, end = 0;
    for (int bin = 0, width = 0; bin < BINS; bin++) {
        width = occupied[bin] ? 0 : width + 1;
        if (width > widest)
            widest = width, end = bin;
    }
    size_t before = 0;
    for (size_t i = 0; i < cluster.count && widest >= MIN_GAP_BINS; i++) {
        ws_raised_point point = cluster.points[i];
        if (ws_vec2_dot(direction, (ws_vec2){point.x, point.y}) < start + end * bin_m) {
            cluster.points[i] = cluster.points[before];
            cluster.points[before++] = point;
        }
    }
    return before < cluster.count ? before : 0;
}
