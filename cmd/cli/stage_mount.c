/* The camera's pose over the road: known, or measured. */
#include "cli/command.h"
#include "ground/road_pose.h"

static ws_road_pose_config config;
static ws_placement last_mount;

static bool measure(cli_frame *frame)
{
    ws_placement of_rectified;
    if (!ws_road_pose_measure(&config, &frame->view.camera, frame->view.disparity, &of_rectified))
        return false;
    ws_pose pose = ws_vehicle_from_camera(of_rectified);
    pose.rotation =
        ws_mat3_multiply(pose.rotation, ws_mat3_transpose(frame->camera_from_rectified));
    frame->mount = ws_mount_from_pose(pose);
    return true;
}

static ws_status find_mount(const cli_run *run, cli_frame *frame)
{
    (void)run;
    WS_TRY(cli_frame_need_stereo_rig(frame));
    if (!frame->has_mount) {
        if (!measure(frame)) {
            ws_notice("%s: no road in view, so %s", frame->entry.image,
                      frame->follows ? "the camera's last pose is kept"
                                     : "nothing is looked for; a calibration's mount would serve");
            if (!frame->follows)
                return WS_END;
            frame->mount = last_mount;
        }
        frame->has_mount = true;
        WS_TRY(ws_record_put_placement(frame->record, "mount", &frame->mount));
    }
    last_mount = frame->mount;
    frame->view.vehicle_from_camera = ws_pose_compose(
        ws_vehicle_from_camera(frame->mount), (ws_pose){.rotation = frame->camera_from_rectified});
    return WS_OK;
}

const cli_stage cli_mount_stage = {
    .name = "mount",
    .reads = CLI_READ_RIG,
    .settings = {.section = "mount", .fields = ws_road_pose_config_fields, .config = &config},
    .process = find_mount,
};
