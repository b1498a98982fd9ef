/* Follows lines by their offset and heading, which driving along them does not change. A line
 * that has been seen a few times needs less evidence, and outlasts a gap or a drop on the lens. */
#include "base/numeric.h"
#include "detect/lanes/steps.h"

enum { CONFIRMING_HITS = 3 };
static const double GATE_M = 0.25, GATE_GROWTH_M = 0.05, GATE_DEG = 12;
static const double TRACKED_EVIDENCE_SHARE = 0.4, STYLE_GAIN = 0.2, PREDICTED_SCORE_SHARE = 0.7;

/* In units of the gate. Compared where the two overlap, or else halfway between their ends. */
static double mismatch(const ws_lane_track *track, const ws_lane *lane)
{
    const ws_lane *known = &track->lane;
    double x = (fmax(known->from_x_m, lane->from_x_m) + fmin(known->to_x_m, lane->to_x_m)) / 2;
    double aside = ws_polynomial_at(&known->curve, x) - ws_polynomial_at(&lane->curve, x);
    double turn = atan(ws_curve_slope(&known->curve, x)) - atan(ws_curve_slope(&lane->curve, x));
    return fmax(fabs(aside) / (GATE_M + GATE_GROWTH_M * track->missed),
                fabs(ws_degrees(turn)) / GATE_DEG);
}

/* Tracks that this frame has not yet served have `missed` above 0. */
static ws_lane_track *closest_free_track(ws_lane_tracker *tracker, const ws_lane *lane)
{
    ws_lane_track *closest = NULL;
    double least = 1;
    for (size_t i = 0; i < tracker->tracks.count; i++) {
        ws_lane_track *track = &tracker->tracks.items[i];
        double distance = track->missed > 0 ? mismatch(track, lane) : INFINITY;
        if (distance < least) {
            least = distance;
            closest = track;
        }
    }
    return closest;
}

static void continue_track(ws_lane_track *track, ws_lane lane)
{
    track->hits++;
    track->missed = 0;
    track->dashed_share +=
        (lane.dashed - track->dashed_share) * fmax(1.0 / track->hits, STYLE_GAIN);
    lane.id = track->lane.id;
    lane.age = track->lane.age;
    lane.dashed = track->dashed_share >= 0.5;
    track->lane = lane;
}

static ws_status take_candidate(ws_lane_tracker *tracker, const ws_lane_config *config,
                                ws_lane lane)
{
    ws_lane_track *track = closest_free_track(tracker, &lane);
    double share = track && track->hits >= CONFIRMING_HITS ? TRACKED_EVIDENCE_SHARE : 1;
    if (lane.evidence < share * config->min_length_m)
        return WS_OK;
    if (track) {
        continue_track(track, lane);
        return WS_OK;
    }
    lane.id = tracker->next_id++;
    return WS_PUSH(&tracker->tracks,
                   (ws_lane_track){.lane = lane, .hits = 1, .dashed_share = lane.dashed});
}

/* A missed track that lies on a line seen now is that line's double. */
static bool is_superseded(const ws_lane_tracker *tracker, const ws_lane_track *missed)
{
    for (size_t i = 0; i < tracker->tracks.count; i++) {
        const ws_lane_track *other = &tracker->tracks.items[i];
        if (other->missed == 0 && mismatch(other, &missed->lane) < 0.5)
            return true;
    }
    return false;
}

ws_status ws_lane_tracker_update(ws_lane_tracker *tracker, const ws_lane_config *config,
                                 ws_lanes *lanes)
{
    for (size_t i = 0; i < tracker->tracks.count; i++) {
        tracker->tracks.items[i].missed++;
        tracker->tracks.items[i].lane.age++;
    }
    for (size_t i = 0; i < lanes->count; i++)
        WS_TRY(take_candidate(tracker, config, lanes->items[i]));

    size_t kept = lanes->count = 0;
    for (size_t i = 0; i < tracker->tracks.count; i++) {
        ws_lane_track track = tracker->tracks.items[i];
        track.lane.predicted = track.missed > 0;
        if (track.lane.predicted) {
            if (track.missed > config->max_missed_frames || is_superseded(tracker, &track))
                continue;
            track.lane.score *= PREDICTED_SCORE_SHARE;
        }
        tracker->tracks.items[kept++] = track;
        if (!track.lane.predicted || track.hits >= CONFIRMING_HITS)
            WS_TRY(WS_PUSH(lanes, track.lane));
    }
    tracker->tracks.count = kept;
    return WS_OK;
}
