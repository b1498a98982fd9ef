/* What a barrier looks like: something that stands on the ground, higher than a curb, with open
 * ground before it, and that runs on. The image is not asked: barriers look too unlike one another
 * for it to help on a new street. */
#include "base/cpu.h"
#include "detect/boundaries/config.h"
#include "detect/boundaries/station.h"

/* Below this, it is a curb or grass. */
static const float LOWEST_M = 0.25f;

/* Layers, counted from there: up to 1.5 m, to 1.25 m, to a rail's top, and half a metre of them. */
enum { LOW_LAYERS = 0x3FF, BODY_LAYERS = 0xFF, RAIL_LAYERS = 0x3F, GAP_LAYERS = 0x0F };

static inline int count_layers(uint32_t layers)
{
    layers -= layers >> 1 & 0x55555555;
    layers = (layers & 0x33333333) + (layers >> 2 & 0x33333333);
    return (int)(((layers + (layers >> 4)) & 0x0F0F0F0F) * 0x01010101 >> 24);
}

/* The highest thing within a metre and a half of the ground; unseen cells are taken as ground. */
WS_VECTORISED static void tops_of_cells(const int32_t *layers, const float *heights,
                                        const float *levels, float *restrict tops, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t filled = ws_layers_above(layers[i], levels[i] + LOWEST_M) & LOW_LAYERS;
        for (int spread = 1; spread <= 8; spread *= 2)
            filled |= filled >> spread;
        float top =
            levels[i] + (filled ? LOWEST_M + ((float)count_layers(filled) - 0.5f) * WS_LAYER_M : 0);
        tops[i] = heights[i] == heights[i] && !filled ? heights[i] : top;
    }
}

static ws_status tops_of(const ws_boundary_scene *scene, ws_image *relief)
{
    const ws_image *layers = &scene->map->layers;
    WS_TRY(ws_image_reshape(relief, layers->width, layers->height, 1, WS_F32));
    tops_of_cells(layers->data, scene->map->height.data, scene->terrain->level_m.data, relief->data,
                  ws_image_pixels(layers));
    return WS_OK;
}

/* From -1 to 1, and 0 for a rise that is just enough. */
static inline float excess(float rise_m, float enough_m)
{
    float rise = rise_m > 0 ? rise_m : 0;
    return (rise - enough_m) / (rise + enough_m);
}

/* A barrier's foot is where the ground starts to rise by more than a curb, and goes on to stand
 * tall within a few cells. A hedge, or a rail in weeds, starts as a slope, and a second rise
 * within it does not count. */
WS_VECTORISED static void weigh_fronts(const float *tops, const float *noise_m, int count,
                                       float *restrict evidence)
{
    const float START_M = 0.1f, CURB_M = 0.15f, TALL_M = 0.3f, START_LIMIT_M = 0.45f, GAIN = 1.6f,
                EMPTY = -0.4f;
    /* A rise may straddle two cells. Height counts for more, so that it seldom decides. */
    const float OWN_SHARE = 0.6f, NEXT_SHARE = 0.4f, TALL_GAIN = 1.5f;
    for (int i = 0; i < count; i++) {
        float ground = (tops[i - 2] + tops[i - 3]) / 2, tallest = tops[i];
        for (int k = 1; k <= 5; k++)
            tallest = tops[i + k] > tallest ? tops[i + k] : tallest;
        float start = OWN_SHARE * WS_MIN(tops[i] - ground, START_LIMIT_M) +
                      NEXT_SHARE * WS_MIN(tops[i + 1] - ground, START_LIMIT_M) -
                      OWN_SHARE * WS_CLAMP(tops[i - 1] - ground, 0.0f, START_LIMIT_M);
        start -= WS_CLAMP(ground - (tops[i - 6] + tops[i - 7]) / 2 - CURB_M, 0.0f, START_LIMIT_M);
        float weight = GAIN * WS_MIN(excess(start, START_M + noise_m[i] / 2),
                                     TALL_GAIN * excess(tallest - ground, TALL_M));
        evidence[i] = weight > EMPTY ? weight : EMPTY;
    }
}

// clang-format off
#define MEASURES(X) \
    X(fill_ankle) X(fill_knee) X(fill_waist) X(fill_head) X(fill_above) X(top) X(top_behind) \
    X(thickness) X(front_filled) X(front_seen) X(front_slope) X(behind_seen) X(climb) X(level) \
    X(clearance) X(steepness)
// clang-format on

WS_DECLARE_MEASURES(MEASURES);

/* The section runs from -FRONT, on the road, through a face FACE cells deep, to +BEHIND. */
enum { FRONT = 8, FACE = 6, BEHIND = 12, SECTION = FRONT + BEHIND };

static uint32_t union_of(const uint32_t *layers, int count)
{
    uint32_t all = 0;
    for (int i = 0; i < count; i++)
        all |= layers[i];
    return all;
}

/* The top of what rises from the ground without a gap of half a metre. */
static float top_of(uint32_t layers)
{
    int top = 0;
    while (top < WS_LAYERS - 4 && layers >> top & GAP_LAYERS)
        top++;
    return top ? LOWEST_M + ((float)top - 0.5f) * WS_LAYER_M : NAN;
}

static float band_fill(uint32_t layers, int first, int count)
{
    return (float)count_layers(layers >> first & ((1u << count) - 1)) / (float)count;
}

/* A rail's beam hangs in front of its posts, which stand under the middle of it. Counts the cells
 * from the face on that hold something, with a gap below. */
static int overhang_of(const uint32_t *layers)
{
    int cells = 0;
    for (int i = 0; i < FACE && (layers[i] || i == 0); i++)
        cells += (layers[i] & RAIL_LAYERS) && !(layers[i] & 1);
    return cells;
}

/* Weeds along a rail rise from further out than where the rail does. Counts the cells before the
 * approach that are still on a bank too high to be a curb; `ground` is that of the approach. */
static int apron_of(const float *ground, int reach)
{
    const float HIGHEST_CURB_M = 0.22f, NEARLY_DOWN_M = 0.07f;
    float lowest = 0;
    for (int i = 1; i <= reach; i++)
        lowest = ground[-i] < lowest ? ground[-i] : lowest;
    int cells = 0;
    while (lowest < -HIGHEST_CURB_M && cells < reach && !(ground[-cells] < lowest + NEARLY_DOWN_M))
        cells++;
    return cells;
}

static void measure_barrier(const ws_boundary_scene *scene, ws_station *station)
{
    const ws_elevation_map *map = scene->map;
    int cells[SECTION];
    float step_m = ws_station_section(scene, station, -FRONT, SECTION, cells);
    int approach = cells[FRONT - 2] >= 0 ? cells[FRONT - 2] : cells[FRONT];
    float level = ws_terrain_at(&scene->terrain->level_m, approach);
    float seen_level = approach < 0 ? NAN : ((const float *)map->height.data)[approach];
    if (fabsf(seen_level - level) < LOWEST_M)
        level = seen_level;
    uint32_t layers[SECTION];
    float ground[SECTION], seen[SECTION], filled[SECTION];
    for (int i = 0; i < SECTION; i++) {
        layers[i] = cells[i] < 0 ? 0
                                 : ws_layers_above(((const int32_t *)map->layers.data)[cells[i]],
                                                   level + LOWEST_M);
        ground[i] = cells[i] < 0 ? NAN : ((const float *)map->height.data)[cells[i]] - level;
        seen[i] = ground[i] < LOWEST_M;
        filled[i] = (layers[i] & BODY_LAYERS) != 0;
    }
    uint32_t face = union_of(layers + FRONT - 1, FACE + 1);
    int apron = apron_of(ground + FRONT - 2, FRONT - 2),
        overhang = apron ? 0 : overhang_of(layers + FRONT);
    float back_m = step_m * (0.5f * (float)overhang - (float)apron);
    float down_m = apron && seen[FRONT - 2 - apron] ? ground[FRONT - 2 - apron] : 0;
    station->foot = (ws_vec3){station->foot.x + back_m * station->normal.x,
                              station->foot.y + back_m * station->normal.y, level + down_m};
    station->height_m = top_of(face) - down_m;

    float slope = ws_mean_of_known(ground + FRONT - 4, 3) - ws_mean_of_known(ground, 4);
    float climb = ws_terrain_at(&scene->terrain->climb_m, approach);
    *(measures *)station->measures = (measures){
        .fill_ankle = band_fill(face, 0, 2),
        .fill_knee = band_fill(face, 2, 3),
        .fill_waist = band_fill(face, 5, 4),
        .fill_head = band_fill(face, 9, 4),
        .fill_above = band_fill(face, 13, 6),
        .top = station->height_m,
        .top_behind = top_of(union_of(layers + FRONT - 1, BEHIND + 1)),
        .thickness = ws_mean_of_known(filled + FRONT, BEHIND),
        .front_filled = ws_mean_of_known(filled, FRONT - 2),
        .front_seen = ws_mean_of_known(seen, FRONT),
        .front_slope = slope / (fabsf(slope) + 0.1f),
        .behind_seen = ws_mean_of_known(seen + FRONT + FACE, BEHIND - FACE),
        .climb = climb / (climb + LOWEST_M),
        .level = level / (fabsf(level) + LOWEST_M),
        .clearance = layers[FRONT] ? sqrtf((float)__builtin_ctz(layers[FRONT])) : NAN,
        .steepness = band_fill(union_of(layers + FRONT - 1, 3), 0, 4),
    };
}

const ws_boundary_kind WS_BARRIERS = {
    .relief = tops_of,
    .weigh = weigh_fronts,
    .measure = measure_barrier,
    .measure_count = WS_COUNT_OF(MEASURE_NAMES),
    .measure_names = MEASURE_NAMES,
    .config_fields = ws_barrier_config_fields,
    .separation_m = 2.5,
    .resembles_traffic = true,
};
