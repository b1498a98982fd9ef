#include "image/contour.h"

static bool has_value(const ws_image *mask, int x, int y, uint8_t value)
{
    return ws_image_contains(mask, x, y) && ws_row_u8(mask, y)[x] == value;
}

/* A vertex in line with the two before it replaces the last. */
static ws_status extend(ws_polyline *outline, ws_vec2 vertex)
{
    if (outline->count >= 2) {
        const ws_vec2 *last = &outline->items[outline->count - 1];
        if (ws_vec2_cross(ws_vec2_sub(*last, last[-1]), ws_vec2_sub(vertex, *last)) == 0)
            outline->count--;
    }
    return WS_PUSH(outline, vertex);
}

ws_status ws_contour_trace(const ws_image *mask, const ws_components *components, size_t index,
                           ws_polyline *outline)
{
    const ws_component *component = &components->items[index];
    const ws_run *first = &components->runs.items[component->first_run];
    /* The walk is along one side of pixel (x, y), in direction (dx, dy), with the outside at
     * (dy, -dx) on its left. It starts on top of the first pixel. */
    int x = first->x0, y = first->y, dx = 1, dy = 0;
    outline->count = 0;
    do {
        const int out_x = dy, out_y = -dx;
        WS_TRY(extend(outline, (ws_vec2){x + 0.5 * out_x, y + 0.5 * out_y}));
        if (has_value(mask, x + dx + out_x, y + dy + out_y, component->value)) {
            x += dx + out_x;
            y += dy + out_y;
            dx = out_x;
            dy = out_y;
        } else if (has_value(mask, x + dx, y + dy, component->value)) {
            x += dx;
            y += dy;
        } else {
            dx = -out_x;
            dy = -out_y;
        }
    } while (x != first->x0 || y != first->y || dx != 1);
    return WS_OK;
}

double ws_contour_area(const ws_polyline *outline)
{
    double twice = 0;
    for (size_t i = 0; i < outline->count; i++)
        twice += ws_vec2_cross(outline->items[i], outline->items[(i + 1) % outline->count]);
    return twice / 2;
}
