#include "base/numeric.h"
#include "cli/stage_mono.h"
#include "cli/training.h"
#include "formats/curb_model.h"
#include "mono-curbs/learn.h"

static ws_mono_curb_config config;
static const char *model_path, *train_path, *labels_path;
static ws_curb_classifier classifier;
static ws_mono_curb_detector *detector;

static const cli_option OPTIONS[] = {
    {"model", "FILE", "a classifier made by --train, instead of the built-in one",
     .text = &model_path},
    {"train", "FILE", "learn a classifier from labelled frames, and write it here",
     .text = &train_path},
    {"labels", "PATH", "for --train: the labels, if the input is not records that hold them",
     .text = &labels_path},
    {0},
};

static ws_status start(const cli_run *run)
{
    if (labels_path)
        WS_TRY(cli_training_start(run, train_path, labels_path, model_path));
    else if (train_path)
        WS_TRY(cli_training_check(run, model_path));
    if (train_path)
        return curb_learning_start(&config, !labels_path);
    WS_TRY(ws_curb_model_read(model_path, &classifier));
    return ws_mono_curb_detector_create(&config, &classifier, &detector);
}

static const char *side_name(ws_vec2 facing)
{
    return facing.x > 0 ? "front" : facing.x < 0 ? "rear" : facing.y > 0 ? "left" : "right";
}

/* The straight foot, in the form of dem-curbs' cubic. */
static ws_status put_model(cJSON *label, const ws_vec3 ends[2])
{
    enum { DECIMALS = 4 };
    bool crosswise = cli_mono_view()->facing.x != 0;
    ws_vec2 a = crosswise ? (ws_vec2){ends[0].y, ends[0].x} : (ws_vec2){ends[0].x, ends[0].y};
    ws_vec2 b = crosswise ? (ws_vec2){ends[1].y, ends[1].x} : (ws_vec2){ends[1].x, ends[1].y};
    double slope = (b.y - a.y) / (b.x - a.x), range[] = {fmin(a.x, b.x), fmax(a.x, b.x)};
    double horizontal[4] = {a.y - slope * a.x, slope}, vertical[3] = {0};
    cJSON *model;
    WS_TRY(ws_json_object_at(label, "model", &model));
    WS_TRY(ws_json_put_text(model, "type", "cubic"));
    WS_TRY(ws_json_put_text(model, "variable", crosswise ? "y" : "x"));
    WS_TRY(ws_json_put_numbers(model, "range", range, WS_COUNT_OF(range), DECIMALS));
    WS_TRY(ws_json_put_numbers(model, "horizontal", horizontal, WS_COUNT_OF(horizontal), DECIMALS));
    return ws_json_put_numbers(model, "vertical", vertical, WS_COUNT_OF(vertical), DECIMALS);
}

static ws_status add_curb(cli_frame *frame, const ws_mono_curb *curb)
{
    const ws_curb_shape *shape = &curb->shape;
    ws_vec3 ends[] = {ws_curb_foot(cli_mono_view(), shape, config.half_width_m),
                      ws_curb_foot(cli_mono_view(), shape, -config.half_width_m)};
    ws_polyline3 foot = {ends, WS_COUNT_OF(ends), WS_COUNT_OF(ends)};
    ws_label_draft draft = {
        .category = "road curb",
        .id = curb->id,
        .score = curb->score,
        .attributes = {WS_NUMBER("distance", shape->distance_m, 3),
                       WS_NUMBER("angle", ws_degrees(shape->angle_rad), 1),
                       WS_NUMBER("height", shape->height_m, 3),
                       WS_NUMBER("depth", shape->depth_m, 3),
                       WS_TEXT("side", side_name(cli_mono_view()->facing)),
                       WS_NUMBER("age", curb->age, 0), WS_FLAG("predicted", curb->predicted)},
        .poly3d = &foot,
    };
    cJSON *label = NULL;
    WS_TRY(cli_mono_add_line(frame, draft, &label));
    return label ? put_model(label, ends) : WS_OK;
}

static ws_status find_curb(const cli_run *run, cli_frame *frame)
{
    if (train_path)
        return curb_learning_add(frame);
    if (!frame->follows)
        ws_mono_curb_detector_restart(detector);
    ws_mono_curb curb;
    WS_TRY(ws_mono_curb_detect(detector, cli_mono_view(), &curb));
    if (curb.found)
        WS_TRY(add_curb(frame, &curb));
    return cli_mono_save(run, frame, ws_mono_curb_detector_picture(detector));
}

static ws_status finish(const cli_run *run)
{
    (void)run;
    return train_path ? curb_learning_finish(train_path) : WS_OK;
}

static void stop(void)
{
    ws_mono_curb_detector_destroy(detector);
    ws_forest_release(&classifier.trees);
    curb_learning_stop();
}

static const cli_stage CURB_STAGE = {
    .name = "curbs",
    .settings = {.options = OPTIONS,
                 .section = "mono-curbs",
                 .fields = ws_mono_curb_config_fields,
                 .config = &config},
    .start = start,
    .process = find_curb,
    .finish = finish,
    .stop = stop,
};

int main(int argc, char **argv)
{
    static const cli_command COMMAND = {
        .name = "mono-curbs",
        .summary = "Measures the curb across the path of a fisheye camera.",
        .output_help = "the corridor as the detector sees it, and the mask of the body",
        .stages = {&cli_mono_stage, &CURB_STAGE},
    };
    return cli_run_command(&COMMAND, argc, argv);
}
