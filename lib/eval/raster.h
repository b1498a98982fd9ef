/* Brings labels and mask files to 8-bit images of class numbers. */
#ifndef WS_EVAL_RASTER_H
#define WS_EVAL_RASTER_H

#include "eval/trial.h"

enum { WS_UNSCORED = 255, WS_CITYSCAPES_CLASSES = 19 };

const char *ws_cityscapes_class_name(int id);

/* Settles WS_MASK_AUTO in the scorer's options, by the first masks of the truth. */
ws_status ws_scorer_set_encoding(ws_scorer *scorer, const ws_label_set *truth);

/* Reads the mask files that the trial's frames have into its scratch images `truth` and `result`.
 * A side without one is cleared to 0, for its labels to be painted on. Sets the trial's size. */
ws_status ws_trial_read_masks(const ws_scorer *scorer, ws_trial *trial);

/* Paints both sides' labels on those images, each as its class or, if the scorer has no classes,
 * as 1. Ignored labels become WS_UNSCORED where no firm one lies. */
ws_status ws_trial_paint_labels(const ws_scorer *scorer, ws_trial *trial, double line_width_px);

/* Fails, naming the file, unless `image` has the trial's size. */
ws_status ws_trial_check_fit(const ws_trial *trial, const ws_image *image, const char *path);
/* Makes it an 8-bit image of the trial's size, all 0. */
ws_status ws_trial_blank(const ws_trial *trial, ws_image *mask);

/* True if painting it can leave a mark. */
bool ws_label_has_area(const ws_label *label);
/* Fills a label's closed shapes, its run-length mask or, failing those, its box. Open shapes are
 * drawn `line_width_px` wide, or filled too if that is 0. */
ws_status ws_label_paint(const ws_label *label, double line_width_px, uint8_t value,
                         ws_image *mask);

/* Whole pixels, both ends included. */
typedef struct {
    int x1, y1, x2, y2;
} ws_pixel_box;

/* The pixels of the image whose centres lie in the box. */
ws_pixel_box ws_pixels_within(ws_box2d box, const ws_image *image);

#endif
