#include "image/components.h"

#include <string.h>

#include "base/numeric.h"

/* While runs are being joined, `component` holds a run's parent, always an earlier run. */
static int root_of(ws_run *runs, int index)
{
    while (runs[index].component != index)
        index = runs[index].component = runs[runs[index].component].component;
    return index;
}

static int skip_background(const uint8_t *row, int x, int width)
{
    for (uint64_t word; x + 8 <= width; x += 8) {
        memcpy(&word, row + x, sizeof word);
        if (word)
            break;
    }
    while (x < width && !row[x])
        x++;
    return x;
}

static ws_status add_runs(const ws_image *mask, int y, ws_components *components)
{
    const uint8_t *row = ws_row_u8(mask, y);
    for (int x = 0; (x = skip_background(row, x, mask->width)) < mask->width;) {
        int start = x;
        while (x < mask->width && row[x] == row[start])
            x++;
        ws_run run = {y, start, x - 1, (int)components->runs.count, -1};
        WS_TRY(WS_PUSH(&components->runs, run));
    }
    return WS_OK;
}

static uint8_t value_of(const ws_image *mask, const ws_run *run)
{
    return ws_row_u8(mask, run->y)[run->x0];
}

/* Joins the runs [row, end) to those of the row above, [above, row). */
static void join_rows(const ws_image *mask, ws_run *runs, int above, int row, int end, int reach)
{
    for (int i = row; i < end; i++) {
        while (above < row && runs[above].x1 + reach < runs[i].x0)
            above++;
        for (int j = above; j < row && runs[j].x0 <= runs[i].x1 + reach; j++) {
            if (value_of(mask, &runs[i]) != value_of(mask, &runs[j]))
                continue;
            int a = root_of(runs, i), b = root_of(runs, j);
            runs[WS_MAX(a, b)].component = WS_MIN(a, b);
        }
    }
}

static ws_status gather(const ws_image *mask, ws_components *components)
{
    ws_run *runs = components->runs.items;
    int count = (int)components->runs.count;
    for (int i = 0; i < count; i++) {
        ws_run *run = &runs[i];
        if (run->component == i) {
            ws_component first = {0, run->x0, run->y, run->x1, run->y, -1, value_of(mask, run)};
            run->component = (int)components->count;
            WS_TRY(WS_PUSH(components, first));
        } else {
            run->component = runs[run->component].component;
        }
    }
    for (int i = count - 1; i >= 0; i--) {
        ws_component *component = &components->items[runs[i].component];
        component->area += runs[i].x1 - runs[i].x0 + 1;
        component->x0 = WS_MIN(component->x0, runs[i].x0);
        component->x1 = WS_MAX(component->x1, runs[i].x1);
        component->y1 = WS_MAX(component->y1, runs[i].y);
        runs[i].next = component->first_run;
        component->first_run = i;
    }
    return WS_OK;
}

ws_status ws_components_find(const ws_image *mask, ws_connectivity connectivity,
                             ws_components *components)
{
    components->count = components->runs.count = 0;
    for (int y = 0, above = 0; y < mask->height; y++) {
        int row = (int)components->runs.count;
        WS_TRY(add_runs(mask, y, components));
        join_rows(mask, components->runs.items, above, row, (int)components->runs.count,
                  connectivity == WS_CONNECT_8);
        above = row;
    }
    return gather(mask, components);
}

void ws_component_paint(const ws_components *components, size_t index, uint8_t value,
                        ws_image *mask)
{
    const ws_run *runs = components->runs.items;
    for (int i = components->items[index].first_run; i >= 0; i = runs[i].next)
        memset(ws_row_u8(mask, runs[i].y) + runs[i].x0, value, runs[i].x1 - runs[i].x0 + 1);
}

void ws_components_release(ws_components *components)
{
    WS_RELEASE(&components->runs);
    WS_RELEASE(components);
}

ws_ellipse ws_component_ellipse(const ws_components *components, size_t index)
{
    const ws_component *component = &components->items[index];
    const ws_run *runs = components->runs.items;
    double x = 0, y = 0, xx = 0, xy = 0, yy = 0;
    for (int i = component->first_run; i >= 0; i = runs[i].next) {
        double length = runs[i].x1 - runs[i].x0 + 1, share = length / component->area;
        double u = 0.5 * (runs[i].x0 + runs[i].x1) - component->x0, v = runs[i].y - component->y0;
        x += share * u;
        y += share * v;
        xx += share * (u * u + length * length / 12); /* a run is a uniform bar, one pixel high */
        yy += share * (v * v + 1.0 / 12);
        xy += share * u * v;
    }
    xx -= x * x, xy -= x * y, yy -= y * y;
    double mean = (xx + yy) / 2, spread = hypot((xx - yy) / 2, xy);
    return (ws_ellipse){x + component->x0, y + component->y0, 4 * sqrt(mean + spread),
                        4 * sqrt(WS_MAX(mean - spread, 0.0)), atan2(2 * xy, xx - yy) / 2};
}
