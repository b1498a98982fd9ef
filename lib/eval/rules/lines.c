/* Curbs, barriers, lanes and streaks: lines are sampled every pixel, and a line is matched when
 * enough of its samples lie near the other side's lines. */
#include "base/numeric.h"
#include "eval/rules/rules.h"

enum {
    LABEL_SAMPLES = WS_VERDICT_COUNT,
    FOUND_SAMPLES,
    RIGHT_SAMPLES,
    FALSE_SAMPLES,
    CLASSED, /* labels found, where there are classes */
    CLASSED_RIGHT,
    IMAGES_FOUND,
    IMAGES_MISSED,
    IMAGES_FALSE,
    IMAGES_CLEAR,
};

/* So that a line that is exactly as long or as far as a limit does not fall to rounding. */
static const double SLACK_PX = 1e-9;

typedef struct {
    const ws_scorer *scorer;
    ws_trial *trial;
    bool any_overlap;
    ws_label_list firm, doubtful;
    ws_polyline samples; /* of the line being judged */
} matching;

/* Narrows the span of t for which `from + t * step` lies between `low` and `high`. */
static void clip(double from, double step, double low, double high, double *enter, double *leave)
{
    if (step == 0) {
        *leave = from < low || from > high ? -1 : *leave;
        return;
    }
    double a = (low - from) / step, b = (high - from) / step;
    *enter = fmax(*enter, fmin(a, b));
    *leave = fmin(*leave, fmax(a, b));
}

static size_t segment_count(const ws_shape *shape)
{
    return shape->closed || shape->points.count < 2 ? shape->points.count : shape->points.count - 1;
}

/* Appends the samples in the window, at whole pixels along the shape, and adds up its length. */
static ws_status sample_shape(const ws_shape *shape, ws_box2d window, ws_polyline *samples,
                              double *length_px)
{
    double walked = 0, next = 0;
    for (size_t i = 0; i < segment_count(shape); i++) {
        ws_vec2 from = shape->points.items[i],
                to = shape->points.items[(i + 1) % shape->points.count];
        double length = ws_vec2_distance(from, to), enter = 0, leave = length;
        ws_vec2 step = ws_vec2_scale(ws_vec2_sub(to, from), length > 0 ? 1 / length : 0);
        clip(from.x, step.x, window.x1, window.x2, &enter, &leave);
        clip(from.y, step.y, window.y1, window.y2, &enter, &leave);
        *length_px += fmax(leave - enter, 0);
        double first = fmax(next, ceil(walked + enter - SLACK_PX));
        for (long k = 0; leave >= enter && first + (double)k <= walked + leave + SLACK_PX; k++) {
            double along = first + (double)k - walked;
            WS_TRY(WS_PUSH(samples, ws_vec2_add(from, ws_vec2_scale(step, along))));
            next = first + (double)k + 1;
        }
        walked += length;
    }
    return WS_OK;
}

/* Leaves no samples if the line is not to be judged. */
static ws_status sample_line(matching *work, const ws_label *line)
{
    ws_box2d window = ws_trial_window(work->scorer, work->trial);
    double length_px = 0;
    work->samples.count = 0;
    for (size_t i = 0; i < line->shapes.count; i++)
        WS_TRY(sample_shape(&line->shapes.items[i], window, &work->samples, &length_px));
    if (length_px + SLACK_PX < work->scorer->options.min_length_px ||
        !ws_scorer_in_range(work->scorer, line))
        work->samples.count = 0;
    return WS_OK;
}

static double distance_to(const ws_label *line, ws_vec2 point)
{
    double nearest = INFINITY;
    for (size_t i = 0; i < line->shapes.count; i++) {
        const ws_polyline *points = &line->shapes.items[i].points;
        nearest = fmin(nearest, ws_polyline_distance(points, point));
        if (line->shapes.items[i].closed && points->count)
            nearest = fmin(nearest, ws_segment_distance(point, points->items[points->count - 1],
                                                        points->items[0]));
    }
    return nearest;
}

/* Remembers how far the answer for one point holds, which spares most of the measuring. */
typedef struct {
    const ws_label *const *lines;
    size_t count;
    ws_vec2 asked;
    double margin_px;
    bool near;
} probe;

static bool is_near(const matching *work, probe *lines, ws_vec2 point)
{
    if (ws_vec2_distance(point, lines->asked) < lines->margin_px)
        return lines->near;
    double distance = INFINITY, tolerance = work->scorer->options.tolerance_px + SLACK_PX;
    for (size_t i = 0; i < lines->count; i++)
        distance = fmin(distance, distance_to(lines->lines[i], point));
    lines->asked = point;
    lines->margin_px = fabs(distance - tolerance);
    return lines->near = distance <= tolerance;
}

static size_t count_near(const matching *work, const ws_label *const *lines, size_t count)
{
    probe others = {.lines = lines, .count = count};
    size_t near = 0;
    for (size_t i = 0; i < work->samples.count; i++)
        near += is_near(work, &others, work->samples.items[i]);
    return near;
}

static bool is_enough(const matching *work, size_t near)
{
    return work->any_overlap ? near > 0 : 3 * near >= work->samples.count;
}

/* A label that was found has the class of the detection that covers most of it. */
static void compare_classes(const matching *work, const ws_label *label, bool found)
{
    int truth = ws_scorer_class(work->scorer, label->category), given = -1;
    for (size_t i = 0, most = 0; found && i < work->trial->detections.count; i++) {
        size_t near = count_near(work, &work->trial->detections.items[i], 1);
        if (near > most) {
            most = near;
            given = ws_scorer_class(work->scorer, work->trial->detections.items[i]->category);
        }
    }
    ws_trial_confuse(work->trial, truth, given, 1);
    ws_trial_tally(work->trial, CLASSED, found);
    ws_trial_tally(work->trial, CLASSED_RIGHT, given == truth);
}

static void judge_label(const matching *work, const ws_label *label)
{
    size_t near = count_near(work, work->trial->detections.items, work->trial->detections.count);
    ws_trial_mark(work->trial, is_enough(work, near) ? WS_FOUND : WS_MISSED, label);
    ws_trial_tally(work->trial, LABEL_SAMPLES, (double)work->samples.count);
    ws_trial_tally(work->trial, FOUND_SAMPLES, (double)near);
    if (work->scorer->classes.count)
        compare_classes(work, label, is_enough(work, near));
}

static void judge_detection(const matching *work, const ws_label *detection)
{
    probe firm = {.lines = work->firm.items, .count = work->firm.count};
    probe doubtful = {.lines = work->doubtful.items, .count = work->doubtful.count};
    size_t right = 0, excused = 0;
    for (size_t i = 0; i < work->samples.count; i++) {
        if (is_near(work, &firm, work->samples.items[i]))
            right++;
        else
            excused += is_near(work, &doubtful, work->samples.items[i]);
    }
    ws_verdict verdict = is_enough(work, right)             ? WS_RIGHT
                         : is_enough(work, right + excused) ? WS_DROPPED
                                                            : WS_FALSE;
    ws_trial_mark(work->trial, verdict, detection);
    ws_trial_tally(work->trial, RIGHT_SAMPLES, (double)right);
    ws_trial_tally(work->trial, FALSE_SAMPLES, (double)(work->samples.count - right - excused));
    if (verdict == WS_FALSE && work->scorer->classes.count)
        ws_trial_confuse(work->trial, -1, ws_scorer_class(work->scorer, detection->category), 1);
}

static ws_status match(matching *work)
{
    const ws_trial *trial = work->trial;
    bool streaks = ws_same_text(work->scorer->protocol->kind, "streaks");
    for (size_t i = 0; i < trial->labels.count; i++) {
        const ws_label *label = trial->labels.items[i];
        bool doubtful = label->ignored || (streaks && ws_label_flag(label, "faint"));
        WS_TRY(WS_PUSH(doubtful ? &work->doubtful : &work->firm, label));
    }
    for (size_t i = 0; i < work->firm.count; i++) {
        WS_TRY(sample_line(work, work->firm.items[i]));
        if (work->samples.count)
            judge_label(work, work->firm.items[i]);
    }
    for (size_t i = 0; i < work->trial->detections.count; i++) {
        WS_TRY(sample_line(work, work->trial->detections.items[i]));
        if (work->samples.count)
            judge_detection(work, work->trial->detections.items[i]);
    }
    return WS_OK;
}

static ws_status judge_lines(const ws_scorer *scorer, ws_trial *trial, bool any_overlap)
{
    matching work = {.scorer = scorer, .trial = trial, .any_overlap = any_overlap};
    ws_status status = match(&work);
    WS_RELEASE(&work.firm);
    WS_RELEASE(&work.doubtful);
    WS_RELEASE(&work.samples);
    return status;
}

static ws_status judge_by_thirds(const ws_scorer *scorer, ws_trial *trial)
{
    return judge_lines(scorer, trial, false);
}

static ws_status judge_by_any_overlap(const ws_scorer *scorer, ws_trial *trial)
{
    return judge_lines(scorer, trial, true);
}

/* Valente labels only the principal line. Where no line says whether it is that one, all are. */
static void keep_principal(ws_label_list *lines)
{
    bool stated = false;
    for (size_t i = 0; i < lines->count; i++)
        stated |= ws_label_text(lines->items[i], "principal") ||
                  ws_label_text(lines->items[i], "nearest");
    size_t kept = 0;
    for (size_t i = 0; i < lines->count; i++) {
        const ws_label *line = lines->items[i];
        if (!stated || line->ignored || ws_label_flag(line, "principal") ||
            ws_label_flag(line, "nearest"))
            lines->items[kept++] = line;
    }
    lines->count = kept;
}

static ws_status judge_by_image(const ws_scorer *scorer, ws_trial *trial)
{
    keep_principal(&trial->labels);
    keep_principal(&trial->detections);
    WS_TRY(judge_lines(scorer, trial, false));
    bool has[WS_VERDICT_COUNT] = {0};
    for (size_t i = 0; i < trial->marks.count; i++)
        has[trial->marks.items[i].verdict] = true;
    ws_trial_tally(trial, IMAGES_FOUND, has[WS_FOUND]);
    ws_trial_tally(trial, IMAGES_MISSED, has[WS_MISSED] && !has[WS_FOUND]);
    ws_trial_tally(trial, IMAGES_FALSE, has[WS_FALSE]);
    ws_trial_tally(trial, IMAGES_CLEAR, !has[WS_FOUND] && !has[WS_MISSED] && !has[WS_FALSE]);
    return WS_OK;
}

static void put_lengths(const ws_weighing *weighing, ws_scores *scores)
{
    double right = ws_total(weighing, RIGHT_SAMPLES);
    double recall =
        ws_percent(ws_total(weighing, FOUND_SAMPLES), ws_total(weighing, LABEL_SAMPLES));
    double precision = ws_percent(right, right + ws_total(weighing, FALSE_SAMPLES));
    ws_put_score(scores, WS_MERIT, recall, "length_recall");
    ws_put_score(scores, WS_MERIT, precision, "length_precision");
    ws_put_score(scores, WS_MERIT, ws_harmonic_mean(recall, precision), "length_f1");
}

static void summarise_lines(const ws_scorer *scorer, const ws_weighing *weighing, ws_scores *scores)
{
    ws_put_verdicts(scores, weighing, 0, "");
    put_lengths(weighing, scores);
    if (scorer->classes.count)
        ws_put_score(scores, WS_MERIT,
                     ws_percent(ws_total(weighing, CLASSED_RIGHT), ws_total(weighing, CLASSED)),
                     "class_accuracy");
}

static void summarise_images(const ws_scorer *scorer, const ws_weighing *weighing,
                             ws_scores *scores)
{
    (void)scorer;
    double found = ws_total(weighing, IMAGES_FOUND), missed = ws_total(weighing, IMAGES_MISSED);
    double wrong = ws_total(weighing, IMAGES_FALSE), clear = ws_total(weighing, IMAGES_CLEAR);
    double sensitivity = ws_percent(found, found + missed),
           precision = ws_percent(found, found + wrong);
    ws_put_score(scores, WS_MERIT, sensitivity, "sensitivity");
    ws_put_score(scores, WS_MERIT, precision, "precision");
    ws_put_score(scores, WS_MERIT, ws_harmonic_mean(sensitivity, precision), "f1");
    ws_put_score(scores, WS_MERIT, ws_percent(found + clear, found + clear + wrong + missed),
                 "accuracy");
    ws_put_score(scores, WS_COUNT, found, "true_positives");
    ws_put_score(scores, WS_COUNT, clear, "true_negatives");
    ws_put_score(scores, WS_COUNT, wrong, "false_positives");
    ws_put_score(scores, WS_COUNT, missed, "false_negatives");
    put_lengths(weighing, scores);
}

static ws_status prepare(ws_scorer *scorer, const ws_label_set *truth, const ws_label_set *results)
{
    (void)truth, (void)results;
    const ws_protocol *protocol = scorer->protocol;
    for (size_t i = 0; protocol->categories[1] && protocol->categories[i]; i++)
        if (!scorer->options.category)
            WS_TRY(ws_scorer_add_class(scorer, protocol->categories[i]));
    return ws_format(&scorer->rule, "%s%s within %g px of the other side; lines of %g px or more",
                     protocol->judge == judge_by_image ? "each image counts once; " : "",
                     protocol->judge == judge_by_any_overlap ? "any part of a line"
                                                             : "a third of a line",
                     scorer->options.tolerance_px, scorer->options.min_length_px);
}

static bool is_line(const ws_label *label)
{
    return label->shapes.count;
}

#define LINES(kind_name, tolerance, min_length, ...)                                               \
    .kind = (kind_name), .categories = WS_NAMES(__VA_ARGS__), .tolerance_px = (tolerance),         \
    .min_length_px = (min_length), .knows_range = true, .keeps = is_line, .prepare = prepare,      \
    .attributes = WS_NAMES("faint", "principal", "nearest", "distance")
#define CURBS LINES("curbs", 15, 30, "road curb")
#define BARRIERS LINES("barriers", 15, 30, "barrier")
#define LANES LINES("lanes", 10, 30, "lane")
#define STREAKS LINES("streaks", 10, 1, "satellite", "plane", "meteor")
#define THIRDS .name = "wayside", .judge = judge_by_thirds, .summarise = summarise_lines
#define GHIDINI                                                                                    \
    .name = "ghidini", .alias = "any-overlap", .judge = judge_by_any_overlap,                      \
    .summarise = summarise_lines
#define VALENTE                                                                                    \
    .name = "valente", .alias = "per-image", .judge = judge_by_image, .summarise = summarise_images

const ws_protocol WS_LINE_PROTOCOLS[] = {
    {CURBS, THIRDS},
    {CURBS, GHIDINI},
    {CURBS, VALENTE},
    {BARRIERS, THIRDS},
    {BARRIERS, GHIDINI},
    {BARRIERS, VALENTE},
    {LANES, THIRDS},
    {LANES, GHIDINI},
    {LANES, VALENTE},
    {STREAKS, THIRDS},
    {STREAKS, GHIDINI},
    {STREAKS, VALENTE},
    {0},
};
