#include "detect/mono_curbs/appearance.h"

#define FIELD(...) WS_CONFIG_FIELD(ws_mono_curb_config, __VA_ARGS__)
const ws_config_field ws_mono_curb_config_fields[] = {
    FIELD(min_distance_m, 0.3, 0.1, 1, "nearest curb"),
    FIELD(max_distance_m, 5.2, 1, 20, "furthest curb"),
    FIELD(half_width_m, 1.3, 0.3, 4, "how far the corridor reaches to either side"),
    FIELD(body_margin_m, 0.55, 0, 3,
          "a curb nearer than this must have been tracked there, or it may be the bumper"),
    FIELD(min_height_m, 0.03, 0.01, 0.3, "lowest curb; never under 3.5% of the camera's height"),
    FIELD(max_height_m, 0.24, 0.05, 0.5, "highest curb"),
    FIELD(min_depth_m, 0.08, 0.02, 0.5, "narrowest top"),
    FIELD(max_depth_m, 0.35, 0.1, 1, "widest top"),
    FIELD(max_angle_deg, 45, 1, 60, "furthest that a curb may be from square to the camera"),
    FIELD(min_edge_contrast, 0.04, 0.005, 1,
          "faintest edge, as the log of the ratio of the grey levels on its two sides"),
    FIELD(min_score, 0, -3, 3, "score that most windows must reach; more finds fewer curbs"),
    FIELD(trees, true, 0, 1, "boosted trees give the score; without them, the SVM does"),
    FIELD(max_step_m, 0.3, 0.01, 2, "furthest that the vehicle moves between frames"),
    FIELD(max_missed_frames, 4, 0, 100, "frames for which a tracked curb is predicted unseen"),
    {0},
};

struct ws_mono_curb_detector {
    ws_mono_curb_config config;
    const ws_curb_classifier *classifier;
    ws_curb_search search;
    ws_curb_tracker tracker;
};

ws_status ws_mono_curb_detector_create(const ws_mono_curb_config *config,
                                       const ws_curb_classifier *classifier,
                                       ws_mono_curb_detector **detector)
{
    WS_TRY(ws_config_check(ws_mono_curb_config_fields, config));
    WS_TRY(WS_NEW(*detector, 1));
    (*detector)->config = *config;
    (*detector)->classifier = classifier;
    (*detector)->search.config = &(*detector)->config;
    return WS_OK;
}

void ws_mono_curb_detector_destroy(ws_mono_curb_detector *detector)
{
    if (!detector)
        return;
    ws_curb_search_release(&detector->search);
    WS_RELEASE(&detector->tracker.tracks);
    free(detector);
}

void ws_mono_curb_detector_restart(ws_mono_curb_detector *detector)
{
    detector->tracker.tracks.count = 0;
    detector->tracker.next_id = 0;
}

ws_status ws_mono_curb_detect(ws_mono_curb_detector *detector, const ws_mono_view *view,
                              ws_mono_curb *curb)
{
    ws_curb_search *search = &detector->search;
    double floor = detector->config.min_score - WS_CURB_TRACKING_SLACK;
    WS_TRY(ws_curb_search_run(search, view));
    for (size_t i = 0; i < search->candidates.count; i++) {
        ws_curb_candidate *candidate = &search->candidates.items[i];
        candidate->score = ws_curb_vote(search, detector->classifier, &candidate->shape, floor);
    }
    return ws_curb_tracker_update(&detector->tracker, search, curb);
}

const ws_ground_picture *ws_mono_curb_detector_picture(const ws_mono_curb_detector *detector)
{
    return &detector->search.picture;
}
