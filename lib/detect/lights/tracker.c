/* A track follows a housing, since the lamp jumps within it when the state changes. */
#include "detect/lights/steps.h"

/* How far a housing may be from where it was expected, in its longer sides. */
static const double REACH = 1.5;
static const double MAX_SIZE_RATIO = 2.5;
/* A less certain state is taken for the one before. */
static const double MIN_CHANGE_CERTAINTY = 0.7;

static ws_vec2 centre_of(ws_box2d box)
{
    return (ws_vec2){(box.x1 + box.x2) / 2, (box.y1 + box.y2) / 2};
}

static double size_of(ws_box2d box)
{
    return fmax(box.x2 - box.x1, box.y2 - box.y1);
}

/* In reaches. */
static double distance_to(const ws_light_track *track, const ws_light *light)
{
    double before = size_of(track->light.housing), now = size_of(light->housing);
    if (fmax(before, now) > MAX_SIZE_RATIO * fmin(before, now))
        return INFINITY;
    ws_vec2 expected = ws_vec2_add(centre_of(track->light.housing),
                                   ws_vec2_scale(track->step_px, track->unseen_frames));
    return ws_vec2_distance(expected, centre_of(light->housing)) / (REACH * fmax(before, now));
}

/* The nearest track within reach that is still free, and that no later light is nearer to. */
static ws_light_track *track_for(ws_light_tracker *tracker, const ws_lights *lights, size_t index)
{
    ws_light_track *best = NULL;
    double nearest = 1;
    for (size_t i = 0; i < tracker->tracks.count; i++) {
        ws_light_track *track = &tracker->tracks.items[i];
        double distance = distance_to(track, &lights->items[index]);
        bool free = track->unseen_frames > 0 && distance < nearest;
        for (size_t later = index + 1; free && later < lights->count; later++)
            free = distance_to(track, &lights->items[later]) >= distance;
        if (free) {
            best = track;
            nearest = distance;
        }
    }
    return best;
}

static void continue_track(ws_light_track *track, ws_light *light)
{
    const ws_light *before = &track->light;
    light->id = before->id;
    light->age = before->age + track->unseen_frames;
    if (light->color_certainty < MIN_CHANGE_CERTAINTY &&
        before->color_certainty >= MIN_CHANGE_CERTAINTY)
        light->color = before->color;
    ws_vec2 moved = ws_vec2_sub(centre_of(light->housing), centre_of(before->housing));
    *track = (ws_light_track){*light, ws_vec2_scale(moved, 1.0 / track->unseen_frames), 0};
}

static void age_tracks(ws_light_tracker *tracker, int max_missed_frames)
{
    size_t kept = 0;
    for (size_t i = 0; i < tracker->tracks.count; i++)
        if (tracker->tracks.items[i].unseen_frames++ <= max_missed_frames)
            tracker->tracks.items[kept++] = tracker->tracks.items[i];
    tracker->tracks.count = kept;
}

ws_status ws_light_tracker_update(ws_light_tracker *tracker, double min_score,
                                  int max_missed_frames, ws_lights *lights)
{
    age_tracks(tracker, max_missed_frames);
    size_t kept = 0;
    for (size_t i = 0; i < lights->count; i++) {
        ws_light light = lights->items[i];
        ws_light_track *track = track_for(tracker, lights, i);
        if (track) {
            continue_track(track, &light);
        } else if (light.score >= min_score) {
            light.id = tracker->next_id++;
            light.age = 0;
            WS_TRY(WS_PUSH(&tracker->tracks, (ws_light_track){.light = light}));
        } else {
            continue;
        }
        lights->items[kept++] = light;
    }
    lights->count = kept;
    return WS_OK;
}
