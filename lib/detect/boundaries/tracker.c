#include "detect/boundaries/tracker.h"

#include "base/numeric.h"

void ws_boundary_tracker_reset(ws_boundary_tracker *tracker)
{
    ws_boundary_list_release(&tracker->tracks);
    tracker->last_id = 0;
}

void ws_boundary_tracker_predict(ws_boundary_tracker *tracker, const ws_pose *before_from_now)
{
    ws_pose now_from_before = ws_pose_inverse(*before_from_now);
    for (size_t t = 0; t < tracker->tracks.count; t++) {
        ws_boundary *track = &tracker->tracks.items[t];
        track->model = WS_MODEL_POLYLINE;
        for (size_t i = 0; i < track->vertices.count; i++) {
            ws_boundary_vertex *vertex = &track->vertices.items[i];
            vertex->top_z -= vertex->foot.z;
            vertex->foot = ws_pose_apply(&now_from_before, vertex->foot);
            vertex->top_z += vertex->foot.z;
        }
    }
}

static bool passes_through(const ws_boundary *track, ws_vec2 place, double slack)
{
    const double NEAR_M = 0.15, PER_M = 0.01;
    return ws_boundary_distance(track, place) < slack * (NEAR_M + PER_M * ws_vec2_length(place));
}

double ws_boundary_tracker_support(const ws_boundary_tracker *tracker, ws_vec2 place)
{
    for (size_t t = 0; t < tracker->tracks.count; t++)
        if (passes_through(&tracker->tracks.items[t], place, 1))
            return tracker->tracks.items[t].score;
    return 0;
}

static size_t vertices_on(const ws_boundary *detection, const ws_boundary *track)
{
    const double SLACK = 2;
    size_t count = 0;
    for (size_t i = 0; i < detection->vertices.count; i++) {
        ws_vec3 foot = detection->vertices.items[i].foot;
        count += passes_through(track, (ws_vec2){foot.x, foot.y}, SLACK);
    }
    return count;
}

/* Hands the track's identity to the detection that lies on it most. False if none lies on it; if
 * all that do are taken, the track has merged into an older one. */
static bool continue_track(const ws_boundary *track, ws_boundary_list *detections)
{
    enum { MIN_SHARED = 3 };
    const double HEIGHT_MEMORY = 0.5;
    ws_boundary *heir = NULL;
    size_t most = 0;
    bool seen = false;
    for (size_t d = 0; d < detections->count; d++) {
        size_t shared = vertices_on(&detections->items[d], track);
        seen |= shared >= MIN_SHARED;
        if (shared >= MIN_SHARED && shared > most && !detections->items[d].id)
            most = shared, heir = &detections->items[d];
    }
    if (heir) {
        heir->id = track->id;
        heir->age = track->age + 1;
        if (!isnan(track->height_m))
            heir->height_m += HEIGHT_MEMORY * (track->height_m - heir->height_m);
    }
    return seen;
}

static int older_first(const void *a, const void *b)
{
    return ws_order((double)((const ws_boundary *)a)->id, (double)((const ws_boundary *)b)->id);
}

static int better_first(const void *a, const void *b)
{
    int order = ws_order(((const ws_boundary *)b)->score, ((const ws_boundary *)a)->score);
    return order ? order : older_first(a, b);
}

ws_status ws_boundary_tracker_update(ws_boundary_tracker *tracker, ws_boundary_list *detections,
                                     int max_missed)
{
    const double MISSED_SCORE = 0.8;
    ws_boundary_list *tracks = &tracker->tracks;
    WS_TRY(WS_RESERVE(tracks, tracks->count + detections->count));
    WS_SORT(tracks, older_first);
    size_t kept = 0;
    for (size_t t = 0; t < tracks->count; t++) {
        ws_boundary track = tracks->items[t];
        if (continue_track(&track, detections) || track.missed >= max_missed || track.age == 0) {
            WS_RELEASE(&track.vertices);
            continue;
        }
        track.age++, track.missed++;
        track.score *= MISSED_SCORE;
        tracks->items[kept++] = track;
    }
    for (size_t d = 0; d < detections->count; d++) {
        if (!detections->items[d].id)
            detections->items[d].id = ++tracker->last_id;
        tracks->items[kept++] = detections->items[d];
    }
    tracks->count = kept;
    detections->count = 0;
    WS_SORT(tracks, better_first);
    return WS_OK;
}
