/* What one picture shows, and the two views that draw it. */
#ifndef OVERLAY_SCENE_H
#define OVERLAY_SCENE_H

#include "formats/labels.h"
#include "geometry/camera.h"
#include "geometry/cloud.h"
#include "image/draw.h"

/* One label, with how it is to look. */
typedef struct {
    const ws_label *label;
    ws_color color;
    double opacity; /* of its lines */
    char caption[64];
    bool truth;
    bool is_streak;   /* drawn around, not over */
    bool is_area;     /* a backdrop for the others */
    bool is_nameless; /* an obstacle of no known kind, which has no front either */
    bool oriented;
} mark;

typedef struct {
    WS_ARRAY(mark) marks;
    const ws_image *photo;   /* 8-bit RGB; NULL for a scan alone */
    const ws_camera *camera; /* NULL without a calibration */
    ws_vec3 box_offset;      /* from the frame of 3D boxes to the camera's */
    bool has_mount;
    ws_pose vehicle_from_camera;
    ws_cloud cloud; /* in the vehicle frame */
    bool captions;
} scene;

/* marks.c. The labels are borrowed. */
ws_status scene_add_labels(scene *shown, const ws_labels *labels, bool truth);
/* Of a 3D box, in the camera frame. */
void scene_box_corners(const scene *shown, const mark *item, ws_vec3 corners[8]);

/* camera_view.c: the marks over the photo. */
ws_status draw_camera_view(const scene *shown, ws_image *picture);

/* top_view.c. A part of the ground: x1..x2 forward and y1..y2 to the left, in metres. */
bool scene_has_3d(const scene *shown);
/* Grows `extent` to hold the camera and all that lies within `range_m` of it. */
void scene_cover(const scene *shown, double range_m, ws_box2d *extent);
/* Fills an RGB panel. Forward is up, or else to the right. */
ws_status draw_top_view(const scene *shown, ws_box2d extent, bool forward_up, ws_image *panel);

#endif
