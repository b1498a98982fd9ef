#include "detect/surface/tracker.h"

#include "base/numeric.h"

void ws_feature_tracker_predict(ws_feature_tracker *tracker, bool follows,
                                const ws_pose *before_from_now)
{
    ws_features_clear(&tracker->found);
    if (!follows)
        tracker->last_id = 0;
    if (!follows || !before_from_now) {
        ws_features_clear(&tracker->tracks);
        return;
    }
    const double FADING = 0.8, SEEN_ONCE_FADING = 0.45;
    ws_pose now_from_before = ws_pose_inverse(*before_from_now);
    for (size_t i = 0; i < tracker->tracks.count; i++) {
        ws_feature *track = &tracker->tracks.items[i];
        track->age++;
        track->missed++;
        track->score *= track->age > track->missed ? FADING : SEEN_ONCE_FADING;
        for (size_t k = 0; k < track->outline.count; k++)
            track->outline.items[k] = ws_pose_apply(&now_from_before, track->outline.items[k]);
    }
}

static ws_box2d padded_bounds(const ws_feature *feature, double margin_m)
{
    ws_box2d box = ws_feature_bounds(feature);
    return (ws_box2d){box.x1 - margin_m, box.y1 - margin_m, box.x2 + margin_m, box.y2 + margin_m};
}

/* The feature of the list that overlaps `feature` most, among those with an id or those without. */
static ws_feature *best_overlap(const ws_features *list, bool with_id, const ws_feature *feature,
                                double margin_m)
{
    const ws_box2d bounds = padded_bounds(feature, margin_m);
    ws_feature *best = NULL;
    double most = 0;
    for (size_t i = 0; i < list->count; i++) {
        ws_feature *other = &list->items[i];
        if (other->kind != feature->kind || (other->id != 0) != with_id)
            continue;
        double overlap = ws_box2d_overlap(bounds, padded_bounds(other, margin_m));
        if (overlap > most) {
            most = overlap;
            best = other;
        }
    }
    return best;
}

/* Tracks choose in order of age, so that where two have joined, the older id lives on. */
static int by_id(const void *a, const void *b)
{
    return ws_order((double)((const ws_feature *)a)->id, (double)((const ws_feature *)b)->id);
}

ws_status ws_feature_tracker_update(ws_feature_tracker *tracker, double margin_m, int max_missed,
                                    void (*inherit)(ws_feature *now, const ws_feature *before))
{
    ws_features *found = &tracker->found;
    for (size_t i = 0; i < tracker->tracks.count; i++) {
        ws_feature *track = &tracker->tracks.items[i];
        ws_feature *next = best_overlap(found, false, track, margin_m);
        if (next) {
            next->id = track->id;
            next->age = track->age;
            if (inherit)
                inherit(next, track);
        } else if (track->missed <= max_missed && !best_overlap(found, true, track, margin_m)) {
            WS_TRY(WS_PUSH(found, *track));
            track->outline = (ws_polyline3){0};
        }
    }
    for (size_t i = 0; i < found->count; i++)
        if (found->items[i].id == 0)
            found->items[i].id = ++tracker->last_id;
    WS_SORT(found, by_id);
    ws_features old = tracker->tracks;
    tracker->tracks = *found;
    *found = old;
    ws_features_clear(found);
    return WS_OK;
}

void ws_feature_tracker_release(ws_feature_tracker *tracker)
{
    ws_features_release(&tracker->tracks);
    ws_features_release(&tracker->found);
}
