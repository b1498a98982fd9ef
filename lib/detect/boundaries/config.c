#include "detect/boundaries/config.h"

#define FIELD(...) WS_CONFIG_FIELD(ws_boundary_config, __VA_ARGS__)
#define MIN_SCORE_MEANING "least score to report; lower trades misses for false alarms"
// clang-format off
#define SHARED_FIELDS \
    FIELD(half_width_m, 18, 2, 40, "how far to either side to look"), \
    FIELD(noise_px, 0.25, 0.01, 3, "the matching error, from which height errors follow"), \
    FIELD(min_evidence, 2, 0.1, 50, "least sum of evidence along a candidate; lower is slower"), \
    WS_CONFIG_CHOICE(ws_boundary_config, model, WS_MODEL_CUBIC, ws_boundary_model_names, \
                     "the shape that is fitted"), \
    FIELD(tracking, true, 0, 1, "use earlier frames of a sequence"), \
    FIELD(map_memory, 0.5, 0, 1, "weight that the map keeps from frame to frame"), \
    FIELD(track_bonus, 1, 0, 10, "log odds by which a known boundary is followed further"), \
    FIELD(cue_bonus, 1, 0, 10, "log odds by which a line is followed along one of deep-curbs"), \
    FIELD(max_missed_frames, 3, 0, 100, "for how long an unseen boundary keeps its id")
// clang-format on

const ws_config_field ws_curb_config_fields[] = {
    FIELD(range_m, 40, 5, 100, "how far ahead to look"),
    FIELD(cell_width_m, 0.1, 0.04, 0.5, "width of the map's cells; the verifier knows the default"),
    FIELD(min_score, 0.7, 0, 1, MIN_SCORE_MEANING),
    FIELD(min_height_m, 0.035, 0, 0.4, "lowest step to report"),
    FIELD(max_height_m, 0.4, 0.05, 0.6, "highest step to report"),
    FIELD(max_gap_m, 1.5, 0, 20, "longest gap to close within 10 m; further off, in proportion"),
    SHARED_FIELDS,
    {0},
};

const ws_config_field ws_barrier_config_fields[] = {
    FIELD(range_m, 80, 5, 200, "how far ahead to look"),
    FIELD(cell_width_m, 0.15, 0.04, 0.5,
          "width of the map's cells; the verifier knows the default"),
    FIELD(min_score, 0.5, 0, 1, MIN_SCORE_MEANING),
    FIELD(min_height_m, 0.3, 0.25, 3, "lowest structure to report"),
    FIELD(max_height_m, 4, 0.3, 4, "highest structure to report; the map ends at 2.75 m"),
    FIELD(max_gap_m, 2, 0, 20, "longest gap to close within 10 m; further off, in proportion"),
    SHARED_FIELDS,
    {0},
};
