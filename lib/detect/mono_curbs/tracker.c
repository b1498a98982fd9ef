/* Tracking by prediction lines (Panev III-F), for every candidate and not only the best.
 *
 * The paper's lines say where a curb will be. Here they also expose what is flat: two edges on the
 * road keep their distance apart, so the height that they seem to have grows as they come nearer.
 */
#include <string.h>

#include "base/numeric.h"
#include "detect/mono_curbs/steps.h"
#include "geometry/fit.h"

enum { CONFIRMING_HITS = 3, MAX_TRACKS = 32 };
static const double GATE_SHARE = 0.025, GATE_M = 0.03, GATE_RAD = 0.12, GATE_HEIGHT_M = 0.025;
static const double SCORE_GAIN = 0.15;
/* The change in distance, as the logarithm of a ratio, that shows whether something is flat. */
static const double TELLING_APPROACH = 0.25;
/* What a track gains on its score for having been followed, and for having proved to be raised. */
static const double CONFIRMED_BONUS = 0.2, RAISED_BONUS = 0.6;

/* The value at the track's present age of a line through a member of its past shapes. */
static double follow(const ws_curb_track *track, size_t member, int degree)
{
    ws_fit_point points[WS_CURB_HISTORY];
    size_t count = 0;
    for (int i = 0; i < track->history_count; i++) {
        double value;
        memcpy(&value, (const char *)&track->history[i] + member, sizeof value);
        if (!isnan(value))
            points[count++] = (ws_fit_point){track->ages[i] - track->age, value, 1};
    }
    ws_polynomial line;
    return ws_polynomial_fit(points, count, count > 1 ? degree : 0, &line) ? line.c[0] : NAN;
}

static void predict(ws_curb_track *track)
{
    track->now = (ws_curb_shape){
        .distance_m = follow(track, offsetof(ws_curb_shape, distance_m), 1),
        .angle_rad =
            follow(track, offsetof(ws_curb_shape, angle_rad), track->hits > CONFIRMING_HITS),
        .height_m = follow(track, offsetof(ws_curb_shape, height_m), 0),
        .depth_m = follow(track, offsetof(ws_curb_shape, depth_m), 0),
    };
}

/* In units of the gate. */
static double mismatch(const ws_mono_curb_config *config, const ws_curb_track *track,
                       const ws_curb_shape *shape)
{
    const double SPEED_CHANGE_SHARE = 0.1;
    const ws_curb_shape *last = &track->history[track->history_count - 1];
    double unknown_m =
        config->max_step_m * track->missed * (track->hits > 1 ? SPEED_CHANGE_SHARE : 1);
    double distance = fabs(shape->distance_m - track->now.distance_m) /
                      (GATE_M + GATE_SHARE * shape->distance_m + unknown_m);
    double height =
        fmin(fabs(shape->height_m - track->now.height_m), fabs(shape->height_m - last->height_m));
    return fmax(distance, fmax(height / GATE_HEIGHT_M,
                               fabs(shape->angle_rad - track->now.angle_rad) / GATE_RAD));
}

/* How much road the face hides, which is its true size if it is only a band on the road. */
static double hidden_m(const ws_curb_shape *shape, double camera_m)
{
    return shape->distance_m * shape->height_m / (camera_m - shape->height_m);
}

static void judge_relief(ws_curb_track *track, double camera_m)
{
    const ws_curb_shape *last = &track->history[track->history_count - 1];
    if (track->hits <= CONFIRMING_HITS)
        track->start = track->now;
    double approach = log(last->distance_m / track->start.distance_m);
    if (fabs(approach) < TELLING_APPROACH)
        return;
    /* 1 for a raised face, 0 for a flat band. */
    double raised = log(hidden_m(last, camera_m) / hidden_m(&track->start, camera_m)) / approach;
    if (raised > 0.5 || track->relief != WS_CURB_RAISED)
        track->relief = raised > 0.5 ? WS_CURB_RAISED : WS_CURB_FLAT;
}

static void add_sighting(ws_curb_track *track, const ws_curb_candidate *seen, double camera_m)
{
    if (track->history_count == WS_CURB_HISTORY) {
        track->history_count--;
        memmove(track->history, track->history + 1, sizeof track->history - sizeof *track->history);
        memmove(track->ages, track->ages + 1, sizeof track->ages - sizeof *track->ages);
    }
    track->ages[track->history_count] = track->age;
    track->history[track->history_count++] = seen->shape;
    track->hits++;
    track->missed = 0;
    track->score += (seen->score - track->score) * fmax(1.0 / track->hits, SCORE_GAIN);
    predict(track);
    /* Smoothing distance would make it lag when the vehicle brakes. */
    track->now.distance_m = seen->shape.distance_m;
    judge_relief(track, camera_m);
}

static double merit(const ws_curb_track *track)
{
    return track->score + (track->hits >= CONFIRMING_HITS ? CONFIRMED_BONUS : 0) +
           (track->relief == WS_CURB_RAISED ? RAISED_BONUS : 0);
}

static int compare_merits(const void *a, const void *b)
{
    const ws_curb_track *first = a, *second = b;
    int order = ws_order(merit(second), merit(first));
    return order ? order : ws_order((double)first->id, (double)second->id);
}

/* Takes the candidate that suits the track best out of the search. */
static void continue_track(ws_curb_track *track, ws_curb_search *search)
{
    track->age++;
    track->missed++;
    predict(track);
    ws_curb_candidate *best = NULL;
    double most = -INFINITY;
    for (size_t i = 0; i < search->candidates.count; i++) {
        ws_curb_candidate *candidate = &search->candidates.items[i];
        double off = mismatch(search->config, track, &candidate->shape);
        if (off < 1 && candidate->score - off > most) {
            most = candidate->score - off;
            best = candidate;
        }
    }
    if (best) {
        add_sighting(track, best, search->view->position.z);
        best->score = -INFINITY;
    }
}

static bool is_reportable(const ws_mono_curb_config *config, const ws_curb_track *track)
{
    return track->relief != WS_CURB_FLAT && merit(track) >= config->min_score &&
           (track->missed == 0 || track->hits >= CONFIRMING_HITS) &&
           track->now.distance_m >= config->min_distance_m &&
           track->now.distance_m <= config->max_distance_m;
}

/* The best track, unless another as well proven stands clear in front of it. */
static const ws_curb_track *choose(const ws_curb_tracker *tracker, const ws_curb_search *search)
{
    const double CLEAR_MERIT = 0.5;
    const ws_curb_track *chosen = NULL;
    for (size_t i = 0; i < tracker->tracks.count; i++) {
        const ws_curb_track *track = &tracker->tracks.items[i];
        if (!is_reportable(search->config, track))
            continue;
        double ends_m = track->now.distance_m + hidden_m(&track->now, search->view->position.z) +
                        search->config->max_depth_m;
        if (!chosen || (ends_m < chosen->now.distance_m && track->relief >= chosen->relief &&
                        track->score >= search->config->min_score + CLEAR_MERIT))
            chosen = track;
    }
    return chosen;
}

static ws_status start_tracks(ws_curb_tracker *tracker, const ws_curb_search *search)
{
    for (size_t i = 0; i < search->candidates.count && tracker->tracks.count < MAX_TRACKS; i++) {
        const ws_curb_candidate *candidate = &search->candidates.items[i];
        if (isinf(candidate->score) || candidate->shape.distance_m < search->config->body_margin_m)
            continue;
        ws_curb_track track = {.id = tracker->next_id++};
        add_sighting(&track, candidate, search->view->position.z);
        WS_TRY(WS_PUSH(&tracker->tracks, track));
    }
    return WS_OK;
}

ws_status ws_curb_tracker_update(ws_curb_tracker *tracker, ws_curb_search *search,
                                 ws_mono_curb *curb)
{
    size_t kept = 0;
    for (size_t i = 0; i < tracker->tracks.count; i++) {
        ws_curb_track *track = &tracker->tracks.items[i];
        continue_track(track, search);
        if (track->missed <= WS_MIN(search->config->max_missed_frames, track->hits))
            tracker->tracks.items[kept++] = *track;
    }
    tracker->tracks.count = kept;
    WS_TRY(start_tracks(tracker, search));
    WS_SORT(&tracker->tracks, compare_merits);

    const ws_curb_track *track = choose(tracker, search);
    *curb = (ws_mono_curb){0};
    if (track)
        *curb = (ws_mono_curb){.found = true,
                               .predicted = track->missed > 0,
                               .id = track->id,
                               .age = track->age,
                               .score = ws_logistic(2 * merit(track)),
                               .shape = track->now};
    return WS_OK;
}
