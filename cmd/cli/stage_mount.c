/* The camera's pose over the road: known, or measured. */
#include "cli/command.h"
#include "ground/road_pose.h"

static ws_road_pose_config config;
static ws_placement last_mount;
static bool has_last_mount;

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

/* WS_END if there is none to be had. */
static ws_status find_mount(const cli_run *run, cli_frame *frame)
{
    (void)run;
    WS_TRY(cli_frame_need_stereo_rig(frame));
    has_last_mount &= frame->follows;
    if (!frame->has_mount) {
        if (!measure(frame)) {
            ws_notice("%s: no road in view, so %s", frame->entry.image,
                      has_last_mount
                          ? "the camera's last pose is kept"
                          : "the camera's pose is unknown; a calibration's mount would give it");
            if (!has_last_mount)
                return WS_END;
            frame->mount = last_mount;
        }
        frame->has_mount = true;
        WS_TRY(ws_record_put_placement(frame->record, "mount", &frame->mount));
    }
    last_mount = frame->mount;
    has_last_mount = true;
    frame->view.vehicle_from_camera = ws_pose_compose(
        ws_vehicle_from_camera(frame->mount), (ws_pose){.rotation = frame->camera_from_rectified});
    return WS_OK;
}

static ws_status find_mount_if_any(const cli_run *run, cli_frame *frame)
{
    frame->view.vehicle_from_camera = ws_vehicle_from_camera((ws_placement){0});
    ws_status status = find_mount(run, frame);
    return status == WS_END ? WS_OK : status;
}

#define MOUNT_STAGE(find)                                                                          \
    {                                                                                              \
        .name = "mount", .reads = CLI_READ_RIG, .process = (find), .settings = {                   \
            .section = "pose",                                                                     \
            .fields = ws_road_pose_config_fields,                                                  \
            .config = &config                                                                      \
        }                                                                                          \
    }

const cli_stage cli_mount_stage = MOUNT_STAGE(find_mount);
const cli_stage cli_mount_if_any_stage = MOUNT_STAGE(find_mount_if_any);
