#include "stereo/matcher.h"

#include "stereo/kernels.h"

#define FIELD(...) WS_CONFIG_FIELD(ws_matcher_config, __VA_ARGS__)
const ws_config_field ws_matcher_config_fields[] = {
    FIELD(finest_level, 0, 0, 1, "1 stops the search at half size: faster, but blunts thin things"),
    FIELD(full_search_limit, 80, 16, WS_MAX_CANDIDATES,
          "the pair is halved until its range has no more disparities than this"),
    FIELD(candidate_margin_px, 2, 1, 16, "searched either side of a coarser level's disparities"),
    FIELD(candidate_reach_px, 12, 0, 128, "how far around a tile those disparities are gathered"),
    FIELD(row_step_penalty, 14, 0, 100, "cost of a change of one pixel along a row"),
    FIELD(row_jump_penalty, 80, 0, 200, "cost of a larger change; image edges lower it"),
    FIELD(column_step_penalty, 14, 0, 100, "cost of a change of one pixel along a column"),
    FIELD(column_jump_penalty, 100, 0, 200, "cost of a larger change; image edges lower it"),
    FIELD(uniqueness, 8, 1, 100, "lead in cost that a match needs; more is sparser and safer"),
    FIELD(match_both_views, false, 0, 1, "check against a search from the right image as well"),
    FIELD(speckle_area_px, 200, 0, 100000, "smaller islands of disparity are removed"),
    FIELD(refinements, 2, 0, 8, "rounds of sub-pixel refinement"),
    FIELD(smoothing_radius_px, 4, 0, WS_MAX_RADIUS, "of the smoothing before each round"),
    FIELD(smoothing_limit_px, 1.5, 0, 8, "larger steps in disparity are not smoothed"),
    FIELD(window_radius_x_px, 4, 1, WS_MAX_RADIUS,
          "of the refinement's window; more is less noisy and blurs steps"),
    FIELD(window_radius_y_px, 2, 1, WS_MAX_RADIUS, "the same, along columns"),
    {0},
};

const char *const ws_matcher_preset_names[] = {"default", "fast", "accurate", NULL};

ws_matcher_config ws_matcher_config_of(ws_matcher_preset preset)
{
    ws_matcher_config config;
    ws_config_set_defaults(ws_matcher_config_fields, &config);
    if (preset == WS_PRESET_FAST) {
        config.finest_level = 1;
        config.full_search_limit = 48;
        config.refinements = 1;
    } else if (preset == WS_PRESET_ACCURATE) {
        config.match_both_views = true;
        config.refinements = 3;
    }
    return config;
}
