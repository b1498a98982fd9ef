#include "detect/boundaries/detector.h"

#include "detect/boundaries/linking.h"
#include "detect/boundaries/shape.h"
#include "detect/boundaries/tracker.h"
#include "detect/boundaries/traffic.h"
#include "detect/boundaries/verifier.h"

struct ws_boundary_detector {
    const ws_boundary_kind *kind;
    ws_boundary_config config;
    const ws_perceptron *verifier;

    ws_elevation_map map, earlier_map;
    ws_terrain terrain;
    ws_boundary_scene scene;
    ws_candidates candidates;
    ws_chains chains;
    ws_boundary_list detections;
    ws_boundary_tracker tracker;

    ws_image earlier_image;
    ws_pose earlier_camera_from_vehicle;
};

ws_status ws_boundary_detector_create(const ws_boundary_kind *kind,
                                      const ws_boundary_config *config,
                                      const ws_perceptron *verifier,
                                      ws_boundary_detector **detector)
{
    WS_TRY(ws_config_check(kind->config_fields, config));
    WS_TRY(WS_NEW(*detector, 1));
    **detector = (ws_boundary_detector){.kind = kind, .config = *config, .verifier = verifier};
    return WS_OK;
}

void ws_boundary_detector_destroy(ws_boundary_detector *detector)
{
    if (!detector)
        return;
    ws_elevation_map_release(&detector->map);
    ws_elevation_map_release(&detector->earlier_map);
    ws_terrain_release(&detector->terrain);
    ws_candidates_release(&detector->candidates);
    ws_chains_release(&detector->chains);
    ws_boundary_list_release(&detector->detections);
    ws_boundary_tracker_reset(&detector->tracker);
    ws_image_release(&detector->earlier_image);
    free(detector);
}

static ws_status build_scene(ws_boundary_detector *detector, const ws_stereo_view *view,
                             const ws_pose *before_from_now)
{
    const ws_boundary_config *config = &detector->config;
    ws_elevation_map spare = detector->earlier_map;
    detector->earlier_map = detector->map;
    detector->map = spare;
    detector->earlier_camera_from_vehicle = detector->scene.camera_from_vehicle;
    detector->scene = (ws_boundary_scene){view, ws_pose_inverse(view->vehicle_from_camera),
                                          &detector->map, &detector->terrain};

    ws_map_extent extent = {config->range_m, config->half_width_m, config->cell_width_m,
                            config->noise_px};
    WS_TRY(ws_elevation_map_build(&detector->map, &extent, view));
    if (before_from_now)
        ws_elevation_map_fuse(&detector->map, &detector->earlier_map, before_from_now,
                              config->map_memory);
    return ws_terrain_build(&detector->terrain, &detector->map);
}

static bool is_cued(const ws_boundary_cues *cues, ws_vec3 foot)
{
    const double NEAR_PX = 12;
    ws_vec2 pixel;
    if (!cues->count ||
        !ws_camera_project(cues->camera, ws_pose_apply(&cues->camera_from_vehicle, foot), &pixel))
        return false;
    for (size_t i = 0; i < cues->count; i++)
        if (ws_polyline_distance(&cues->lines[i], pixel) < NEAR_PX)
            return true;
    return false;
}

static void add_bonuses(const ws_boundary_detector *detector, const ws_boundary_input *input,
                        ws_station *station)
{
    const ws_boundary_config *config = &detector->config;
    if (station->log_odds < WS_MOST_AGAINST - config->track_bonus - config->cue_bonus)
        return;
    ws_vec2 place = {station->foot.x, station->foot.y};
    station->hint_odds =
        config->track_bonus * ws_boundary_tracker_support(&detector->tracker, place);
    if (is_cued(&input->cues, station->foot))
        station->hint_odds += config->cue_bonus;
}

static void judge_candidates(ws_boundary_detector *detector, const ws_boundary_input *input,
                             const ws_pose *before_from_now)
{
    const ws_candidates *candidates = &detector->candidates;
    for (size_t l = 0; l < candidates->lines.count; l++) {
        ws_station *line = candidates->stations.items + candidates->lines.items[l].first;
        size_t count = candidates->lines.items[l].count;
        ws_verify_line(detector->kind, detector->verifier, line, count);
        for (size_t i = 0; i < count; i++)
            add_bonuses(detector, input, &line[i]);
        if (before_from_now && detector->kind->resembles_traffic) {
            ws_pose before_from_vehicle =
                ws_pose_compose(detector->earlier_camera_from_vehicle, *before_from_now);
            ws_rule_out_traffic(&detector->scene, &detector->earlier_image, &before_from_vehicle,
                                line, count);
        }
    }
}

static ws_status shape_chains(ws_boundary_detector *detector)
{
    ws_boundary_list *detections = &detector->detections;
    const ws_chains *chains = &detector->chains;
    ws_boundary_list_clear(detections);
    for (size_t i = 0; i < chains->chains.count; i++) {
        WS_TRY(WS_PUSH(detections, (ws_boundary){0}));
        ws_boundary *boundary = &detections->items[detections->count - 1];
        ws_stretch chain = chains->chains.items[i];
        WS_TRY(ws_boundary_from_chain(chains->stations.items + chain.first, chain.count, boundary));
        if (!(boundary->height_m >= detector->config.min_height_m &&
              boundary->height_m <= detector->config.max_height_m)) {
            WS_RELEASE(&boundary->vertices);
            detections->count--;
        }
    }
    return WS_OK;
}

static ws_status report(ws_boundary_detector *detector, const ws_boundary **boundaries,
                        size_t *count)
{
    const ws_boundary_list *tracks = &detector->tracker.tracks;
    *boundaries = tracks->items;
    for (*count = 0;
         *count < tracks->count && tracks->items[*count].score >= detector->config.min_score;
         ++*count)
        if (detector->config.model == WS_MODEL_CUBIC)
            WS_TRY(ws_boundary_fit_cubic(&tracks->items[*count]));
    return WS_OK;
}

ws_status ws_boundaries_detect(ws_boundary_detector *detector, const ws_boundary_input *input,
                               const ws_boundary **boundaries, size_t *count)
{
    const ws_boundary_config *config = &detector->config;
    ws_candidates *candidates = &detector->candidates;
    bool continues = input->follows && config->tracking && detector->map.rows.count;
    const ws_pose *before_from_now = continues ? input->before_from_now : NULL;
    if (!input->follows)
        ws_boundary_tracker_reset(&detector->tracker);
    if (before_from_now)
        ws_boundary_tracker_predict(&detector->tracker, before_from_now);
    else
        ws_boundary_list_clear(&detector->tracker.tracks);

    WS_TRY(build_scene(detector, input->view, before_from_now));
    WS_TRY(ws_candidates_find(candidates, detector->kind, &detector->scene, config->min_evidence));
    judge_candidates(detector, input, before_from_now);
    WS_TRY(ws_chains_link(&detector->chains, &candidates->stations, &candidates->lines,
                          detector->kind->separation_m, config->max_gap_m));
    WS_TRY(shape_chains(detector));
    WS_TRY(ws_boundary_tracker_update(&detector->tracker, &detector->detections,
                                      config->max_missed_frames));
    if (detector->kind->resembles_traffic)
        WS_TRY(ws_image_copy(input->view->left, &detector->earlier_image));
    return report(detector, boundaries, count);
}

const ws_boundary_scene *ws_boundary_detector_scene(const ws_boundary_detector *detector)
{
    return &detector->scene;
}

const ws_candidates *ws_boundary_detector_candidates(const ws_boundary_detector *detector)
{
    return &detector->candidates;
}
