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
#include "image/image.h"

/* Disparities are multiples of its inverse, which KITTI's PNG holds exactly. */
enum { WS_DISPARITY_STEPS_PER_PX = 256 };

/* Both ends included. */
typedef struct {
    int min, max;
} ws_disparity_range;

typedef struct {
    int finest_level;
    int full_search_limit;
    int candidate_margin_px, candidate_reach_px;
    int row_step_penalty, row_jump_penalty;
    int column_step_penalty, column_jump_penalty;
    int uniqueness;
    bool match_both_views;
    int speckle_area_px;
    int refinements;
    int smoothing_radius_px;
    float smoothing_limit_px;
    int window_radius_x_px, window_radius_y_px;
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
 * A NULL `range` is found from the images. */
ws_status ws_matcher_match(ws_matcher *matcher, const ws_image *left, const ws_image *right,
                           const ws_disparity_range *range, ws_image *disparity);

#endif
