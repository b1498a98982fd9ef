#include "detect/surface/flattened.h"

#include "base/numeric.h"
#include "detect/surface/sag.h"
#include "image/contour.h"

#define FIELD(...) WS_CONFIG_FIELD(ws_flattened_config, __VA_ARGS__)
const ws_config_field ws_flattened_config_fields[] = {
    FIELD(min_significance, 4.5, 1, 100, "least depth, in deviations of the road's unevenness"),
    FIELD(min_share_of_deepest, 0.42, 0, 1, "least depth, as a share of the frame's deepest hole"),
    FIELD(min_area_share, 0.002, 0, 1, "least share of the map that lies so deep, in one piece"),
    FIELD(shoulder_share, 0.19, 0, 1,
          "how deep a worn rim reaches, as a share of the road's value"),
    {0},
};

enum { MOST_HOLES = 32 };
static const double SHOULDER_FLATNESS = 1.5;
/* Worn patches count as road. */
static const double ROAD_SIGMAS = 8;

typedef struct {
    const ws_flattened_config *config;
    ws_image sag, deep, taken;
    ws_components cores;
    ws_rim rim;
    double road, noise, level;
} search;

/* Sets the road's value, and the depth that makes a hole. */
static ws_status find_levels(search *work, const ws_image *map)
{
    ws_floats *samples = &work->rim.samples;
    size_t count = ws_image_pixels(map);
    WS_TRY(WS_RESERVE(samples, count));
    work->road = ws_finite_quantile(map->data, count, 0.5, 1, samples->items);
    double deepest = ws_finite_quantile(work->sag.data, count, 1 - work->config->min_area_share, 1,
                                        samples->items);
    work->level = fmax(work->config->min_significance * work->noise,
                       work->config->min_share_of_deepest * deepest);
    return WS_OK;
}

static ws_status find_cores(search *work)
{
    WS_TRY(ws_image_reshape(&work->deep, work->sag.width, work->sag.height, 1, WS_U8));
    const float *values = work->sag.data;
    uint8_t *deep = work->deep.data;
    for (size_t i = 0; i < ws_image_pixels(&work->sag); i++)
        deep[i] = !(values[i] <= work->level);
    return ws_components_find(&work->deep, WS_CONNECT_8, &work->cores);
}

/* Along the map's border, missing values are where the cameras' views do not overlap. */
static bool is_margin(const search *work, const ws_component *core)
{
    const ws_run *runs = work->cores.runs.items;
    if (core->x0 > 0 && core->y0 > 0 && core->x1 < work->sag.width - 1 &&
        core->y1 < work->sag.height - 1)
        return false;
    int missing = 0;
    for (int i = core->first_run; i >= 0; i = runs[i].next)
        for (int x = runs[i].x0; x <= runs[i].x1; x++)
            missing += isnan(ws_row_f32(&work->sag, runs[i].y)[x]) != 0;
    return 2 * missing > core->area;
}

static ws_status add_hole(search *work, const ws_component *core, ws_flattened_holes *holes)
{
    const ws_run *first = &work->cores.runs.items[core->first_run];
    if (ws_row_u8(&work->taken, first->y)[first->x0])
        return WS_OK;
    ws_rim *rim = &work->rim;
    ws_rim_hints hints = {{core->x0, core->y0, core->x1, core->y1},
                          work->noise,
                          SHOULDER_FLATNESS,
                          0,
                          work->config->shoulder_share * work->road};
    WS_TRY(ws_rim_find(rim, &work->sag, hints));
    uint8_t *taken = work->taken.data, shared = 0;
    const uint8_t *inside = rim->mask.data;
    for (size_t i = 0; i < ws_image_pixels(&work->sag); i++) {
        shared |= taken[i] & inside[i];
        taken[i] |= inside[i];
    }
    if (rim->outline.count == 0 || shared)
        return WS_OK;

    const double SURE_LEVELS = 1.5, GAP_SCORE = 0.6;
    double score = rim->depth > work->level
                       ? ws_ramp(rim->depth, work->level, SURE_LEVELS * work->level)
                       : GAP_SCORE;
    WS_TRY(WS_PUSH(holes, (ws_flattened_hole){rim->outline, score, ws_contour_area(&rim->outline),
                                              rim->depth}));
    rim->outline = (ws_polyline){0};
    return WS_OK;
}

/* A dent in the worn shoulder of a much larger hole. The cores are sorted. */
static bool is_satellite(const ws_components *cores, const ws_component *core)
{
    const double MUCH_LARGER = 10, SHOULDER_WIDTHS = 0.4;
    for (const ws_component *large = cores->items; large->area > MUCH_LARGER * core->area;
         large++) {
        double reach = SHOULDER_WIDTHS * sqrt(large->area);
        if (core->x1 > large->x0 - reach && core->x0 < large->x1 + reach &&
            core->y1 > large->y0 - reach && core->y0 < large->y1 + reach)
            return true;
    }
    return false;
}

static int by_area(const void *first, const void *second)
{
    const ws_component *a = first, *b = second;
    return a->area != b->area ? b->area - a->area : a->first_run - b->first_run;
}

static ws_status find_holes(search *work, const ws_image *map, ws_flattened_holes *holes)
{
    WS_TRY(ws_sag_under_road(map, 2, ROAD_SIGMAS, NULL, &work->sag, &work->noise));
    if (isnan(work->noise))
        return WS_OK;
    WS_TRY(find_levels(work, map));
    WS_TRY(find_cores(work));
    WS_TRY(ws_image_copy(&work->deep, &work->taken));
    ws_image_fill(&work->taken, 0);
    WS_SORT(&work->cores, by_area);
    const double least_px = work->config->min_area_share * (double)ws_image_pixels(map);
    for (size_t i = 0; i < WS_MIN(work->cores.count, MOST_HOLES); i++) {
        const ws_component *core = &work->cores.items[i];
        if (core->area >= least_px && !is_margin(work, core) && !is_satellite(&work->cores, core))
            WS_TRY(add_hole(work, core, holes));
    }
    return WS_OK;
}

ws_status ws_flattened_holes_find(const ws_flattened_config *config, const ws_image *map,
                                  ws_flattened_holes *holes)
{
    search work = {.config = config};
    ws_status status = find_holes(&work, map, holes);
    ws_image_release(&work.sag);
    ws_image_release(&work.deep);
    ws_image_release(&work.taken);
    ws_components_release(&work.cores);
    ws_rim_release(&work.rim);
    return status;
}

void ws_flattened_holes_release(ws_flattened_holes *holes)
{
    for (size_t i = 0; i < holes->count; i++)
        WS_RELEASE(&holes->items[i].outline);
    WS_RELEASE(holes);
}
