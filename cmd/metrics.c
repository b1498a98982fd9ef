/* metrics: scores detections against labels. The rules are in lib/eval, the rest in cmd/metrics/.
 */
#include <string.h>
#include <unistd.h>

#include "metrics/outputs.h"

enum { MAX_BASELINE_BYTES = 256 << 20 };

static metrics_request request = {.scale = 1, .resamples = -1, .seed = 1};
static char *overlaps;
static double min_row;

/* Numbers that any of `separators` parts; exactly `count` of them. */
static bool read_numbers(const char *text, const char *separators, double *values, int count)
{
    for (int i = 0; i < count; i++) {
        char *end;
        values[i] = ws_read_number(text, &end);
        if (end == text || !(values[i] >= 0) ||
            (i + 1 < count ? !*end || !strchr(separators, *end) : *end))
            return false;
        text = end + 1;
    }
    return true;
}

static ws_status parse_window(const char *text)
{
    double v[4];
    if (!read_numbers(text, ",", v, 4) || v[2] < v[0] || v[3] < v[1])
        return ws_fail(WS_ERR_ARGUMENT,
                       "expected left, top, right and bottom, as in 170,0,1034,519");
    request.options.window =
        (ws_box2d){v[0], v[1], fmin(v[2], WS_MAX_IMAGE_SIDE), fmin(v[3], WS_MAX_IMAGE_SIDE)};
    return WS_OK;
}

static ws_status parse_range(const char *text)
{
    double v[2];
    if (!read_numbers(text, ":", v, 2) || v[1] <= v[0] || isinf(v[1]))
        return ws_fail(WS_ERR_ARGUMENT, "expected two distances in metres, as in 0:30");
    request.options.near_m = v[0];
    request.options.far_m = v[1];
    return WS_OK;
}

static ws_status parse_size(const char *text)
{
    double v[2];
    if (!read_numbers(text, "x", v, 2) || fmin(v[0], v[1]) < 1 ||
        fmax(v[0], v[1]) > WS_MAX_IMAGE_SIDE)
        return ws_fail(WS_ERR_ARGUMENT, "expected a width and a height, as in 1280x720");
    request.label_width = (int)v[0];
    request.label_height = (int)v[1];
    return WS_OK;
}

static ws_status parse_overlap(const char *text)
{
    WS_TRY(ws_format(&overlaps, "%s,%s", overlaps ? overlaps : "", text));
    request.options.overlaps = overlaps;
    return WS_OK;
}

#define CHOICES(...) .choices = ((const char *const[]){__VA_ARGS__, NULL})

static const cli_option INPUT_OPTIONS[] = {
    {"labels", "PATH", "the truth: a file or a folder; repeat it to pool data sets",
     .texts = &request.labels},
    {"source", "COMMAND", "score only the detections that this command made",
     .text = &request.source},
    {"min-score", "S", "leave out detections that score less", .number = &request.options.min_score,
     .min = -1e9, .max = 1e9},
    {"only-paired", NULL,
     "leave out labelled frames that have no record, instead of counting them as missed",
     .flag = &request.only_paired},
    {"all-frames", NULL, "take records that have no labelled frame as frames with nothing in them",
     .flag = &request.all_frames},
    {"names", "FILE", "YOLO's class names, one a line (default: classes.txt beside the labels)",
     .text = &request.names},
    {"images", "DIR", "where the images are, for YOLO's sizes and for --report",
     .text = &request.images},
    {"label-size", "WxH",
     "the image size that the labels were made for; records of another size are scaled to it",
     .parse = parse_size},
    {"scale", "FACTOR", "multiply the pixel coordinates of both sides, as for half-size KITTI",
     .number = &request.scale, .min = 0.01, .max = 100},
    {0},
};

static const cli_option RULE_OPTIONS[] = {
    {"protocol", "NAME",
     "a paper's own rule: ghidini or valente for lines, guindel for kitti, panev for positions",
     .text = &request.protocol},
    {"category", "NAME", "score this category in place of the kind's own",
     .text = &request.options.category},
    {"classes", "A,B,...",
     "kitti, bdd-det, positions: the classes to score; masks: their names, by id",
     .text = &request.options.classes},
    {"tolerance", "PX", "lines: how near is near (default 15; 10 for lanes and streaks)",
     .number = &request.options.tolerance_px, .min = 0, .max = 10000},
    {"min-length", "PX", "lines: shorter ones are not judged (default 30; 1 for streaks)",
     .number = &request.options.min_length_px, .min = 0, .max = 100000},
    {"min-row", "ROW", "judge only this row and those below it (220 on KITTI)", .number = &min_row,
     .min = 0, .max = WS_MAX_IMAGE_SIDE},
    {"window", "X1,Y1,X2,Y2", "judge only these pixels", .parse = parse_window},
    {"range", "NEAR:FAR", "judge only what is this far away, in metres", .parse = parse_range},
    {"overlap", "[CLASS=]IOU", "kitti: the overlap that a match must exceed; may be repeated",
     .parse = parse_overlap},
    {"difficulty", "LEVEL", "positions: count only KITTI's easy, moderate or hard objects",
     .integer = &request.options.difficulty, CHOICES("easy", "moderate", "hard", "any")},
    {"by-centre", NULL, "positions: pair objects by their centres, even if they have 2D boxes",
     .flag = &request.options.by_centre},
    {"lit-only", NULL, "lights: ignore labels whose colour is none",
     .flag = &request.options.lit_only},
    {"line-width", "PX", "masks, bdd-lane: how thick lines are drawn (default 9, and 2)",
     .number = &request.options.line_width_px, .min = 1, .max = 1000},
    {"encoding", "NAME",
     "masks: what the truth's pixels mean: auto, ids, binary, cityscapes or kitti-road",
     .integer = &request.options.encoding,
     CHOICES("auto", "ids", "binary", "cityscapes", "kitti-road")},
    {"class-ids", "A,B,...", "masks: score these of the truth's values, as one class",
     .text = &request.options.class_ids},
    {"truth-scale", "LEVELS", "disparity: the truth's grey levels to a pixel",
     .number = &request.options.truth_scale, .min = 1e-3, .max = 65535},
    {"mask", "NAME",
     "disparity: an image beside each truth, 255 where it counts, such as mask0nocc.png",
     .text = &request.options.mask_name},
    {0},
};

static const cli_option OUTPUT_OPTIONS[] = {
    {"format", "NAME", "table (the default), json, csv, markdown or latex",
     .integer = &request.format, CHOICES("table", "json", "csv", "markdown", "latex")},
    {"by", "WHAT",
     "also score each sequence, each 10 m of distance, or each value of a frame attribute",
     .text = &request.by},
    {"list", NULL, "also list every miss and false alarm, or each frame's error",
     .flag = &request.list},
    {"compare", "PATH", "a second run on the same frames: give the differences, with intervals",
     .texts = &request.others},
    {"report", "DIR", "write a page with the curves and the worst frames to DIR/index.html",
     .text = &request.report},
    {"require", "'KEY>=VALUE'", "exit with 3 unless this holds; may be repeated",
     .texts = &request.requirements},
    {"baseline", "FILE",
     "exit with 3 if a score is worse than in this earlier --format json, and name the frames that "
     "changed",
     .text = &request.baseline},
    {"max-drop", "AMOUNT", "how much worse than the baseline a score may be (default 0)",
     .number = &request.max_drop, .min = 0, .max = 1e6},
    {"resamples", "N", "for the intervals; 0 for none (default 1000, or down to 200 on large sets)",
     .integer = &request.resamples, .min = 0, .max = 100000},
    {"seed", "N", "of the resamples (default 1)", .integer = &request.seed, .min = 0,
     .max = 2147483647},
    {"threads", "N", "use this many threads (default: all cores)", 'j', .integer = &request.threads,
     .min = 1, .max = 1024},
    {"to", "FORMAT", "convert: kitti or scalabel", .text = &request.convert_to},
    {"output", "PATH", "convert: the folder for KITTI text, or the Scalabel file", 'o',
     .text = &request.output},
    {0},
};

static const cli_program PROGRAM = {
    .name = "metrics",
    .usage = "KIND --labels PATH [OPTIONS] [RESULTS...]\n"
             "       metrics convert --to kitti|scalabel [-o PATH] [LABELS...]",
    .summary =
        "Scores records, result files or maps against labels, with 95% intervals. KIND is one of\n"
        "  curbs, barriers, lanes, streaks, lights, potholes, positions, disparity, masks,\n"
        "  kitti, bdd-det, bdd-lane.\n"
        "Without RESULTS, records are read from standard input.",
    .settings = {{INPUT_OPTIONS}, {RULE_OPTIONS}, {OUTPUT_OPTIONS}},
};

static void take_operands(const cli_words *operands)
{
    if (!operands->count)
        cli_usage_error("say what to score, as in: metrics curbs --labels truth.json found.jsonl");
    request.kind = operands->items[0];
    static const char *standard_input[] = {"-"};
    request.results = operands->count > 1 ? (cli_words){operands->items + 1, operands->count - 1, 0}
                                          : (cli_words){standard_input, 1, 0};
    if (operands->count == 1 && isatty(STDIN_FILENO))
        cli_usage_error("name the results, or pipe records in");
}

static ws_status start(metrics_study *study, cJSON **baseline)
{
    const ws_protocol *protocol;
    WS_TRY(ws_protocol_find(request.kind, request.protocol, &protocol));
    if (!request.labels.count)
        return ws_fail(WS_ERR_ARGUMENT, "name the truth with --labels");
    for (size_t i = 0; i < request.requirements.count; i++)
        WS_TRY(check_requirement_syntax(request.requirements.items[i]));
    if (request.baseline)
        WS_TRY(ws_json_read(request.baseline, MAX_BASELINE_BYTES, baseline));
    WS_TRY(ws_scorer_start(protocol, &request.options, &study->scorer));
    return ws_pool_create(request.threads ? request.threads : ws_core_count(), &study->pool);
}

static bool judged_anything(const ws_scores *scores)
{
    for (size_t i = 0; i < scores->list.count; i++)
        if (scores->list.items[i].type != WS_COUNT && !isnan(scores->list.items[i].value))
            return true;
    return false;
}

static ws_status score(metrics_study *study, cJSON **baseline, bool *met)
{
    WS_TRY(start(study, baseline));
    WS_TRY(study_read(study));
    WS_TRY(study_score(study));
    if (!judged_anything(&study->run.scores))
        WS_TRY(ws_strings_add(&study->notes, "no score has a value: nothing was left to judge"));
    WS_TRY(request.format == AS_JSON ? print_json(study)
                                     : print_sheet(study, (output_format)request.format, stdout));
    if (fflush(stdout) != 0)
        return ws_fail_errno("standard output");
    for (size_t i = 0; i < study->notes.count; i++)
        cli_message("%s", study->notes.items[i]);
    if (request.report)
        WS_TRY(write_report(study, request.report));
    WS_TRY(check_requirements(study, met));
    return *baseline ? check_baseline(study, *baseline, met) : WS_OK;
}

int main(int argc, char **argv)
{
    request.options = WS_SCORE_DEFAULTS;
    cli_words operands = cli_parse(&PROGRAM, argc, argv);
    take_operands(&operands);
    request.options.window.y1 = fmax(request.options.window.y1, min_row);
    metrics_study study = {.request = &request};
    cJSON *baseline = NULL;
    bool met = true;
    int status =
        cli_exit_status(strcmp(request.kind, "convert") == 0 ? convert_labels(&study)
                                                             : score(&study, &baseline, &met));
    cJSON_Delete(baseline);
    study_release(&study);
    free(overlaps);
    return status == CLI_EXIT_OK && !met ? CLI_EXIT_UNMET : status;
}
