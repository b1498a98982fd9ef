#include "detect/surface/finders.h"
#include "detect/surface/tracker.h"

#define FIELD(...) WS_CONFIG_FIELD(ws_road_surface_config, __VA_ARGS__)
const ws_config_field ws_road_surface_config_fields[] = {
    FIELD(min_bump_height_m, 0.035, 0.005, 0.3, "a bump's height at which confidence is a half"),
    FIELD(max_bump_height_m, 0.2, 0.02, 0.5, "what is higher is no speed bump"),
    FIELD(min_bump_width_m, 1.8, 0.2, 10, "least reach of a bump across the road"),
    FIELD(min_groove_depth_m, 0.018, 0.002, 0.3, "a groove's depth at which confidence is a half"),
    FIELD(min_groove_length_m, 4, 0.5, 30, "least length of a groove"),
    FIELD(groove_reach_m, 1.6, 0.2, 10, "how far from the vehicle's path grooves are looked for"),
    FIELD(min_step_m, 0.05, 0.01, 0.5, "lowest rise or fall that is a continuous delimiter"),
    FIELD(min_delimiter_length_m, 2.5, 0.2, 30, "least length of a continuous delimiter"),
    FIELD(min_score, 0.5, 0, 1, "least confidence of what is reported"),
    {0},
};

struct ws_road_surface_detector {
    ws_surface_search search;
    ws_feature_tracker tracker;
};

ws_status ws_road_surface_detector_create(const ws_road_surface_config *config,
                                          ws_road_surface_detector **detector)
{
    WS_TRY(ws_config_check(ws_road_surface_config_fields, config));
    WS_TRY(WS_NEW(*detector, 1));
    (*detector)->search.config = *config;
    (*detector)->search.found = &(*detector)->tracker.found;
    return WS_OK;
}

void ws_road_surface_detector_destroy(ws_road_surface_detector *detector)
{
    if (!detector)
        return;
    ws_surface_search *search = &detector->search;
    ws_image_release(&search->mask);
    ws_image_release(&search->plane);
    ws_components_release(&search->components);
    WS_RELEASE(&search->values);
    WS_RELEASE(&search->line);
    ws_feature_tracker_release(&detector->tracker);
    free(detector);
}

ws_status ws_search_clear_mask(ws_surface_search *search)
{
    const ws_grid_layout *layout = &search->surface->map.layout;
    WS_TRY(ws_image_reshape(&search->mask, layout->columns, layout->rows, 1, WS_U8));
    ws_image_fill(&search->mask, 0);
    return WS_OK;
}

ws_status ws_road_surface_detect(ws_road_surface_detector *detector, const ws_surface *surface,
                                 bool follows, const ws_pose *before_from_now,
                                 const ws_features **features)
{
    const double MARGIN_CELLS = 3;
    detector->search.surface = surface;
    ws_feature_tracker_predict(&detector->tracker, follows, before_from_now);
    WS_TRY(ws_find_bumps(&detector->search));
    WS_TRY(ws_find_grooves(&detector->search));
    WS_TRY(ws_find_delimiters(&detector->search));
    *features = &detector->tracker.tracks;
    return ws_feature_tracker_update(&detector->tracker, MARGIN_CELLS * surface->map.layout.cell_m,
                                     0, NULL);
}
