#include "stereo/matcher.h"

#include "base/numeric.h"
#include "stereo/checks.h"
#include "stereo/refine.h"
#include "stereo/row_offsets.h"
#include "stereo/search.h"

enum { MAX_LEVELS = 17, SCOUT_WIDTH = 200 };

/* The pair at 1 / 2^level of its size. Level 0 borrows the caller's images. */
typedef struct {
    ws_image left, right;
    ws_image left_map, right_map;
} level;

struct ws_matcher {
    ws_matcher_config config;
    ws_workers workers;
    level levels[MAX_LEVELS];
    int level_count;
    ws_search search;
    ws_speckle_filter speckles;
    ws_image aligned, smooth;
    ws_floats values;
};

ws_status ws_matcher_create(const ws_matcher_config *config, ws_cpu cpu, ws_pool *pool,
                            ws_matcher **matcher)
{
    WS_TRY(ws_config_check(ws_matcher_config_fields, config));
    WS_TRY(WS_NEW(*matcher, 1));
    (*matcher)->config = *config;
    (*matcher)->workers = (ws_workers){.pool = pool, .kernels = ws_stereo_kernels_for(cpu)};
    return WS_OK;
}

void ws_matcher_destroy(ws_matcher *matcher)
{
    if (!matcher)
        return;
    for (int i = 0; i < MAX_LEVELS; i++) {
        if (i > 0) {
            ws_image_release(&matcher->levels[i].left);
            ws_image_release(&matcher->levels[i].right);
        }
        ws_image_release(&matcher->levels[i].left_map);
        ws_image_release(&matcher->levels[i].right_map);
    }
    free(matcher->workers.scratch.data);
    ws_search_release(&matcher->search);
    ws_speckle_filter_release(&matcher->speckles);
    ws_image_release(&matcher->aligned);
    ws_image_release(&matcher->smooth);
    WS_RELEASE(&matcher->values);
    free(matcher);
}

static ws_status halve_image(const ws_stereo_kernels *kernels, const ws_image *image, ws_image *half)
{
    WS_TRY(ws_image_reshape(half, (image->width + 1) / 2, (image->height + 1) / 2, 1, WS_U8));
    for (int y = 0; y < half->height; y++)
        kernels->halve(ws_row_u8(image, 2 * y),
                       ws_row_u8(image, WS_MIN(2 * y + 1, image->height - 1)), image->width,
                       ws_row_u8(half, y));
    return WS_OK;
}

static ws_status build_levels_to(ws_matcher *matcher, int last)
{
    for (; matcher->level_count <= last; matcher->level_count++) {
        level *next = &matcher->levels[matcher->level_count];
        WS_TRY(halve_image(matcher->workers.kernels, &next[-1].left, &next->left));
        WS_TRY(halve_image(matcher->workers.kernels, &next[-1].right, &next->right));
    }
    return WS_OK;
}

static ws_disparity_range range_at_level(ws_disparity_range range, int index)
{
    return (ws_disparity_range){(int)floor(ldexp(range.min, -index)),
                                (int)ceil(ldexp(range.max, -index))};
}

/* Searches one level, guided by the next coarser one or over the whole range, and checks it. */
static ws_status match_level(ws_matcher *matcher, int index, ws_disparity_range range, bool guided)
{
    const ws_matcher_config *config = &matcher->config;
    ws_workers *workers = &matcher->workers;
    level *at = &matcher->levels[index];
    if (config->match_both_views)
        WS_TRY(ws_search_run(&matcher->search, workers, config, &at->right, &at->left,
                             (ws_disparity_range){-range.max, -range.min},
                             guided ? &at[1].right_map : NULL, &at->right_map));
    WS_TRY(ws_search_run(&matcher->search, workers, config, &at->left, &at->right, range,
                         guided ? &at[1].left_map : NULL, &at->left_map));
    if (config->match_both_views)
        WS_TRY(ws_remove_unconfirmed(workers, &at->right_map, &at->left_map));
    else
        WS_TRY(ws_remove_outbid(workers, &matcher->search.cost, &at->left_map));
    return ws_remove_speckles(&matcher->speckles, workers, config->speckle_area_px >> 2 * index,
                              &at->left_map);
}

/* Matches a small copy of the pair over half its width, and widens what is found there. */
static ws_status find_range(ws_matcher *matcher, ws_disparity_range *range)
{
    int index = 0;
    while (matcher->levels[0].left.width >> index > SCOUT_WIDTH)
        index++;
    WS_TRY(build_levels_to(matcher, index));
    level *scout = &matcher->levels[index];
    int width = scout->left.width;
    WS_TRY(match_level(matcher, index, (ws_disparity_range){-width / 4, width / 2}, false));
    WS_TRY(ws_remove_speckles(&matcher->speckles, &matcher->workers, 24, &scout->left_map));
    const float *map = scout->left_map.data;
    ws_floats *values = &matcher->values;
    values->count = 0;
    for (size_t i = 0; i < ws_image_pixels(&scout->left_map); i++)
        if (!isnan(map[i]))
            WS_TRY(WS_PUSH(values, map[i]));
    WS_TRY(WS_PUSH(values, 0));
    float low = ws_quantile(values->items, values->count, 0.05);
    float high = ws_quantile(values->items, values->count, 0.998);
    range->min = low > -0.5f ? 0 : (int)floor(ldexp(1.25 * low - 2, index));
    range->max = (int)ceil(ldexp(1.25 * WS_MAX(high, 0) + 2, index));
    return WS_OK;
}

static ws_status double_map(const ws_image *half, int width, int height, ws_image *map)
{
    WS_TRY(ws_image_reshape(map, width, height, 1, WS_F32));
    for (int y = 0; y < height; y++) {
        const float *from = ws_row_f32(half, y / 2);
        float *row = ws_row_f32(map, y);
        for (int x = 0; x < width / 2; x++)
            row[2 * x] = row[2 * x + 1] = 2 * from[x];
        row[width - 1] = 2 * from[(width - 1) / 2];
    }
    return WS_OK;
}

WS_VECTORISED static void round_into_range(ws_disparity_range range, ws_image *disparity)
{
    float *values = disparity->data, low = (float)range.min, high = (float)range.max;
    for (size_t i = 0, count = ws_image_pixels(disparity); i < count; i++) {
        float value = values[i] < low ? low : values[i];
        value = value > high ? high : value;
        values[i] = rintf(value * WS_DISPARITY_STEPS_PER_PX) / WS_DISPARITY_STEPS_PER_PX + 0.0f;
    }
}

ws_status ws_matcher_match(ws_matcher *matcher, const ws_image *left, const ws_image *right,
                           const ws_disparity_range *given, ws_image *disparity)
{
    if (!ws_image_same_size(left, right))
        return ws_fail(WS_ERR_FORMAT, "the left image is %dx%d and the right one %dx%d",
                       left->width, left->height, right->width, right->height);
    const ws_matcher_config *config = &matcher->config;
    matcher->levels[0].left = *left;
    matcher->levels[0].right = *right;
    matcher->level_count = 1;
    ws_disparity_range range;
    if (given)
        range = *given;
    else
        WS_TRY(find_range(matcher, &range));
    range.min = WS_CLAMP(range.min, -left->width, left->width);
    range.max = WS_CLAMP(range.max, -left->width, left->width);

    int top = 1;
    while ((range.max - range.min) >> top > config->full_search_limit - 3)
        top++;
    WS_TRY(build_levels_to(matcher, top));
    for (int i = top; i >= 1; i--)
        WS_TRY(match_level(matcher, i, range_at_level(range, i), i < top));
    const level *half = &matcher->levels[1];
    ws_row_offsets offsets;
    WS_TRY(ws_measure_row_offsets(&matcher->workers, &half->left, &half->right, &half->left_map,
                                  &offsets));
    WS_TRY(ws_remove_row_offsets(&matcher->workers, &offsets, right, &matcher->aligned));
    right = &matcher->aligned;
    matcher->levels[0].right = *right;
    if (config->finest_level == 0)
        WS_TRY(match_level(matcher, 0, range, true));
    if (config->finest_level == 0)
        ws_image_swap(&matcher->levels[0].left_map, disparity);
    else
        WS_TRY(double_map(&matcher->levels[1].left_map, left->width, left->height, disparity));
    for (int i = 0; i < config->refinements; i++)
        WS_TRY(ws_refine_disparity(&matcher->workers, config, left, right, &matcher->smooth,
                                   disparity));
    round_into_range(range, disparity);
    return WS_OK;
}
