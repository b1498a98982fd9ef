/* Curbs and barriers from stereo (Ghidini 3 and 4).
 *
 * An elevation map is built and fused with the last frame's. Candidate lines are traced through it,
 * a small learned verifier judges them station by station, and what it believes is linked, given a
 * model and tracked. */
#ifndef WS_DETECT_BOUNDARIES_DETECTOR_H
#define WS_DETECT_BOUNDARIES_DETECTOR_H

#include "detect/boundaries/candidates.h"
#include "detect/boundaries/config.h"
#include "nn/perceptron.h"

/* Lines that another detector has seen, in the pixels of some camera. */
typedef struct {
    const ws_polyline *lines;
    size_t count;
    const ws_camera *camera;
    ws_pose camera_from_vehicle;
} ws_boundary_cues;

typedef struct {
    const ws_stereo_view *view;
    bool follows;                   /* the frame comes after the last, in one sequence */
    const ws_pose *before_from_now; /* NULL if unknown */
    ws_boundary_cues cues;
} ws_boundary_input;

typedef struct ws_boundary_detector ws_boundary_detector;

/* Borrows `verifier`. */
ws_status ws_boundary_detector_create(const ws_boundary_kind *kind,
                                      const ws_boundary_config *config,
                                      const ws_perceptron *verifier,
                                      ws_boundary_detector **detector);
void ws_boundary_detector_destroy(ws_boundary_detector *detector);

/* Points `boundaries` at those of at least min_score, best first, until the next call. */
ws_status ws_boundaries_detect(ws_boundary_detector *detector, const ws_boundary_input *input,
                               const ws_boundary **boundaries, size_t *count);

/* The last frame's stages, for looking at. */
const ws_boundary_scene *ws_boundary_detector_scene(const ws_boundary_detector *detector);
const ws_candidates *ws_boundary_detector_candidates(const ws_boundary_detector *detector);

#endif
