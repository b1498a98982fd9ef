#include "stereo/matcher.h"

#include "base/numeric.h"
#include "stereo/checks.h"
#include "stereo/gaps.h"
#include "stereo/pyramid.h"
#include "stereo/refine.h"
#include "stereo/row_offsets.h"
#include "stereo/search.h"

/* The copy of the pair in which the range is found: its greatest size, and its least surface. */
enum { SCOUT_WIDTH = 200, SCOUT_HEIGHT = 1000, SCOUT_SPECKLE_AREA = 24 };

struct ws_matcher {
    ws_matcher_config config;
    ws_workers workers;
    ws_pyramid pyramid;
    ws_search search;
    ws_speckle_filter speckles;
    ws_image aligned_right;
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
    ws_arena_release(&matcher->workers.scratch);
    ws_pyramid_release(&matcher->pyramid);
    ws_search_release(&matcher->search);
    ws_speckle_filter_release(&matcher->speckles);
    ws_image_release(&matcher->aligned_right);
    WS_RELEASE(&matcher->values);
    free(matcher);
}

/* Searches one level, guided by the next coarser one or over the whole range, and checks it. */
static ws_status match_level(ws_matcher *matcher, int index, ws_disparity_range range, bool guided)
{
    const ws_matcher_config *config = &matcher->config;
    ws_workers *workers = &matcher->workers;
    ws_level *level = &matcher->pyramid.levels[index], *coarser = level + 1;
    ws_search_request from_left = {
        level->left, level->right, range, guided ? &coarser->left_map : NULL, .coarse = index > 0,
    };
    WS_TRY(ws_search_run(&matcher->search, workers, config, &from_left, &level->left_map));
    if (config->match_both_views) {
        ws_search_request from_right = {
            level->right,
            level->left,
            {-range.max, -range.min},
            guided ? &coarser->right_map : NULL,
            .coarse = index > 0,
            .from_right = true,
        };
        WS_TRY(ws_search_run(&matcher->search, workers, config, &from_right, &level->right_map));
        WS_TRY(ws_remove_unconfirmed(workers, &level->right_map, &level->left_map));
    } else {
        WS_TRY(ws_remove_outbid(workers, &matcher->search.cost, &level->left_map));
    }
    int min_area = (int)ldexp(config->speckle_area_px, -2 * index);
    return ws_remove_speckles(&matcher->speckles, workers, min_area, &level->left_map);
}

static ws_status scout_range(ws_matcher *matcher, ws_disparity_range *range)
{
    const ws_image *left = matcher->pyramid.levels[0].left;
    int index = 0;
    while (left->width > SCOUT_WIDTH << index || left->height > SCOUT_HEIGHT << index)
        index++;
    WS_TRY(ws_pyramid_reach(&matcher->pyramid, matcher->workers.kernels, index));
    ws_level *scout = &matcher->pyramid.levels[index];
    int width = scout->left->width;
    WS_TRY(match_level(matcher, index, (ws_disparity_range){-width / 3, width / 2}, false));
    WS_TRY(ws_remove_speckles(&matcher->speckles, &matcher->workers, SCOUT_SPECKLE_AREA,
                              &scout->left_map));
    return ws_range_around(&scout->left_map, index, &matcher->values, range);
}

static ws_status match_at_half_size(ws_matcher *matcher, ws_disparity_range range)
{
    int top = 1;
    while (ws_range_span(ws_range_at_level(range, top)) > matcher->config.full_search_limit)
        top++;
    WS_TRY(ws_pyramid_reach(&matcher->pyramid, matcher->workers.kernels, top));
    for (int i = top; i >= 1; i--)
        WS_TRY(match_level(matcher, i, ws_range_at_level(range, i), i < top));
    return WS_OK;
}

/* Takes a new pair as far as its map at half size, and settles the range. */
static ws_status begin(ws_matcher *matcher, const ws_image *left, const ws_image *right,
                       const ws_disparity_range *given, ws_disparity_range *range)
{
    WS_TRY(ws_check_pair(left, right, given));
    ws_pyramid_start(&matcher->pyramid, left, right);
    if (given)
        *range = ws_range_within(*given, left->width);
    else
        WS_TRY(scout_range(matcher, range));
    WS_TRY(match_at_half_size(matcher, *range));
    /* Noise on the horizon should not make an ordinary map negative. */
    const ws_level *half = &matcher->pyramid.levels[1];
    if (!given && !ws_map_goes_negative(&half->left_map, half->left))
        range->min = 0;
    return WS_OK;
}

ws_status ws_matcher_find_range(ws_matcher *matcher, const ws_image *left, const ws_image *right,
                                ws_disparity_range *range)
{
    return begin(matcher, left, right, NULL, range);
}

/* Puts a right image whose rows are in line into the pyramid's level 0. */
static ws_status align_rows(ws_matcher *matcher)
{
    ws_level *full = &matcher->pyramid.levels[0], *half = full + 1;
    ws_row_offsets offsets =
        ws_measure_row_offsets(&matcher->workers, half->left, half->right, &half->left_map);
    WS_TRY(
        ws_remove_row_offsets(&matcher->workers, &offsets, full->right, &matcher->aligned_right));
    full->right = &matcher->aligned_right;
    return WS_OK;
}

static ws_status match_at_full_size(ws_matcher *matcher, ws_disparity_range range)
{
    const ws_matcher_config *config = &matcher->config;
    ws_workers *workers = &matcher->workers;
    ws_level *full = &matcher->pyramid.levels[0], *half = full + 1;
    if (config->search_full_size) {
        WS_TRY(match_level(matcher, 0, range, true));
        return ws_bridge_gaps(workers, config->gap_length_px, config->gap_step_px, &full->left_map);
    }
    WS_TRY(ws_bridge_gaps(workers, config->gap_length_px / 2, config->gap_step_px / 2,
                          &half->left_map));
    return ws_double_disparity(workers, &half->left_map, full->left->width, full->left->height,
                               &full->left_map);
}

static ws_status refine(ws_matcher *matcher, ws_image *disparity)
{
    const ws_matcher_config *config = &matcher->config;
    ws_workers *workers = &matcher->workers;
    ws_level *full = &matcher->pyramid.levels[0];
    ws_smoothing before = {.stride_x = 1, .limit_px = config->warp_step_px, .span_px = INFINITY};
    for (int i = 0; i < config->refinements; i++) {
        WS_TRY(ws_smooth_disparity(workers, before, &full->left_map, disparity));
        WS_TRY(ws_refine_disparity(workers, full->left, full->right, disparity, config->damping,
                                   &full->left_map));
    }
    if (config->smoothing_stride_px == 0) {
        ws_image_swap(&full->left_map, disparity);
        return WS_OK;
    }
    ws_smoothing after = {.stride_x = config->smoothing_stride_px,
                          .limit_px = config->smoothing_step_px,
                          .span_px = config->smoothing_step_px};
    return ws_smooth_disparity(workers, after, &full->left_map, disparity);
}

typedef struct {
    ws_disparity_range range;
    ws_image *disparity;
} finishing;

WS_VECTORISED static void finish_rows(void *context, int first_row, int end_row, void *scratch)
{
    (void)scratch;
    const finishing *job = context;
    float *values = ws_row_f32(job->disparity, first_row);
    ws_disparity_range range = job->range;
    for (int i = 0, count = (end_row - first_row) * job->disparity->width; i < count; i++)
        values[i] = ws_settle_disparity(values[i], range);
}

static ws_status leave_unmatched(const ws_image *left, ws_image *disparity)
{
    WS_TRY(ws_image_reshape(disparity, left->width, left->height, 1, WS_F32));
    ws_image_fill(disparity, NAN);
    return WS_OK;
}

ws_status ws_matcher_match(ws_matcher *matcher, const ws_image *left, const ws_image *right,
                           const ws_disparity_range *given, ws_image *disparity)
{
    ws_disparity_range range;
    WS_TRY(begin(matcher, left, right, given, &range));
    const ws_level *half = &matcher->pyramid.levels[1];
    double correlation = ws_match_correlation(half->left, half->right, &half->left_map);
    if (correlation < matcher->config.min_correlation)
        return leave_unmatched(left, disparity);
    if (matcher->config.align_rows)
        WS_TRY(align_rows(matcher));
    WS_TRY(match_at_full_size(matcher, range));
    WS_TRY(refine(matcher, disparity));
    finishing job = {range, disparity};
    return ws_workers_run_bands(&matcher->workers, left->height, 0, finish_rows, &job);
}

ws_status ws_check_pair(const ws_image *left, const ws_image *right,
                        const ws_disparity_range *range)
{
    if (left->type != WS_U8 || right->type != WS_U8 || left->channels != 1 || right->channels != 1)
        return ws_fail(WS_ERR_ARGUMENT, "matching takes 8-bit grey images");
    if (!ws_image_same_size(left, right))
        return ws_fail(WS_ERR_FORMAT, "the left image is %dx%d and the right one %dx%d",
                       left->width, left->height, right->width, right->height);
    if (range && range->min > range->max)
        return ws_fail(WS_ERR_ARGUMENT, "the range %d:%d is empty", range->min, range->max);
    return WS_OK;
}
