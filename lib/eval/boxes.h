/* What the protocols for boxes share. */
#ifndef WS_EVAL_BOXES_H
#define WS_EVAL_BOXES_H

#include "eval/trial.h"

/* The area that two boxes' footprints share, in the x-z plane. */
double ws_footprint_shared_area(const ws_box3d *a, const ws_box3d *b);
/* Intersection over union, from above and in space. */
double ws_footprint_overlap(const ws_box3d *a, const ws_box3d *b);
double ws_box3d_overlap(const ws_box3d *a, const ws_box3d *b);

/* The height in pixels that an object of KITTI must exceed. */
double ws_kitti_min_height(ws_difficulty difficulty);
/* By its height, occlusion and truncation. */
bool ws_kitti_counts(const ws_label *label, ws_difficulty difficulty);

/* Fills the scorer's overlap limits: from its options, else by `usual`. */
ws_status ws_scorer_set_overlaps(ws_scorer *scorer, double (*usual)(const char *class_name));

/* How well a detection fits a label. Above 0 they may pair, and larger is better. */
typedef double ws_fit(const ws_scorer *scorer, const ws_label *label, const ws_label *detection);
/* Its class's place, or -1 if it takes no part. */
typedef int ws_class_of(const ws_scorer *scorer, const ws_label *label);

/* Intersection over union of the 2D boxes, if that is a half or more. */
ws_fit ws_fit_of_boxes;

/* Fills the confusion matrix. In order of score, each detection takes the free label that it fits
 * best, whatever their classes. Ranks the detections. */
ws_status ws_trial_confuse_objects(const ws_scorer *scorer, ws_trial *trial, ws_fit *fit,
                                   ws_class_of *class_of);

#endif
