/* What the readers of the families of calibration files share. Their failures name no file. */
#ifndef WS_FORMATS_CALIBRATIONS_FAMILY_H
#define WS_FORMATS_CALIBRATIONS_FAMILY_H

#include "formats/calibration.h"
#include "formats/calibrations/document.h"

enum { WS_MAX_RIG_FILES = 4 };

typedef struct {
    cJSON *documents[WS_MAX_RIG_FILES];
    size_t count;
    const ws_calibration_request *request;
    const char *name; /* of the files, for notices */
    bool *used;       /* by file: set once a reader has looked into it */
} ws_rig_files;

/* A reader returns WS_END, with the rig untouched, if the files are not of its family. */
typedef ws_status ws_rig_reader(const ws_rig_files *files, ws_rig *rig);

ws_rig_reader ws_read_own_rig, ws_read_kitti_rig, ws_read_middlebury_rig, ws_read_cityscapes_rig,
    ws_read_woodscape_rig, ws_read_zed_rig, ws_read_ros_rig, ws_read_kalibr_rig, ws_read_euroc_rig,
    ws_read_mei_rig, ws_read_opencv_rig;

/* By ws_lens, ending in NULL. */
extern const char *const ws_lens_names[];

const cJSON *ws_rig_file(const ws_rig_files *files, size_t index);
/* The first file that has one of the keys, or NULL. */
const cJSON *ws_file_with(const ws_rig_files *files, const char *keys);

/* `keys` is one name, or several parted by '|'; case does not matter. NULL if none is there. */
const cJSON *ws_find_key(const cJSON *object, const char *keys);
/* The same, in whichever file has it. */
const cJSON *ws_find_in_files(const ws_rig_files *files, const char *keys);

/* Fail unless there are exactly `count` numbers under one of the keys. */
ws_status ws_take_numbers(const cJSON *object, const char *keys, int count, double *values);
ws_status ws_take_from_files(const ws_rig_files *files, const char *keys, int count,
                             double *values);
/* Keys parted by blanks, one number each, into the doubles that follow in order. */
ws_status ws_take_scalars(const cJSON *object, const char *keys, double *const *values);

/* The top three rows of a 3x4 or 4x4 matrix. */
ws_status ws_take_pose(const cJSON *object, const char *keys, ws_pose *pose);
/* From the 3x3 camera matrix under one of the keys. */
ws_status ws_take_intrinsics(const ws_rig_files *files, const cJSON *object, const char *keys,
                             ws_camera *camera);
/* Does nothing unless both are sensible. */
void ws_set_size(double width, double height, ws_camera *camera);
/* Sets the lens, by the request, else by `stated` (which may be NULL), else from evidence; and the
 * terms in `node`. The intrinsics must be set. */
ws_status ws_take_distortion(const ws_rig_files *files, const cJSON *node, const char *stated,
                             ws_camera *camera);
ws_status ws_lens_named(const char *name, ws_lens *lens);

/* Metres in the named unit; NaN for NULL or an unknown name. */
double ws_unit_named(const char *name);
/* Makes an unrectified rig of rig->camera and rig->right, whichever of them is really the left. */
void ws_join_cameras(const ws_rig_files *files, ws_pose second_from_first, ws_rig *rig);
/* Makes a rectified rig of two 3x4 projections, in either order. */
ws_status ws_join_projections(const ws_rig_files *files, const double *first, const double *second,
                              ws_rig *rig);
void ws_set_mount(ws_pose vehicle_from_camera, ws_rig *rig);

#endif
