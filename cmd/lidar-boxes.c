/* lidar-boxes: oriented boxes from lidar scans. */
#include "cli/boxes.h"
#include "cli/command.h"
#include "detect/lidar/boxes.h"
#include "geometry/upright_box.h"
#include "lidar-boxes/scans.h"

static const char *const EVIDENCE_NAMES[] = {
    [WS_YAW_UNKNOWN] = NULL,
    [WS_YAW_FROM_FREE_AREA] = "free area",
    [WS_YAW_FROM_LINES] = "lines",
    [WS_YAW_FROM_CAR_OUTLINE] = "car outline",
};

static ws_lidar_config config;
static ws_lidar_detector *detector;
static cli_numbering numbering;

/* How the merged cloud lies to the camera and to the vehicle. */
typedef struct {
    ws_pose camera_from_cloud, vehicle_from_cloud;
    bool real_camera; /* otherwise one that looks along the cloud's x axis from its origin */
} frames;

static ws_status start(const cli_run *run)
{
    (void)run;
    WS_TRY(scans_open());
    return ws_lidar_detector_create(&config, &detector);
}

/* The camera's height, pitch and roll over the ground. */
static ws_placement measure_mount(const ws_lidar_plane *ground, ws_pose camera_from_cloud)
{
    ws_vec3 up = ws_vec3_unit((ws_vec3){-ground->slope.x, -ground->slope.y, 1});
    ws_vec3 left = ws_vec3_unit(ws_vec3_cross(up, (ws_vec3){1, 0, 0}));
    ws_vec3 ahead = ws_vec3_cross(left, up);
    ws_pose level_from_cloud = {
        {{{ahead.x, ahead.y, ahead.z}, {left.x, left.y, left.z}, {up.x, up.y, up.z}}},
        {0, 0, -ground->level_m * up.z}};
    ws_placement mount =
        ws_mount_from_pose(ws_pose_compose(level_from_cloud, ws_pose_inverse(camera_from_cloud)));
    mount.x = mount.y = mount.yaw_deg = 0;
    return mount;
}

static ws_status relate_frames(cli_frame *frame, const ws_lidar_result *found, frames *related)
{
    ws_pose cloud_from_lidar;
    bool mounted = scans_mount(&cloud_from_lidar), calibrated = frame->has_rig;
    ws_pose *camera_from_cloud = &related->camera_from_cloud;
    related->real_camera = calibrated && (frame->rig.has_lidar || (mounted && frame->has_mount));
    if (calibrated && frame->rig.has_lidar)
        *camera_from_cloud =
            ws_pose_compose(frame->rig.camera_from_lidar, ws_pose_inverse(cloud_from_lidar));
    else
        *camera_from_cloud = ws_pose_inverse(
            ws_vehicle_from_camera(related->real_camera ? frame->mount : (ws_placement){0}));

    ws_placement mount = ws_mount_from_pose(ws_pose_inverse(*camera_from_cloud));
    if (related->real_camera && frame->has_mount)
        mount = frame->mount;
    else if (!mounted && found->has_ground)
        mount = measure_mount(&found->ground, *camera_from_cloud);
    if (calibrated && !related->real_camera)
        ws_notice("%s: does not place the lidar, so boxes are as seen from the lidar",
                  frame->entry.calibration.items[0]);
    else if ((mounted || found->has_ground) && mount.z > 0)
        WS_TRY(ws_record_put_placement(frame->record, "mount", &mount));
    related->vehicle_from_cloud =
        ws_pose_compose(ws_vehicle_from_camera(mount), *camera_from_cloud);
    return WS_OK;
}

static ws_status add_box(cli_frame *frame, const frames *related, const ws_lidar_box *found,
                         long id)
{
    ws_vec2 corners[4];
    ws_vec3 footprint[4];
    ws_upright_box_footprint(&found->box, corners);
    for (int i = 0; i < 4; i++)
        footprint[i] = ws_pose_apply(&related->vehicle_from_cloud,
                                     (ws_vec3){corners[i].x, corners[i].y, found->box.bottom_m});
    ws_box3d solid = ws_upright_box_in_camera(&found->box, &related->camera_from_cloud);
    const ws_camera *camera = &frame->rig.camera;
    ws_box2d flat;
    bool in_view =
        related->real_camera &&
        ws_box3d_in_image(&solid, camera, frame->has_image ? frame->image.width : camera->width,
                          frame->has_image ? frame->image.height : camera->height, &flat);
    if (related->real_camera)
        solid = cli_box_for_record(frame, solid);
    const ws_label_draft draft = {
        .category = "obstacle",
        .id = id,
        .score = found->score,
        .attributes = {WS_FLAG("oriented", found->evidence != WS_YAW_UNKNOWN),
                       WS_TEXT("fit", EVIDENCE_NAMES[found->evidence]),
                       WS_NUMBER("points", found->points, 0)},
        .poly3d = &(ws_polyline3){footprint, 4, 0},
        .box2d = in_view ? &flat : NULL,
        .box3d = &solid,
    };
    return cli_frame_add_label(frame, &draft, NULL);
}

static ws_status find_boxes(const cli_run *run, cli_frame *frame)
{
    (void)run;
    const ws_cloud *cloud;
    const ws_lidar_result *found;
    frames related;
    WS_TRY(scans_merge(frame, &cloud));
    WS_TRY(ws_lidar_detect(detector, cloud, scans_centre(), &found));
    WS_TRY(relate_frames(frame, found, &related));
    WS_TRY(scans_list(frame, related.vehicle_from_cloud));
    for (size_t i = 0; i < found->boxes.count; i++)
        WS_TRY(WS_PUSH(&numbering.places, found->boxes.items[i].box.centre));
    WS_TRY(cli_numbering_update(&numbering, frame));
    for (size_t i = 0; i < found->boxes.count; i++)
        WS_TRY(add_box(frame, &related, &found->boxes.items[i], cli_numbering_id(&numbering, i)));
    return WS_OK;
}

static void stop(void)
{
    scans_close();
    ws_lidar_detector_destroy(detector);
    cli_numbering_release(&numbering);
}

int main(int argc, char **argv)
{
    static const cli_stage STAGE = {
        .name = "lidar-boxes",
        .reads = CLI_READ_SCAN | CLI_READ_IMAGE | CLI_READ_RIG,
        .settings = {SCAN_OPTIONS, "lidar-boxes", ws_lidar_config_fields, &config},
        .start = start,
        .process = find_boxes,
        .stop = stop,
    };
    static const cli_command COMMAND = {
        .name = "lidar-boxes",
        .summary = "Finds oriented boxes in lidar scans: KITTI .bin, PCD or PLY.",
        .stages = {&STAGE},
    };
    return cli_run_command(&COMMAND, argc, argv);
}
