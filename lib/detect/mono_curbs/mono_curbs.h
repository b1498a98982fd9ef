/* The curb across the path of one fisheye camera, after Panev, Vicente, De la Torre and Prinet
 * (2019).
 *
 *   map         the corridor ahead, in the inverse perspective-compressing mapping: rows are steps
 *               in the logarithm of distance, so a curb's face is equally tall at any distance
 *   lines       Canny and Hough, and the fainter edges parallel to what they find
 *   candidates  a 3D template fitted to pairs and triplets of lines
 *   appearance  a linear SVM on gradient histograms votes over seven windows along the face;
 *               boosted trees then judge what it has not ruled out
 *   tracks      prediction lines; and what grows taller as it comes nearer is flat, and no curb */
#ifndef WS_DETECT_MONO_CURBS_H
#define WS_DETECT_MONO_CURBS_H

#include "base/config.h"
#include "ground/picture.h"
#include "nn/trees.h"

typedef struct {
    double min_distance_m, max_distance_m, half_width_m, body_margin_m;
    double min_height_m, max_height_m, min_depth_m, max_depth_m, max_angle_deg;
    double min_edge_contrast, min_score;
    bool trees;
    double max_step_m;
    int max_missed_frames;
} ws_mono_curb_config;

extern const ws_config_field ws_mono_curb_config_fields[];

typedef struct {
    double distance_m; /* to the foot, from below the camera along the axis that it faces */
    double angle_rad;  /* from square to that axis; positive when the right end is further */
    double height_m;
    double depth_m; /* of the top; NaN if its rear edge is not seen */
} ws_curb_shape;

typedef struct {
    bool found;
    bool predicted; /* not seen in this frame, and carried on from the last */
    long id;
    int age;
    double score;
    ws_curb_shape shape;
} ws_mono_curb;

/* The point of the foot that lies `left_m` to the left of the axis, in the vehicle frame. */
ws_vec3 ws_curb_foot(const ws_mono_view *view, const ws_curb_shape *shape, double left_m);

enum { WS_CURB_FEATURES = 349 };

typedef struct {
    /* The SVM: a window shows a curb if the weighted sum of its features is positive. The last
     * feature is always 1. */
    float weights[WS_CURB_FEATURES];
    /* The log odds of the same, from the same features; to be released by the owner. */
    ws_forest trees;
} ws_curb_classifier;

typedef struct ws_mono_curb_detector ws_mono_curb_detector;

/* Borrows the classifier. */
ws_status ws_mono_curb_detector_create(const ws_mono_curb_config *config,
                                       const ws_curb_classifier *classifier,
                                       ws_mono_curb_detector **detector);
void ws_mono_curb_detector_destroy(ws_mono_curb_detector *detector);
/* Forgets the tracks; call it before a frame that does not follow the last. */
void ws_mono_curb_detector_restart(ws_mono_curb_detector *detector);

ws_status ws_mono_curb_detect(ws_mono_curb_detector *detector, const ws_mono_view *view,
                              ws_mono_curb *curb);
/* The last frame's map: far is up. */
const ws_ground_picture *ws_mono_curb_detector_picture(const ws_mono_curb_detector *detector);

#endif
