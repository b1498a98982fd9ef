/* Stereo pairs of random texture with exact disparities. Needs only libc, so it cross-builds. */
#ifndef TESTS_TEXTURED_PAIR_H
#define TESTS_TEXTURED_PAIR_H

#include "image/image.h"

typedef double disparity_field(double x, double y);

typedef struct {
    int width, height;
    disparity_field *disparity;
    double noise;         /* grey levels either way */
    double row_offset_px; /* how much lower the right image shows everything */
} pair_recipe;

typedef struct {
    ws_image left, right;
} textured_pair;

ws_status textured_pair_make(pair_recipe recipe, textured_pair *pair);
void textured_pair_release(textured_pair *pair);

#endif
