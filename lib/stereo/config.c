#include "stereo/matcher.h"

#include "stereo/refine.h"

static const char *const FIT_NAMES[] = {"parabola", "v", NULL};

#define FIELD(...) WS_CONFIG_FIELD(ws_matcher_config, __VA_ARGS__)
const ws_config_field ws_matcher_config_fields[] = {
    FIELD(search_full_size, true, 0, 1, "false stops at half size: faster, but blunts thin things"),
    FIELD(match_both_views, false, 0, 1, "check against a second search, from the right image"),
    FIELD(full_search_limit, 80, 16, WS_MAX_CANDIDATES,
          "the pair is halved until its range has no more disparities than this"),
    FIELD(candidate_margin_px, 2, 1, 16, "searched either side of a coarser level's disparities"),
    FIELD(candidate_reach_px, 12, 0, 128, "how far around a tile those disparities are gathered"),
    FIELD(mean_candidates, 36, 16, WS_MAX_CANDIDATES,
          "the most that tiles get on average, which is also the bytes of costs for a pixel"),
    FIELD(row_step_penalty, 20, 0, 100, "cost of a change of one pixel along a row"),
    FIELD(row_jump_penalty, 70, 0, 200, "cost of a larger change; more loses thin poles"),
    FIELD(column_rise_penalty, 12, 0, 100, "cost of coming one pixel nearer down a column"),
    FIELD(column_fall_penalty, 44, 0, 100, "cost of going one further, which ground never does"),
    FIELD(column_jump_penalty, 160, 0, 200, "cost of a larger change; more loses thin rails"),
    FIELD(edge_share, 0.3, 0, 1, "what is left of a jump's penalty across a strong edge"),
    FIELD(coarse_row_share, 0.5, 0, 1, "what is left of the penalties along rows below full size"),
    FIELD(uniqueness, 3, 1, 100, "lead in cost that a match needs; more is sparser and safer"),
    FIELD(min_correlation, 0.3, 0, 1, "a pair that agrees less, once matched, gets an empty map"),
    FIELD(speckle_area_px, 200, 0, 100000, "smaller islands of disparity are removed"),
    FIELD(gap_length_px, 24, 0, 1000, "holes up to this long within a surface are interpolated"),
    FIELD(gap_step_px, 4, 0, 100, "a hole's ends belong to one surface if they differ by less"),
    FIELD(align_rows, true, 0, 1, "measure and remove what rectification left of row offsets"),
    FIELD(refinements, 1, 0, 8, "rounds of sub-pixel refinement"),
    FIELD(warp_step_px, 3, 0, 16, "smaller steps are smoothed out of the map that starts a round"),
    FIELD(damping, 0.08, 0.001, 10,
          "of a round; more is calmer where texture is poor, and blunter"),
    FIELD(smoothing_stride_px, 4, 0, WS_MAX_SMOOTHING_STRIDE,
          "the last smoothing reaches three times as far along rows; 0 for none"),
    FIELD(smoothing_step_px, 0.5, 0, 16, "larger steps are kept by the last smoothing"),
    FIELD(edges.low_threshold, 4, 0, 255,
          "gradient, in grey levels a pixel, that continues an edge"),
    FIELD(edges.high_threshold, 10, 0, 255, "gradient that starts an edge"),
    FIELD(edges.window_radius_px, 3, 1, WS_MAX_EDGE_WINDOW_RADIUS, "more is safer and slower"),
    FIELD(edges.min_gradient_share, 0.5, 0, 1,
          "of an edge point's gradient, which a match exceeds"),
    FIELD(edges.min_lead_share, 0.2, 0, 1, "by which a match costs less than every other minimum"),
    WS_CONFIG_CHOICE(ws_matcher_config, edges.subpixel_fit, WS_FIT_V, FIT_NAMES,
                     "the curve through the three least costs"),
    {0},
};

const char *const ws_matcher_preset_names[] = {"default", "fast", "accurate", NULL};

ws_matcher_config ws_matcher_config_of(ws_matcher_preset preset)
{
    ws_matcher_config config;
    ws_config_set_defaults(ws_matcher_config_fields, &config);
    if (preset == WS_PRESET_FAST) {
        config.search_full_size = false;
        config.full_search_limit = 48;
        config.smoothing_stride_px = 0;
    } else if (preset == WS_PRESET_ACCURATE) {
        config.match_both_views = true;
        config.refinements = 2;
        config.candidate_reach_px = 32;
        config.mean_candidates = 48;
        config.row_jump_penalty = 55;
        config.uniqueness = 1;
        config.speckle_area_px = 100;
        config.damping = 0.2f;
        config.gap_length_px = 60;
        config.gap_step_px = 8;
    }
    return config;
}
