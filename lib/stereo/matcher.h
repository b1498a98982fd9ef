/* Dense stereo matching of a rectified pair.
 *
 * Semi-global matching (Hirschmueller 2008) on census costs, from coarse to fine: a small copy of
 * the pair is searched over the whole range, and each tile of the next larger copy only at the
 * disparities seen around it. Gradient steps against the right image, warped by the map itself,
 * then give the fractions of a pixel. */
#ifndef WS_STEREO_MATCHER_H
#define WS_STEREO_MATCHER_H

#include "base/config.h"
#include "base/cpu.h"
#include "base/threads.h"
#include "stereo/range.h"

typedef enum { WS_FIT_PARABOLA, WS_FIT_V } ws_subpixel_fit;

enum { WS_MAX_EDGE_WINDOW_RADIUS = 7 }; /* so that a window's cost fits 16 bits */

/* For the sparse matcher of edge_matcher.h. */
typedef struct {
    float low_threshold, high_threshold;
    int window_radius_px;
    float min_gradient_share;
    float min_lead_share;
    int subpixel_fit; /* a ws_subpixel_fit */
} ws_edge_matcher_config;

typedef struct {
    bool search_full_size, match_both_views;
    int full_search_limit;
    int candidate_margin_px, candidate_reach_px, mean_candidates;
    int row_step_penalty, row_jump_penalty;
    int column_rise_penalty, column_fall_penalty, column_jump_penalty;
    float edge_share, coarse_row_share;
    int uniqueness;
    float min_correlation;
    int speckle_area_px;
    int gap_length_px;
    float gap_step_px;
    bool align_rows;
    int refinements;
    float warp_step_px, damping;
    int smoothing_stride_px;
    float smoothing_step_px;
    ws_edge_matcher_config edges;
} ws_matcher_config;

extern const ws_config_field ws_matcher_config_fields[];

typedef enum { WS_PRESET_DEFAULT, WS_PRESET_FAST, WS_PRESET_ACCURATE } ws_matcher_preset;
/* By ws_matcher_preset, ending in NULL. */
extern const char *const ws_matcher_preset_names[];

ws_matcher_config ws_matcher_config_of(ws_matcher_preset preset);

typedef struct ws_matcher ws_matcher;

/* Borrows the pool. The output depends on neither the pool nor `cpu`. */
ws_status ws_matcher_create(const ws_matcher_config *config, ws_cpu cpu, ws_pool *pool,
                            ws_matcher **matcher);
void ws_matcher_destroy(ws_matcher *matcher);

/* The left image's disparities, NaN where there is no trustworthy match. The images are 8-bit grey.
 * If no range is `given`, it is found from the images. */
ws_status ws_matcher_match(ws_matcher *matcher, const ws_image *left, const ws_image *right,
                           const ws_disparity_range *given, ws_image *disparity);

/* An ample range, from a match of a small copy of the pair. */
ws_status ws_matcher_find_range(ws_matcher *matcher, const ws_image *left, const ws_image *right,
                                ws_disparity_range *range);

/* For any matcher: fails unless the images are 8-bit grey and of one size, and the range, if there
 * is one, is not empty. */
ws_status ws_check_pair(const ws_image *left, const ws_image *right,
                        const ws_disparity_range *range);

#endif
