#include "detect/boundaries/boundary.h"

#include "base/numeric.h"

const char *const ws_boundary_model_names[] = {"cubic", "polyline", NULL};
const char *const ws_side_names[] = {"left", "right", "ahead", NULL};

double ws_boundary_distance(const ws_boundary *boundary, ws_vec2 place)
{
    enum { STRIDE = 4 }; /* vertices are close enough that chords over a few stray by millimetres */
    const ws_boundary_vertex *vertices = boundary->vertices.items;
    double nearest = INFINITY;
    for (size_t i = 0; i < boundary->vertices.count; i += STRIDE) {
        ws_vec3 from = vertices[i].foot,
                to = vertices[WS_MIN(i + STRIDE, boundary->vertices.count - 1)].foot;
        double distance =
            ws_segment_distance(place, (ws_vec2){from.x, from.y}, (ws_vec2){to.x, to.y});
        nearest = WS_MIN(nearest, distance);
    }
    return nearest;
}

void ws_boundary_list_clear(ws_boundary_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        WS_RELEASE(&list->items[i].vertices);
    list->count = 0;
}

void ws_boundary_list_release(ws_boundary_list *list)
{
    ws_boundary_list_clear(list);
    WS_RELEASE(list);
}
