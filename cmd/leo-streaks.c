/* leo-streaks: finds trails in frames of the night sky, or learns to tell their kinds apart. */
#include "cli/command.h"
#include "cli/training.h"
#include "detect/streaks/streaks.h"
#include "formats/sky_coordinates.h"
#include "formats/tree_file.h"

static ws_streak_config config;
static const char *model_path, *train_path, *labels_path;
static bool wants_rejected;

static ws_forest tree;
static cJSON *tree_file;
static ws_streak_detector *detector;
static ws_streaks streaks;
static ws_polyline line;
static ws_streak_truths truths;
static ws_examples examples;

static const cli_option OPTIONS[] = {
    {"method", "NAME", "matched, or thesis", .key = "streaks.method"},
    {"background", "NAME", "auto, local or average", .key = "streaks.background"},
    {"rejected", NULL, "also print the lines that are no trails, as \"other\"",
     .flag = &wants_rejected},
    {"model", "FILE", "use this decision tree instead of the built-in one", .text = &model_path},
    {"train", "MODEL", "grow a tree from the frames and write it here", .text = &train_path},
    {"labels", "PATH", "the frames' trails, for --train", .text = &labels_path},
    {0},
};

/* The two methods measure shapes differently, so a tree serves only one. */
static const char *model_kind(void)
{
    return config.method == WS_STREAKS_THESIS ? "leo-streaks --method thesis"
                                              : "leo-streaks --method matched";
}

static ws_status start(const cli_run *run)
{
    WS_TRY(cli_training_start(run, train_path, labels_path, model_path));
    if (model_path) {
        WS_TRY(ws_tree_file_read(model_path, model_kind(), &tree_file));
        WS_TRY(ws_in_context(
            ws_tree_file_get(tree_file, "tree", WS_STREAK_FEATURES, WS_STREAK_CLASSES, &tree),
            model_path));
    }
    return ws_streak_detector_create(&config, model_path ? &tree : NULL, &detector);
}

/* Two points for a straight trail, and enough to stay within a pixel of a curved one. */
static ws_status outline(const ws_arc *arc, const ws_image *image)
{
    int pieces = (int)ceil(sqrt(fabs(arc->bend) + 0.01));
    line.count = 0;
    for (int i = 0; i <= pieces; i++) {
        ws_vec2 point = ws_arc_point(arc, (double)i / pieces);
        WS_TRY(WS_PUSH(&line, (ws_vec2){fmin(fmax(point.x, 0), image->width - 1),
                                        fmin(fmax(point.y, 0), image->height - 1)}));
    }
    return WS_OK;
}

static ws_status add_streak(cli_frame *frame, const ws_streak *streak, long id, ws_sky_map *sky)
{
    enum { DEGREE_DECIMALS = 6, FLUX_DIGITS = 4 };
    WS_TRY(outline(&streak->arc, &frame->image));
    ws_vec2 none = {NAN, NAN};
    ws_vec2 first = sky ? ws_sky_map_at(sky, line.items[0]) : none;
    ws_vec2 last = sky ? ws_sky_map_at(sky, line.items[line.count - 1]) : none;
    bool equatorial = sky && ws_sky_map_is_equatorial(sky);
    int flux_decimals = (int)fmin(fmax(FLUX_DIGITS - log10(fabs(streak->flux)), 0), 30);
    ws_label_draft draft = {
        .category = ws_streak_class_names[streak->category],
        .id = id,
        .score = fmax(streak->snr, 0) / (fabs(streak->snr) + config.min_snr),
        .attributes = {WS_NUMBER("snr", streak->snr, 1), WS_NUMBER("width", streak->width_px, 2),
                       WS_NUMBER("length", ws_polyline_length(&line), 1),
                       WS_NUMBER("flux", streak->flux, flux_decimals),
                       WS_NUMBER("age", streak->flaw ? NAN : (double)streak->age, 0),
                       WS_TEXT("reason", streak->flaw ? ws_streak_flaw_names[streak->flaw] : NULL),
                       WS_NUMBER(equatorial ? "ra1" : "lon1", first.x, DEGREE_DECIMALS),
                       WS_NUMBER(equatorial ? "dec1" : "lat1", first.y, DEGREE_DECIMALS),
                       WS_NUMBER(equatorial ? "ra2" : "lon2", last.x, DEGREE_DECIMALS),
                       WS_NUMBER(equatorial ? "dec2" : "lat2", last.y, DEGREE_DECIMALS)},
        .poly2d = &line,
    };
    return cli_frame_add_label(frame, &draft, NULL);
}

static ws_status add_streaks(cli_frame *frame)
{
    ws_sky_map *sky = NULL;
    bool asked = !frame->entry.image;
    ws_status status = WS_OK;
    for (size_t i = 0; i < streaks.count && status == WS_OK; i++) {
        const ws_streak *streak = &streaks.items[i];
        if (streak->flaw && !wants_rejected)
            continue;
        if (!asked)
            WS_TRY(ws_sky_map_read(frame->entry.image, &sky));
        asked = true;
        status = add_streak(frame, streak, streak->flaw ? -1 - (long)i : streak->id, sky);
    }
    ws_sky_map_destroy(sky);
    return status;
}

static ws_status learn_streaks(const cli_frame *frame)
{
    const ws_labels *labels;
    WS_TRY(cli_training_labels(frame, &labels));
    if (!labels)
        return WS_OK;
    truths.count = 0;
    for (size_t i = 0; i < labels->count; i++) {
        const ws_label *label = &labels->items[i];
        for (ws_streak_class kind = 0; kind < WS_STREAK_OTHER && label->shapes.count; kind++)
            if (ws_label_is(label, ws_streak_class_names[kind]))
                WS_TRY(WS_PUSH(&truths, (ws_streak_truth){&label->shapes.items[0].points, kind,
                                                          label->ignored}));
    }
    return ws_streak_examples_add(&examples, &streaks, &truths);
}

static ws_status process(const cli_run *run, cli_frame *frame)
{
    (void)run;
    if (!frame->follows)
        ws_streak_detector_restart(detector);
    WS_TRY(ws_streaks_detect(detector, &frame->image, &streaks));
    return train_path ? learn_streaks(frame) : add_streaks(frame);
}

static ws_status finish(const cli_run *run)
{
    (void)run;
    if (!train_path)
        return WS_OK;
    WS_TRY(cli_training_report());
    WS_TRY(ws_streak_tree_grow(&examples, &tree));
    WS_TRY(ws_tree_file_create(model_kind(), &tree_file));
    WS_TRY(ws_tree_file_put(tree_file, "tree", &tree));
    return ws_tree_file_write(train_path, tree_file);
}

static void stop(void)
{
    ws_streak_detector_destroy(detector);
    ws_forest_release(&tree);
    cJSON_Delete(tree_file);
    WS_RELEASE(&streaks);
    WS_RELEASE(&line);
    WS_RELEASE(&truths);
    ws_examples_release(&examples);
    cli_training_stop();
}

static const cli_stage STREAK_STAGE = {
    .name = "streaks",
    .reads = CLI_READ_IMAGE,
    .settings = {OPTIONS, "streaks", ws_streak_config_fields, &config},
    .start = start,
    .process = process,
    .finish = finish,
    .stop = stop,
};

int main(int argc, char **argv)
{
    static const cli_command COMMAND = {
        .name = "leo-streaks",
        .summary = "Finds the trails of satellites, planes and meteors in frames of the night sky.",
        .stages = {&STREAK_STAGE},
    };
    return cli_run_command(&COMMAND, argc, argv);
}
