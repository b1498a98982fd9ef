#include "detect/streaks/steps.h"

enum { MAX_UNSEEN_FRAMES = 3 };

/* Whether `piece` lies on the continuation of the longer `trail`. */
static bool continues(const ws_streak *trail, const ws_streak *piece, double max_gap_lengths)
{
    /* The mosaic of a large camera can shift a trail by this share of its length. */
    const double ASIDE_PER_LENGTH = 0.015, ASIDE_PER_GAP = 0.03, MAX_GAP_PIECES = 6;
    ws_vec2 a = ws_arc_locate(&trail->arc, piece->arc.from);
    ws_vec2 b = ws_arc_locate(&trail->arc, piece->arc.to);
    double length = ws_arc_length(&trail->arc), piece_length = ws_arc_length(&piece->arc);
    double gap = fmax(fmin(a.x, b.x) - length, -fmax(a.x, b.x));
    double allowed = 1 + trail->width_px;
    if (gap > -piece_length / 2)
        allowed += ASIDE_PER_LENGTH * piece_length + ASIDE_PER_GAP * fmax(gap, 0);
    return gap <= fmin(max_gap_lengths * length, MAX_GAP_PIECES * piece_length) &&
           fmax(fabs(a.y), fabs(b.y)) <= allowed;
}

static void absorb(ws_streak *trail, const ws_streak *piece)
{
    ws_arc before = trail->arc;
    double first = 0, last = ws_arc_length(&before);
    for (int k = 0; k < 2; k++) {
        ws_vec2 end = k ? piece->arc.to : piece->arc.from;
        double along = ws_arc_locate(&before, end).x;
        trail->arc.from = along < first ? end : trail->arc.from;
        trail->arc.to = along > last ? end : trail->arc.to;
        first = fmin(first, along);
        last = fmax(last, along);
    }
    ws_arc_bend_through(&trail->arc, ws_arc_point(&before, 0.5));
    trail->flux += piece->flux;
    trail->snr = hypot(trail->snr, piece->snr);
}

static int longest_sound_first(const void *a, const void *b)
{
    const ws_streak *first = a, *second = b;
    int order = ws_order(first->flaw != WS_FLAW_NONE, second->flaw != WS_FLAW_NONE);
    return order ? order : ws_order(ws_arc_length(&second->arc), ws_arc_length(&first->arc));
}

void ws_streaks_join(ws_streaks *streaks, double max_gap_lengths)
{
    WS_SORT(streaks, longest_sound_first);
    ws_streak *items = streaks->items;
    for (size_t i = 0; i < streaks->count && !items[i].flaw; i++)
        for (size_t j = i + 1; j < streaks->count && !items[j].flaw; j++) {
            if (!continues(&items[i], &items[j], max_gap_lengths))
                continue;
            absorb(&items[i], &items[j]);
            for (streaks->count--; j < streaks->count; j++)
                items[j] = items[j + 1];
            j = i;
        }
}

static ws_vec2 step_between(const ws_streak *before, const ws_streak *now)
{
    return ws_vec2_sub(ws_arc_point(&now->arc, 0.5), ws_arc_point(&before->arc, 0.5));
}

/* The greatest angle between the step and either trail, less what their ends' error explains.
 * Infinite for one that stands still or turns back. */
static double turn_deg(const ws_streak_track *track, const ws_streak *streak)
{
    const double END_ERROR_PX = 2, MAX_LENGTH_RATIO = 4;
    ws_vec2 step = step_between(&track->last, streak);
    double distance = ws_vec2_length(step), turn = 0;
    double before = ws_arc_length(&track->last.arc), now = ws_arc_length(&streak->arc);
    if (distance < fmin(before, now) / 2 || ws_vec2_dot(step, track->heading) < 0 ||
        fmax(before, now) > MAX_LENGTH_RATIO * fmin(before, now))
        return INFINITY;
    for (int k = 0; k < 2; k++) {
        const ws_arc *arc = k ? &streak->arc : &track->last.arc;
        double sine = fabs(ws_vec2_cross(ws_arc_direction(arc), step)) / distance;
        turn = fmax(turn, asin(fmin(sine, 1)) - END_ERROR_PX / ws_arc_length(arc));
    }
    return ws_degrees(turn);
}

static ws_status link_streak(ws_streak_tracker *tracker, ws_streak *streak, double max_turn_deg)
{
    ws_streak_track *best = NULL;
    for (size_t i = 0; i < tracker->tracks.count; i++) {
        ws_streak_track *track = &tracker->tracks.items[i];
        double turn = track->unseen_frames > 0 ? turn_deg(track, streak) : INFINITY;
        if (turn < max_turn_deg) {
            best = track;
            max_turn_deg = turn;
        }
    }
    streak->id = best ? best->last.id : tracker->next_id++;
    streak->age = best ? best->last.age + best->unseen_frames : 0;
    if (!best)
        return WS_PUSH(&tracker->tracks, (ws_streak_track){.last = *streak});
    /* Strobes do not show in every frame. */
    if (best->last.category == WS_STREAK_PLANE)
        streak->category = WS_STREAK_PLANE;
    ws_vec2 heading = step_between(&best->last, streak);
    if (ws_vec2_dot(heading, ws_arc_direction(&streak->arc)) < 0)
        streak->arc = (ws_arc){streak->arc.to, streak->arc.from, -streak->arc.bend};
    *best = (ws_streak_track){*streak, heading, 0};
    return WS_OK;
}

ws_status ws_streaks_link(ws_streak_tracker *tracker, ws_streaks *streaks, double max_turn_deg)
{
    size_t kept = 0;
    for (size_t i = 0; i < tracker->tracks.count; i++)
        if (tracker->tracks.items[i].unseen_frames++ <= MAX_UNSEEN_FRAMES)
            tracker->tracks.items[kept++] = tracker->tracks.items[i];
    tracker->tracks.count = kept;
    for (size_t i = 0; i < streaks->count; i++)
        if (!streaks->items[i].flaw)
            WS_TRY(link_streak(tracker, &streaks->items[i], max_turn_deg));
    return WS_OK;
}
