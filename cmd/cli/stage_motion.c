/* Ego motion: from the record, else from recorded poses or speeds, else from the images. */
#include "cli/command.h"
#include "cli/inputs.h"
#include "formats/trajectory_file.h"
#include "ground/odometry.h"

static ws_odometer *odometer;
static ws_trajectory trajectory;
static char *trajectory_path;

static struct {
    ws_instant at;
    ws_placement mount;
    ws_pose vehicle_from_camera;
    bool seen_by_odometer;
} before;

static ws_instant instant_of(const cli_frame *frame)
{
    return (ws_instant){(double)frame->entry.index, frame->entry.timestamp_ms / 1000};
}

/* A record's motion is no use if frames have been dropped since it was written. */
static bool take_from_record(cli_frame *frame)
{
    ws_placement motion;
    double from = ws_json_number(ws_json_get(frame->record, "motion"), "fromIndex",
                                 (double)frame->entry.index - 1);
    if (from != (double)frame->previous_index ||
        !ws_record_placement(frame->record, "motion", &motion))
        return false;
    frame->before_from_now = ws_pose_from_placement(motion);
    return true;
}

static ws_status take_from_trajectory(cli_frame *frame)
{
    const char *path = frame->entry.poses;
    if (!ws_same_text(path, trajectory_path)) {
        free(trajectory_path);
        trajectory_path = NULL;
        WS_TRY(ws_trajectory_read(path, &trajectory));
        WS_TRY(ws_format(&trajectory_path, "%s", path));
    }
    if (!frame->follows)
        return WS_OK;
    frame->has_motion = ws_trajectory_motion(&trajectory, before.at, instant_of(frame),
                                             before.mount, frame->mount, &frame->before_from_now);
    if (!frame->has_motion)
        ws_notice("%s: does not cover every frame; the motion of the rest is taken from the images",
                  path);
    return WS_OK;
}

static ws_status take_from_images(cli_frame *frame, bool has_seen_before)
{
    ws_pose now_from_before;
    long steps = frame->follows && has_seen_before ? frame->entry.index - frame->previous_index : 0;
    WS_TRY(ws_odometer_update(odometer, &frame->view, steps, &now_from_before, &frame->has_motion));
    before.seen_by_odometer = true;
    if (frame->has_motion)
        frame->before_from_now =
            ws_vehicle_motion(ws_pose_inverse(now_from_before), before.vehicle_from_camera,
                              frame->view.vehicle_from_camera);
    return WS_OK;
}

static ws_status record_motion(cli_frame *frame)
{
    ws_placement motion = ws_placement_from_pose(frame->before_from_now);
    WS_TRY(ws_record_put_placement(frame->record, "motion", &motion));
    frame->before_from_now = ws_pose_from_placement(motion);
    return ws_json_put_number(ws_json_get(frame->record, "motion"), "fromIndex",
                              (double)frame->previous_index, 0);
}

static ws_status measure(cli_frame *frame)
{
    bool has_seen_before = before.seen_by_odometer;
    before.seen_by_odometer = false;
    frame->has_motion = frame->follows && take_from_record(frame);
    if (frame->has_motion || !frame->entry.video_name)
        return WS_OK;
    bool recorded = frame->entry.poses && !ws_same_text(frame->entry.poses, WS_POSES_FROM_IMAGES);
    if (recorded)
        WS_TRY(take_from_trajectory(frame));
    if (!frame->has_motion)
        WS_TRY(take_from_images(frame, has_seen_before));
    return frame->has_motion ? record_motion(frame) : WS_OK;
}

static ws_status find_motion(const cli_run *run, cli_frame *frame)
{
    (void)run;
    WS_TRY(measure(frame));
    before.at = instant_of(frame);
    before.mount = frame->mount;
    before.vehicle_from_camera = frame->view.vehicle_from_camera;
    return WS_OK;
}

static ws_status start(const cli_run *run)
{
    (void)run;
    return ws_odometer_create(&odometer);
}

static void stop(void)
{
    ws_odometer_destroy(odometer);
    ws_trajectory_release(&trajectory);
    free(trajectory_path);
}

const cli_stage cli_motion_stage = {
    .name = "motion",
    .reads = CLI_READ_GRAY,
    .settings = {.options = CLI_MOTION_OPTIONS},
    .start = start,
    .process = find_motion,
    .stop = stop,
};
