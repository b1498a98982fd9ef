/* Traffic lights: a detection is right when its centre lies in a label of its colour. */
#include "eval/boxes.h"
#include "eval/rules/rules.h"

enum { UNLIT = 3 }; /* the class after red, yellow and green */

/* -1 if it states none. YOLO files have the colour as their class. */
static int colour_of(const ws_scorer *scorer, const ws_label *light)
{
    const char *name = ws_label_text(light, "trafficLightColor");
    int colour = ws_scorer_class(scorer, name ? name : light->category);
    return name && colour < 0 ? UNLIT : colour;
}

static bool is_doubtful(const ws_scorer *scorer, const ws_label *label)
{
    return label->ignored || (scorer->options.lit_only && colour_of(scorer, label) == UNLIT);
}

static ws_vec2 centre_of(ws_box2d box)
{
    return (ws_vec2){(box.x1 + box.x2) / 2, (box.y1 + box.y2) / 2};
}

static bool holds(ws_box2d box, ws_vec2 point)
{
    return point.x >= box.x1 && point.x <= box.x2 && point.y >= box.y1 && point.y <= box.y2;
}

static double fit_of_centre(const ws_scorer *scorer, const ws_label *label,
                            const ws_label *detection)
{
    (void)scorer;
    ws_vec2 centre = centre_of(detection->box2d);
    return holds(label->box2d, centre) ? 1 / (1 + ws_vec2_distance(centre, centre_of(label->box2d)))
                                       : 0;
}

static void mark(const ws_scorer *scorer, ws_trial *trial, ws_verdict verdict,
                 const ws_label *light)
{
    if (!holds(scorer->options.window, centre_of(light->box2d)) &&
        ws_box2d_area(scorer->options.window) < ws_box2d_area(WS_SCORE_DEFAULTS.window))
        return;
    ws_trial_mark(trial, verdict, light);
    if (colour_of(scorer, light) >= 0)
        ws_trial_tally(trial, (colour_of(scorer, light) + 1) * WS_VERDICT_COUNT + (int)verdict, 1);
}

static ws_verdict judge_detection(const ws_scorer *scorer, const ws_label_list *labels,
                                  const ws_label *detection, bool *taken)
{
    ws_verdict verdict = WS_FALSE;
    size_t best = labels->count;
    double best_fit = 0;
    for (size_t i = 0; i < labels->count; i++) {
        const ws_label *label = labels->items[i];
        double fit = fit_of_centre(scorer, label, detection);
        int colour = colour_of(scorer, label);
        if (fit > 0 && is_doubtful(scorer, label))
            verdict = WS_DROPPED;
        else if (fit > best_fit && !taken[i] &&
                 (colour < 0 || colour == colour_of(scorer, detection)))
            best = i, best_fit = fit;
    }
    if (best == labels->count)
        return verdict;
    taken[best] = true;
    return WS_RIGHT;
}

static ws_status judge(const ws_scorer *scorer, ws_trial *trial)
{
    const ws_label_list *labels = &trial->labels;
    bool *taken;
    WS_TRY(WS_NEW(taken, labels->count));
    ws_trial_rank(trial);
    for (size_t i = 0; i < trial->detections.count; i++) {
        const ws_label *detection = trial->detections.items[i];
        mark(scorer, trial, judge_detection(scorer, labels, detection, taken), detection);
    }
    for (size_t i = 0; i < labels->count; i++)
        if (!is_doubtful(scorer, labels->items[i]))
            mark(scorer, trial, taken[i] ? WS_FOUND : WS_MISSED, labels->items[i]);
    free(taken);
    return ws_trial_confuse_objects(scorer, trial, fit_of_centre, colour_of);
}

static void summarise(const ws_scorer *scorer, const ws_weighing *weighing, ws_scores *scores)
{
    ws_put_verdicts(scores, weighing, 0, "");
    for (int colour = 0; colour < UNLIT; colour++)
        ws_put_verdicts(scores, weighing, (colour + 1) * WS_VERDICT_COUNT,
                        ws_class_prefix_of(scorer, (size_t)colour).text);
    double unlit = ws_total(weighing, (UNLIT + 1) * WS_VERDICT_COUNT + WS_MISSED);
    if (unlit > 0)
        ws_put_note(scores, "%.0f of the missed lights show no colour; --lit-only ignores those",
                    unlit);
}

static ws_status prepare(ws_scorer *scorer, const ws_label_set *truth, const ws_label_set *results)
{
    (void)truth, (void)results;
    WS_TRY(ws_scorer_add_classes(scorer, "red,yellow,green,unlit"));
    return ws_format(&scorer->rule, "a detection's centre lies in a free label of its colour%s",
                     scorer->options.lit_only ? "; unlit labels are ignored" : "");
}

static bool has_box(const ws_label *label)
{
    return label->has_box2d;
}

const ws_protocol WS_LIGHT_PROTOCOLS[] = {
    {.kind = "lights",
     .name = "wayside",
     .categories = WS_NAMES("traffic light", "traffic_light", "red", "yellow", "green"),
     .attributes = WS_NAMES("trafficLightColor"),
     .keeps = has_box,
     .prepare = prepare,
     .judge = judge,
     .summarise = summarise},
    {0},
};
