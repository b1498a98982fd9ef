#include "ground/body_mask.h"

#include "base/numeric.h"
#include "image/components.h"
#include "image/filter.h"

enum {
    CELLS_ACROSS = 128,
    MIN_CELL_PX = 4,
    LEARNING_FRAMES = 8, /* of motion, before there is a mask and between its updates */
    ENOUGH_FRAMES = 64,  /* after which it stays as it is */
};
/* The body hides no road further than this outside the camera; the road beyond is the reference. */
static const double BODY_REACH_M = 0.8, ROAD_REACH_M = 2.5;
/* The road has moved when its grain changes by this share of itself, and by more than noise. */
static const double MOVED_SHARE = 0.8, MIN_CHANGE_LEVELS = 0.5;
static const double STILL_SHARE = 0.4; /* of the road's change */

typedef enum { ELSEWHERE, UNDER_VEHICLE, WITHIN_REACH, ROAD } zone;

struct ws_body_finder {
    int seen_frames, moving_frames;
    int width, height; /* of the frames */
    ws_image zones, grain, last_grain, change, smooth_change, still, mask;
    ws_components regions;
    ws_floats road_changes;
};

ws_status ws_body_finder_create(ws_body_finder **finder)
{
    return WS_NEW(*finder, 1);
}

void ws_body_finder_destroy(ws_body_finder *finder)
{
    if (!finder)
        return;
    ws_image *images[] = {&finder->zones, &finder->grain, &finder->last_grain,   &finder->change,
                          &finder->still, &finder->mask,  &finder->smooth_change};
    for (size_t i = 0; i < WS_COUNT_OF(images); i++)
        ws_image_release(images[i]);
    ws_components_release(&finder->regions);
    WS_RELEASE(&finder->road_changes);
    free(finder);
}

void ws_body_finder_restart(ws_body_finder *finder)
{
    finder->seen_frames = finder->moving_frames = 0;
}

static zone zone_of(const ws_mono_view *view, ws_vec2 pixel)
{
    ws_vec2 ground;
    if (!ws_mono_view_ground(view, pixel, &ground))
        return ELSEWHERE;
    ws_vec2 from_camera = ws_vec2_sub(ground, (ws_vec2){view->position.x, view->position.y});
    double outside_m = ws_vec2_dot(from_camera, view->facing);
    if (outside_m <= BODY_REACH_M)
        return outside_m <= 0 ? UNDER_VEHICLE : WITHIN_REACH;
    return ws_vec2_length(from_camera) < ROAD_REACH_M ? ROAD : ELSEWHERE;
}

static ws_status lay_zones(ws_body_finder *finder, const ws_mono_view *view)
{
    int columns = finder->grain.width, rows = finder->grain.height;
    WS_TRY(ws_image_reshape(&finder->zones, columns, rows, 1, WS_U8));
    WS_TRY(ws_image_reshape(&finder->change, columns, rows, 1, WS_F32));
    ws_image_fill(&finder->change, 0);
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++)
            ws_row_u8(&finder->zones, row)[column] =
                zone_of(view, (ws_vec2){(column + 0.5) * finder->width / columns,
                                        (row + 0.5) * finder->height / rows});
    return WS_OK;
}

/* In the green of each cell's middle, two diagonal quarters against the other two. That ignores
 * smooth shading, and averages the sensor's noise down. */
static ws_status measure_grain(const ws_image *rgb, ws_image *grain)
{
    int cell_px = WS_CLAMP(rgb->width / CELLS_ACROSS, MIN_CELL_PX, rgb->height);
    int half = WS_MIN(cell_px / 2, 3);
    WS_TRY(ws_image_reshape(grain, rgb->width / cell_px, rgb->height / cell_px, 1, WS_F32));
    for (int row = 0; row < grain->height; row++)
        for (int column = 0; column < grain->width; column++) {
            int x = (2 * column + 1) * rgb->width / (2 * grain->width), sum = 0;
            int y = (2 * row + 1) * rgb->height / (2 * grain->height);
            for (int down = 0; down < half; down++) {
                const uint8_t *above = ws_row_u8(rgb, y - 1 - down) + 3 * x + 1;
                const uint8_t *below = ws_row_u8(rgb, y + down) + 3 * x + 1;
                for (int i = 0; i < half; i++)
                    sum += above[-3 - 3 * i] - above[3 * i] - below[-3 - 3 * i] + below[3 * i];
            }
            ws_row_f32(grain, row)[column] = (float)sum / (float)(2 * half * half);
        }
    return WS_OK;
}

/* Adds this frame's change, if the road has moved. */
static bool add_change(ws_body_finder *finder)
{
    const float *now = finder->grain.data, *before = finder->last_grain.data;
    const uint8_t *zones = finder->zones.data;
    size_t cells = ws_image_pixels(&finder->grain);
    double change = 0, grain = 0, count = 0;
    for (size_t i = 0; i < cells; i++)
        if (zones[i] == ROAD) {
            change += fabsf(now[i] - before[i]);
            grain += fabsf(now[i]);
            count++;
        }
    if (change <= fmax(MOVED_SHARE * grain, MIN_CHANGE_LEVELS * count))
        return false;
    float *sums = finder->change.data;
    for (size_t i = 0; i < cells; i++)
        sums[i] += fabsf(now[i] - before[i]);
    return true;
}

static ws_status mark_still_cells(ws_body_finder *finder)
{
    WS_TRY(ws_filter_box_sum(&finder->change, 1, 1, &finder->smooth_change));
    const float *change = finder->smooth_change.data;
    const uint8_t *zones = finder->zones.data;
    size_t cells = ws_image_pixels(&finder->zones);
    finder->road_changes.count = 0;
    for (size_t i = 0; i < cells; i++)
        if (zones[i] == ROAD)
            WS_TRY(WS_PUSH(&finder->road_changes, change[i]));
    double limit = STILL_SHARE * ws_median(finder->road_changes.items, finder->road_changes.count);

    WS_TRY(ws_image_copy(&finder->zones, &finder->still));
    uint8_t *still = finder->still.data;
    for (size_t i = 0; i < cells; i++)
        still[i] = zones[i] == UNDER_VEHICLE || (zones[i] == WITHIN_REACH && change[i] < limit);
    return WS_OK;
}

static bool reaches_under_vehicle(const ws_body_finder *finder, const ws_component *region)
{
    for (int i = region->first_run; i >= 0; i = finder->regions.runs.items[i].next) {
        const ws_run *run = &finder->regions.runs.items[i];
        for (int x = run->x0; x <= run->x1; x++)
            if (ws_row_u8(&finder->zones, run->y)[x] == UNDER_VEHICLE)
                return true;
    }
    return false;
}

static ws_status draw_mask(ws_body_finder *finder)
{
    WS_TRY(mark_still_cells(finder));
    WS_TRY(ws_components_find(&finder->still, WS_CONNECT_4, &finder->regions));
    WS_TRY(ws_image_copy(&finder->still, &finder->mask));
    ws_image_fill(&finder->mask, 0);
    for (size_t i = 0; i < finder->regions.count; i++)
        if (reaches_under_vehicle(finder, &finder->regions.items[i]))
            ws_component_paint(&finder->regions, i, UINT8_MAX, &finder->mask);
    return WS_OK;
}

static ws_status learn(ws_body_finder *finder, const ws_mono_view *view)
{
    ws_image_swap(&finder->grain, &finder->last_grain);
    WS_TRY(measure_grain(view->rgb, &finder->grain));
    if (finder->seen_frames == 1)
        WS_TRY(lay_zones(finder, view));
    finder->seen_frames = WS_MIN(finder->seen_frames + 1, 2);
    if (finder->seen_frames > 1 && add_change(finder) &&
        ++finder->moving_frames % LEARNING_FRAMES == 0)
        return draw_mask(finder);
    return WS_OK;
}

ws_status ws_body_finder_update(ws_body_finder *finder, const ws_mono_view *view,
                                const ws_image **mask)
{
    const ws_image *rgb = view->rgb;
    if (rgb->width != finder->width || rgb->height != finder->height)
        ws_body_finder_restart(finder);
    finder->width = rgb->width;
    finder->height = rgb->height;
    if (finder->moving_frames < ENOUGH_FRAMES && WS_MIN(rgb->width, rgb->height) >= CELLS_ACROSS)
        WS_TRY(learn(finder, view));
    *mask = finder->moving_frames >= LEARNING_FRAMES ? &finder->mask : NULL;
    return WS_OK;
}
