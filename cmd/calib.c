/* Prints any calibration that we read in our own format. */
#include "cli/program.h"
#include "formats/calibration.h"

static ws_calibration_request request;

static const cli_option OPTIONS[] = {
    {"camera", "NAME",
     "gray or color (KITTI; add -raw for before rectification), 2K, FHD, HD or VGA (ZED), "
     "cam2,cam3 and the like (Kalibr), or rectified (OpenCV, ROS)",
     .text = &request.camera},
    {"lens", "MODEL", "pinhole or fisheye, where the file leaves it open", .text = &request.lens},
    {"unit", "UNIT", "m, dm, cm, mm, in, or a number of metres, where the file leaves it open",
     .text = &request.unit},
    {0},
};

static ws_status print_rig(cli_words paths)
{
    ws_rig rig;
    cJSON *json;
    WS_TRY(ws_calibration_read(paths.items, paths.count, &request, &rig));
    WS_TRY(ws_calibration_to_json(&rig, &json));
    ws_status status = ws_json_print_line(json, stdout, "standard output");
    cJSON_Delete(json);
    return status;
}

int main(int argc, char **argv)
{
    static const cli_program PROGRAM = {
        .name = "calib",
        .usage = "[OPTIONS] FILE...",
        .summary = "Reads the calibration of one camera or rig, and prints it in wayside's format.",
        .settings = {{.options = OPTIONS}},
    };
    cli_words paths = cli_parse(&PROGRAM, argc, argv);
    if (paths.count == 0)
        cli_usage_error("no calibration file named");
    return cli_exit_status(print_rig(paths));
}
