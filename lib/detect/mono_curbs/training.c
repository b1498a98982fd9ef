#include "base/numeric.h"
#include "base/random.h"
#include "detect/mono_curbs/appearance.h"
#include "detect/mono_curbs/examples.h"

enum { MAX_EXAMPLES = 1 << 20 };
/* How far a candidate's edges may be from a label's, and how far they must be to count as wrong. */
static const double EXACT_ROWS = 2, EXACT_SHARE = 0.12, WRONG_FACTOR = 1.8;
static const double DRAWN_ROWS = 5, CLEAR_OF_IGNORED_M = 0.45;
/* Windows of one candidate are much alike, and most candidates are wrong. */
static const double NEGATIVE_SHARE = 0.2;

struct ws_curb_trainer {
    ws_mono_curb_config config;
    ws_curb_search search;
    ws_curb_examples examples;
    size_t bags;
    ws_random random;
};

ws_status ws_curb_trainer_create(const ws_mono_curb_config *config, ws_curb_trainer **trainer)
{
    WS_TRY(ws_config_check(ws_mono_curb_config_fields, config));
    WS_TRY(WS_NEW(*trainer, 1));
    (*trainer)->config = *config;
    (*trainer)->search.config = &(*trainer)->config;
    return WS_OK;
}

void ws_curb_trainer_destroy(ws_curb_trainer *trainer)
{
    if (!trainer)
        return;
    ws_curb_search_release(&trainer->search);
    WS_RELEASE(&trainer->examples);
    free(trainer);
}

/* Where a label crosses the middle of a window. */
typedef struct {
    const ws_curb_label *label;
    double ahead_m;
} crossing;

enum { MAX_CROSSINGS = 16 };

typedef struct {
    crossing items[MAX_CROSSINGS];
    int count;
} crossings;

/* A pixel as (ahead, left) in the corridor. */
static bool corridor_point(const ws_mono_view *view, ws_vec2 pixel, ws_vec2 *point)
{
    ws_vec2 ground;
    if (!ws_mono_view_ground(view, pixel, &ground))
        return false;
    ground = ws_vec2_sub(ground, (ws_vec2){view->position.x, view->position.y});
    *point = (ws_vec2){ws_vec2_dot(view->facing, ground), ws_vec2_cross(view->facing, ground)};
    return true;
}

/* A segment that is straight in a fisheye image is curved on the ground, so it is cut up. */
static void cross_label(const ws_curb_search *search, const ws_curb_label *label,
                        crossings windows[WS_CURB_WINDOWS])
{
    const int STEPS = 8;
    ws_vec2 before = {NAN, NAN}, at;
    for (size_t i = 0; i + 1 < label->foot->count; i++)
        for (int step = 0; step <= STEPS; step++, before = at) {
            const ws_vec2 *ends = label->foot->items + i;
            if (!corridor_point(search->view, ws_vec2_mix(ends[0], ends[1], (double)step / STEPS),
                                &at))
                at = (ws_vec2){NAN, NAN};
            for (int window = 0; window < WS_CURB_WINDOWS; window++) {
                double left_m = ws_curb_left_m(search, ws_curb_window_column(window));
                double along = (left_m - before.y) / (at.y - before.y);
                double ahead_m = ws_vec2_mix(before, at, along).x;
                crossings *found = &windows[window];
                if (along >= 0 && along < 1 && ahead_m > 0 && found->count < MAX_CROSSINGS)
                    found->items[found->count++] = (crossing){label, ahead_m};
            }
        }
}

/* In order of precedence. */
typedef enum { NEGATIVE, UNSURE, POSITIVE } verdict;

static verdict judge(const ws_curb_search *search, const ws_curb_shape *shape, int window,
                     crossing labelled)
{
    double left_m = ws_curb_left_m(search, ws_curb_window_column(window));
    double foot = ws_curb_template_row(search, shape, left_m, 0, 0);
    double top = ws_curb_template_row(search, shape, left_m, shape->height_m, 0);
    double labelled_foot = ws_curb_row(search, labelled.ahead_m), off = fabs(foot - labelled_foot);
    if (labelled.label->ignored || isnan(labelled.label->height_m)) {
        if (!labelled.label->ignored && off < DRAWN_ROWS)
            return POSITIVE;
        double clear_m = labelled.label->ignored ? CLEAR_OF_IGNORED_M : 0;
        bool before = top > labelled_foot + DRAWN_ROWS;
        bool behind = foot < ws_curb_row(search, labelled.ahead_m + clear_m) - 2 * DRAWN_ROWS;
        return before || behind ? NEGATIVE : UNSURE;
    }
    ws_curb_shape truth = *shape;
    truth.distance_m += labelled.ahead_m - ws_curb_ahead_m(search, foot);
    double labelled_top = ws_curb_template_row(search, &truth, left_m, labelled.label->height_m, 0);
    off = fmax(off, fabs(top - labelled_top)) /
          fmax(EXACT_ROWS, EXACT_SHARE * (labelled_foot - labelled_top));
    return off < 1 ? POSITIVE : off < WRONG_FACTOR ? UNSURE : NEGATIVE;
}

/* Adds the examples of one kind in one window. */
static ws_status collect(ws_curb_trainer *trainer, int window, const crossings *labelled,
                         verdict wanted)
{
    const ws_curb_search *search = &trainer->search;
    ws_curb_example example = {.bag = wanted == POSITIVE ? ++trainer->bags : 0};
    for (size_t i = 0; i < search->candidates.count; i++) {
        const ws_curb_shape *shape = &search->candidates.items[i].shape;
        verdict found = NEGATIVE;
        for (int j = 0; j < labelled->count; j++) {
            verdict by_label = judge(search, shape, window, labelled->items[j]);
            found = WS_MAX(found, by_label);
        }
        if (found != wanted ||
            (found == NEGATIVE && ws_random_uniform(&trainer->random, 0, 1) > NEGATIVE_SHARE))
            continue;
        if (trainer->examples.count == MAX_EXAMPLES)
            return ws_fail(WS_ERR_LIMIT, "more than %d examples; use fewer frames", MAX_EXAMPLES);
        ws_curb_outline outline;
        ws_curb_outline_trace(search, shape, &outline);
        if (ws_curb_window_features(&outline, window, example.features))
            WS_TRY(WS_PUSH(&trainer->examples, example));
    }
    return WS_OK;
}

static ws_status add_corridor(ws_curb_trainer *trainer, const ws_mono_view *view,
                              const ws_curb_label *labels, size_t label_count)
{
    WS_TRY(ws_curb_search_run(&trainer->search, view));
    crossings windows[WS_CURB_WINDOWS] = {0};
    for (size_t i = 0; i < label_count; i++)
        cross_label(&trainer->search, &labels[i], windows);
    for (int window = 0; window < WS_CURB_WINDOWS; window++) {
        WS_TRY(collect(trainer, window, &windows[window], POSITIVE));
        WS_TRY(collect(trainer, window, &windows[window], NEGATIVE));
    }
    return WS_OK;
}

ws_status ws_curb_trainer_add(ws_curb_trainer *trainer, const ws_mono_view *view,
                              const ws_curb_label *labels, size_t label_count, bool look_around)
{
    /* The corridor is moved along the road by up to this many camera heights. */
    const int FURTHEST_HEIGHTS = 7;
    WS_TRY(add_corridor(trainer, view, labels, label_count));
    for (int heights = 1; look_around && heights <= FURTHEST_HEIGHTS; heights++)
        for (int side = -1; side <= 1; side += 2) {
            ws_mono_view moved = *view;
            bool is_side_view = view->facing.y != 0;
            double shift = is_side_view ? side * 0.25 : view->facing.x;
            moved.position.x += shift * heights * view->position.z;
            moved.facing = is_side_view ? view->facing : (ws_vec2){0, side};
            WS_TRY(add_corridor(trainer, &moved, labels, label_count));
        }
    return WS_OK;
}

ws_status ws_curb_trainer_finish(ws_curb_trainer *trainer, ws_curb_classifier *classifier,
                                 ws_curb_training_counts *counts)
{
    return ws_curb_classifier_train(&trainer->examples, classifier, counts);
}
