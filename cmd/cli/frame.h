/* A frame on its way through a command. */
#ifndef CLI_FRAME_H
#define CLI_FRAME_H

#include "dataset/entry.h"
#include "formats/record.h"
#include "geometry/cloud.h"
#include "ground/view.h"

/* What to read ahead for a stage. */
enum {
    CLI_READ_IMAGE = 1 << 0, /* `image`, as stored */
    CLI_READ_GRAY = 1 << 1,  /* and `gray` */
    CLI_READ_RGB = 1 << 2,   /* and `rgb` */
    CLI_READ_PAIR = 1 << 3,  /* `right`, where there is one, and `disparity`, where one is stored */
    CLI_READ_RIG = 1 << 4,   /* `rig`, where there is a calibration; see cli_frame_need_rig */
    CLI_READ_SCAN = 1 << 5,  /* `cloud`; the inputs are then scans, with or without images */
    CLI_READ_FRESH_PAIR = 1 << 6, /* with PAIR: pass over a stored map that only the record names */
    CLI_READ_IMAGE_IF_ANY = 1 << 7, /* as IMAGE, but a frame that is only a scan will do */
};

typedef struct {
    char *path;
    ws_image image;
    ws_status (*write)(const char *path, const ws_image *image);
    const char *source_key;
} cli_pending_file;

/* The front end owns all of it and reuses the buffers, so a stage copies what it wants to keep. */
typedef struct {
    ws_entry entry;
    cJSON *record;
    /* It comes after the frame last processed, in the same sequence. If not, start tracks anew. */
    bool follows;
    long previous_index; /* of that frame */

    ws_image image, gray, rgb;
    ws_cloud cloud;
    bool has_image, has_right, has_disparity, has_rig;
    ws_image right; /* 8-bit grey */
    ws_image disparity;
    ws_rig rig;

    /* Set by cli_disparity_stage, which for an unrectified rig also rectifies `gray` and `right`.
     * Without a stereo calibration, view.camera is all zeros. */
    ws_stereo_view view;
    ws_mat3 camera_from_rectified;

    /* From the record, else the calibration; cli_mount_stage measures it otherwise, and sets
     * view.vehicle_from_camera. */
    bool has_mount;
    ws_placement mount;
    /* This frame's vehicle frame in the one before. Set by cli_motion_stage. */
    bool has_motion;
    ws_pose before_from_now;

    /* The front end's own. */
    const char *source;
    WS_ARRAY(cli_pending_file) pending;
} cli_frame;

/* Fail, saying what to supply, unless the frame has a calibration, or that of a stereo pair. */
ws_status cli_frame_need_rig(const cli_frame *frame);
ws_status cli_frame_need_stereo_rig(const cli_frame *frame);

/* Adds a label with this command as its source; see ws_record_add_label. */
ws_status cli_frame_add_label(cli_frame *frame, const ws_label_draft *draft, cJSON **added);

/* The input image's pixel for one of the rectified view. False if the lens does not see it. */
bool cli_frame_input_pixel(const cli_frame *frame, ws_vec2 rectified, ws_vec2 *pixel);
/* Replaces `pixels` with the input image's view of a line in the vehicle frame, less the points
 * that the lens cannot see. Takes a rig and a mount. */
ws_status cli_frame_project(const cli_frame *frame, const ws_polyline3 *line, ws_polyline *pixels);

/* FOLDER/OUTPUT_NAME + suffix, such as ".png" or ".steps.png". Fails if that is an input's path. */
ws_status cli_frame_output_path(const cli_frame *frame, const char *folder, const char *suffix,
                                char **path);
/* Has a copy of the image written to that path in the background, before the record is printed.
 * `write` is ws_image_write or ws_disparity_write. Unless `source_key` is NULL, the record names
 * the file under "sources". */
ws_status cli_frame_save(cli_frame *frame, const char *folder, const char *suffix,
                         const ws_image *image,
                         ws_status (*write)(const char *path, const ws_image *image),
                         const char *source_key);

/* The front end's own: noting the files that outputs must not replace; writing the pending files;
 * emptying the frame for reuse; and releasing it. */
ws_status cli_protect_file(const char *path);
ws_status cli_frame_write_pending(cli_frame *frame);
void cli_frame_clear(cli_frame *frame);
void cli_frame_release(cli_frame *frame);

#endif
