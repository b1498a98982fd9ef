/* --report: a page without scripts, with the scores, their curves and the worst frames. */
#include <string.h>

#include "base/embed.h"
#include "base/numeric.h"
#include "formats/files.h"
#include "formats/image_file.h"
#include "metrics/outputs.h"
#include "metrics/tables.h"

WS_EMBED(page_style, "cmd/metrics/page.css");

enum { WORST_FRAMES = 12, SWEEP_STEPS = 16, LINES_PER_CHART = 6, GRID_STEPS = 5 };
enum { PLOT_LEFT = 44, PLOT_TOP = 8, PLOT_WIDTH = 260, PLOT_HEIGHT = 200, PLOT_MARGIN = 36 };

static ws_vec2 plotted(ws_vec2 point)
{
    return (ws_vec2){PLOT_LEFT + point.x * PLOT_WIDTH, PLOT_TOP + (1 - point.y) * PLOT_HEIGHT};
}

static void print_axes(const char *measure, FILE *page)
{
    ws_vec2 origin = plotted((ws_vec2){0, 0}), middle = plotted((ws_vec2){0.5, 0.5});
    fprintf(page, "<svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"%s against recall\">\n",
            PLOT_LEFT + PLOT_WIDTH + PLOT_MARGIN / 2, PLOT_TOP + PLOT_HEIGHT + PLOT_MARGIN,
            measure);
    for (int i = 0; i <= GRID_STEPS; i++) {
        ws_vec2 at = plotted((ws_vec2){(double)i / GRID_STEPS, (double)i / GRID_STEPS});
        int percent = 100 * i / GRID_STEPS;
        fprintf(page, "<path class=\"grid\" d=\"M%g %dv%dM%d %gh%d\"/>", at.x, PLOT_TOP,
                PLOT_HEIGHT, PLOT_LEFT, at.y, PLOT_WIDTH);
        fprintf(page, "<text x=\"%g\" y=\"%g\" dy=\"14\">%d</text>", at.x, origin.y, percent);
        fprintf(page, "<text x=\"%g\" y=\"%g\" dx=\"-14\" dy=\"4\">%d</text>\n", origin.x, at.y,
                percent);
    }
    fprintf(page, "<text x=\"%g\" y=\"%g\" dy=\"30\">recall</text>", middle.x, origin.y);
    fprintf(page, "<text transform=\"translate(10 %g) rotate(-90)\">%s</text>\n", middle.y,
            measure);
}

/* A curve's key is its chart, its own name and a last level that is not shown. */
typedef struct {
    key_text chart, line;
} curve_names;

static curve_names names_of(const ws_curve *curve)
{
    curve_names names = {{""}, {""}};
    snprintf(names.chart.text, sizeof names.chart.text, "%.*s",
             (int)(strrchr(curve->key, '\t') - curve->key), curve->key);
    char *tab = strrchr(names.chart.text, '\t');
    snprintf(names.line.text, sizeof names.line.text, "%s", tab ? tab + 1 : names.chart.text);
    *(tab ? tab : names.chart.text) = '\0';
    return names;
}

static void print_chart(const ws_curve *curves, size_t count, FILE *page)
{
    curve_names first = names_of(curves);
    fputs("<figure>", page);
    print_axes(ws_ends_with(first.chart.text, "\taos") ? "orientation similarity" : "precision",
               page);
    for (size_t i = 0; i < count; i++) {
        const ws_polyline *points = &curves[i].points;
        fprintf(page, "<g class=\"line%zu\"><polyline points=\"", i);
        for (size_t k = 0; k < points->count; k++)
            fprintf(page, "%.1f,%.1f ", plotted(points->items[k]).x, plotted(points->items[k]).y);
        fputs("\"/>", page);
        for (size_t k = 0; k < points->count && points->count <= SWEEP_STEPS; k++)
            fprintf(page, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3\"/>", plotted(points->items[k]).x,
                    plotted(points->items[k]).y);
        fputs("</g>\n", page);
    }
    fputs("</svg><figcaption><b>", page);
    print_escaped(first.chart.text, AS_HTML, page);
    fputs("</b> ", page);
    for (size_t i = 0; i < count; i++) {
        fprintf(page, "<span class=\"key line%zu\">", i);
        print_escaped(names_of(&curves[i]).line.text, AS_HTML, page);
        fputs("</span> ", page);
    }
    fputs("</figcaption></figure>\n", page);
}

static void print_charts(const ws_curve *curves, size_t count, FILE *page)
{
    fputs("<h2>Precision and recall</h2>\n<div class=\"charts\">\n", page);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && end - first < LINES_PER_CHART &&
               strcmp(names_of(&curves[end]).chart.text, names_of(&curves[first]).chart.text) == 0)
            end++;
        print_chart(curves + first, end - first, page);
    }
    fputs("</div>\n", page);
}

static ws_status list_scores(const metrics_study *study, ws_doubles *scores)
{
    for (size_t i = 0; i < study->run.pairs.count; i++) {
        const ws_label_frame *result = study->run.pairs.items[i].result;
        for (size_t k = 0; result && k < result->labels.count; k++)
            if (ws_label_score(&result->labels.items[k]) >= study->scorer.options.min_score)
                WS_TRY(WS_PUSH(scores, ws_label_score(&result->labels.items[k])));
    }
    return WS_OK;
}

static ws_status add_point(const ws_scores *scores, ws_polyline *points)
{
    ws_vec2 point = {ws_scores_find(scores, "sensitivity")->value / 100,
                     ws_scores_find(scores, "precision")->value / 100};
    return isnan(point.x + point.y) ? WS_OK : WS_PUSH(points, point);
}

static int compare_numbers(const void *a, const void *b)
{
    return ws_order(*(const double *)a, *(const double *)b);
}

/* A rule that ranks nothing gets its curve by scoring again with ever fewer detections. */
static ws_status sweep(const metrics_study *study, ws_polyline *points)
{
    ws_doubles values = {0};
    ws_evidence evidence = {0};
    ws_scores scores = {0};
    ws_score_options options = study->scorer.options;
    ws_status status = add_point(&study->run.scores, points);
    if (status == WS_OK)
        status = list_scores(study, &values);
    WS_SORT(&values, compare_numbers);
    for (size_t step = 1; step < SWEEP_STEPS && values.count && status == WS_OK; step++) {
        options.min_score = values.items[step * values.count / SWEEP_STEPS];
        if (options.min_score == values.items[(step - 1) * values.count / SWEEP_STEPS])
            continue;
        status = study_rescore(study, &options, &evidence, &scores);
        if (status == WS_OK)
            status = add_point(&scores, points);
    }
    WS_RELEASE(&values);
    ws_evidence_release(&evidence);
    ws_scores_release(&scores);
    return status;
}

static ws_status print_curves(const metrics_study *study, FILE *page)
{
    const ws_scores *scores = &study->run.scores;
    if (scores->curves.count)
        print_charts(scores->curves.items, scores->curves.count, page);
    if (!ws_scores_find(scores, "sensitivity") || !ws_scores_find(scores, "precision"))
        return WS_OK;
    char key[] = "as the least score rises\tcurve";
    ws_curve curve = {.key = key};
    ws_status status = sweep(study, &curve.points);
    if (status == WS_OK)
        print_charts(&curve, 1, page);
    WS_RELEASE(&curve.points);
    return status;
}

static double badness(const ws_frame_outcome *outcome)
{
    return outcome->missed + outcome->false_alarms + outcome->loss;
}

/* The worst first, and of equals the earliest. */
static size_t find_worst(const ws_evidence *evidence, size_t worst[WORST_FRAMES + 1])
{
    const ws_frame_outcome *frames = evidence->frames.items;
    size_t count = 0;
    for (size_t i = 0; i < evidence->frames.count; i++) {
        if (badness(&frames[i]) == 0)
            continue;
        size_t at = count;
        for (; at > 0 && badness(&frames[i]) > badness(&frames[worst[at - 1]]); at--)
            worst[at] = worst[at - 1];
        worst[at] = i;
        count = WS_MIN(count + 1, WORST_FRAMES);
    }
    return count;
}

static ws_status save_picture(const metrics_study *study, size_t frame, const char *folder,
                              const char *name)
{
    ws_image picture = {0};
    char *path = NULL;
    ws_status status = draw_verdicts(study, &study->run.pairs.items[frame], &picture);
    if (status == WS_OK)
        status = ws_format(&path, "%s/%s", folder, name);
    if (status == WS_OK)
        status = ws_image_write(path, &picture);
    ws_image_release(&picture);
    free(path);
    return status;
}

static ws_status print_worst(const metrics_study *study, const char *folder, FILE *page)
{
    size_t worst[WORST_FRAMES + 1], count = find_worst(&study->run.evidence, worst);
    const char *loss = study->scorer.protocol->loss;
    fputs("<h2>Worst frames</h2>\n", page);
    fputs(
        !count ? "<p>No frame has a mistake.</p>\n"
        : loss
            ? "<p><span class=\"key missed\">missed</span> <span class=\"key false\">wrong</span> "
              "<span class=\"key right\">right</span></p>\n"
            : "<p><span class=\"key missed\">missed label</span> <span class=\"key false\">false "
              "alarm</span> <span class=\"key found\">found label</span> <span class=\"key "
              "right\">right detection</span> <span class=\"key dropped\">dropped</span></p>\n",
        page);
    fputs("<div class=\"frames\">\n", page);
    for (size_t i = 0; i < count; i++) {
        const ws_frame_outcome *outcome = &study->run.evidence.frames.items[worst[i]];
        char name[40];
        snprintf(name, sizeof name, "worst-%02zu.jpg", i + 1);
        WS_TRY(save_picture(study, worst[i], folder, name));
        fprintf(page,
                "<figure><a href=\"%s\"><img src=\"%s\" alt=\"the frame with its "
                "mistakes\"></a><figcaption><b>",
                name, name);
        print_escaped(pair_title(&study->run.pairs.items[worst[i]]).text, AS_HTML, page);
        if (loss)
            fprintf(page, "</b>: %s %.2f%%", loss, outcome->loss);
        else
            fprintf(page, "</b>: %d missed, %d false", outcome->missed, outcome->false_alarms);
        fputs("</figcaption></figure>\n", page);
    }
    fputs("</div>\n", page);
    return WS_OK;
}

static ws_status print_page(const metrics_study *study, const char *folder, FILE *page)
{
    const char *kind = study->scorer.protocol->kind;
    fprintf(
        page,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
        "<title>wayside: %s</title>\n<style>\n%s</style>\n</head>\n<body>\n<h1>Scores: %s</h1>\n",
        kind, page_style, kind);
    WS_TRY(print_sheet(study, AS_HTML, page));
    WS_TRY(print_curves(study, page));
    WS_TRY(print_worst(study, folder, page));
    fputs("</body>\n</html>\n", page);
    return WS_OK;
}

ws_status write_report(const metrics_study *study, const char *folder)
{
    char *path = NULL;
    ws_new_file file;
    WS_TRY(ws_format(&path, "%s/index.html", folder));
    ws_status status = ws_new_file_open(path, &file);
    if (status == WS_OK)
        status = ws_new_file_finish(&file, print_page(study, folder, file.stream));
    free(path);
    return status;
}
