/* tlights: finds traffic lights and their state, or learns to. */
#include <strings.h>

#include "cli/command.h"
#include "cli/training.h"
#include "formats/light_model.h"

static ws_light_config config;
static const char *model_path, *train_path, *labels_path;
static double given_horizon_row = NAN;

static ws_light_model model;
static ws_light_detector *detector;
static ws_light_trainer *trainer;
static ws_lights lights;
static ws_light_truths truths;

static const cli_option OPTIONS[] = {
    {"method", "NAME", "learned, or thesis", .key = "lights.method"},
    {"horizon", "ROW", "the horizon's row; otherwise from the calibration, or estimated",
     .number = &given_horizon_row, .min = -WS_MAX_IMAGE_SIDE, .max = WS_MAX_IMAGE_SIDE},
    {"model", "FILE", "use this model instead of the built-in one", .text = &model_path},
    {"train", "MODEL", "learn from the frames and write the model here", .text = &train_path},
    {"labels", "PATH", "the frames' lights, for --train", .text = &labels_path},
    {0},
};

static ws_status start(const cli_run *run)
{
    WS_TRY(cli_training_start(run, train_path, labels_path, model_path));
    if (train_path)
        return ws_light_trainer_create(&config, &trainer);
    WS_TRY(ws_light_model_read(model_path, &model));
    return ws_light_detector_create(&config, &model, &detector);
}

/* NaN if nothing tells. */
static double known_horizon_row(const cli_frame *frame)
{
    if (!isnan(given_horizon_row) || !frame->has_rig || !frame->has_mount)
        return given_horizon_row;
    ws_placement level = {.pitch_deg = frame->mount.pitch_deg, .roll_deg = frame->mount.roll_deg};
    ws_mat3 camera_from_level = ws_mat3_transpose(ws_vehicle_from_camera(level).rotation);
    ws_vec3 ahead = ws_mat3_apply(&camera_from_level, (ws_vec3){1, 0, 0});
    ws_vec2 pixel;
    return ws_camera_project(&frame->rig.camera, ahead, &pixel) ? pixel.y : NAN;
}

static ws_status add_light(cli_frame *frame, const ws_light *light)
{
    ws_label_draft draft = {
        .category = "traffic light",
        .id = light->id,
        .score = light->score,
        .attributes = {WS_TEXT("trafficLightColor", ws_light_color_names[light->color]),
                       WS_NUMBER("lampX", light->lamp.x, 1), WS_NUMBER("lampY", light->lamp.y, 1),
                       WS_NUMBER("lampDiameter", light->diameter_px, 1),
                       WS_NUMBER("age", light->age, 0)},
        .box2d = &light->housing,
    };
    return cli_frame_add_label(frame, &draft, NULL);
}

static ws_status find_lights(cli_frame *frame)
{
    if (!frame->follows)
        ws_light_detector_restart(detector);
    double horizon_row = known_horizon_row(frame);
    WS_TRY(ws_lights_detect(detector, &frame->rgb, &horizon_row, &lights));
    for (size_t i = 0; i < lights.count; i++)
        WS_TRY(add_light(frame, &lights.items[i]));
    return ws_json_put_number(frame->record, "horizon", horizon_row, 1);
}

static ws_light_truth truth_of(const ws_label *label)
{
    const char *state = ws_label_text(label, "trafficLightColor");
    for (ws_light_color color = 0; state && color < WS_LIGHT_COLORS; color++)
        if (strcasecmp(state, ws_light_color_names[color]) == 0)
            return (ws_light_truth){label->box2d, color, label->ignored};
    return (ws_light_truth){.housing = label->box2d, .ignored = true};
}

static ws_status learn_lights(cli_frame *frame)
{
    const ws_labels *labels;
    WS_TRY(cli_training_labels(frame, &labels));
    if (!labels)
        return WS_OK;
    truths.count = 0;
    for (size_t i = 0; i < labels->count; i++)
        if (ws_label_is(&labels->items[i], "traffic light") && labels->items[i].has_box2d)
            WS_TRY(WS_PUSH(&truths, truth_of(&labels->items[i])));
    return ws_light_trainer_add(trainer, &frame->rgb, known_horizon_row(frame), &truths);
}

static ws_status process(const cli_run *run, cli_frame *frame)
{
    (void)run;
    if (frame->image.channels != 3)
        return ws_fail(WS_ERR_FORMAT, "a grey image; traffic lights take a colour camera");
    return trainer ? learn_lights(frame) : find_lights(frame);
}

static ws_status finish(const cli_run *run)
{
    (void)run;
    if (!trainer)
        return WS_OK;
    WS_TRY(cli_training_report());
    WS_TRY(ws_in_context(ws_light_trainer_finish(trainer, &model), labels_path));
    return ws_light_model_write(train_path, &model);
}

static void stop(void)
{
    ws_light_detector_destroy(detector);
    ws_light_trainer_destroy(trainer);
    ws_light_model_release(&model);
    WS_RELEASE(&lights);
    WS_RELEASE(&truths);
    cli_training_stop();
}

static const cli_stage LIGHT_STAGE = {
    .name = "lights",
    .reads = CLI_READ_RGB | CLI_READ_RIG,
    .settings = {OPTIONS, "lights", ws_light_config_fields, &config},
    .start = start,
    .process = process,
    .finish = finish,
    .stop = stop,
};

int main(int argc, char **argv)
{
    static const cli_command COMMAND = {
        .name = "tlights",
        .summary = "Finds traffic lights and their state, by day and by night.",
        .stages = {&LIGHT_STAGE},
    };
    return cli_run_command(&COMMAND, argc, argv);
}
