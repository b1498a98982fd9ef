/* What a candidate looks like, and the vote of its windows (Panev III-E3).
 *
 * A window is straightened, and scaled so that the face has a fixed height. Its features are
 * histograms of oriented gradients, in cells as wide as the window since a curb looks the same all
 * along. Histograms cannot say whether the road before an edge goes on behind it, which is what
 * tells a painted line or a shadow from a curb, so the tones of four bands are compared too. */
#ifndef WS_DETECT_MONO_CURBS_APPEARANCE_H
#define WS_DETECT_MONO_CURBS_APPEARANCE_H

#include "detect/mono_curbs/steps.h"

enum {
    WS_CURB_WINDOW_STRIPS = WS_CURB_WINDOW_COLUMNS / 2, /* a strip is two columns of the map */
    WS_CURB_STRIPS = WS_CURB_WINDOWS * WS_CURB_WINDOW_STRIPS,

    WS_CURB_GRADIENT_FEATURES = 144,
    WS_CURB_TONE_FEATURES = 164,
    WS_CURB_SHARED_FEATURES = 40, /* the same for all windows of a candidate */
};

_Static_assert(WS_CURB_FEATURES ==
                   WS_CURB_GRADIENT_FEATURES + WS_CURB_TONE_FEATURES + WS_CURB_SHARED_FEATURES + 1,
               "the features must add up");

/* A candidate in the map. */
typedef struct {
    const ws_ground_picture *picture;
    ws_curb_shape shape;
    float foot[WS_CURB_STRIPS], top[WS_CURB_STRIPS]; /* rows */
    float shared_features[WS_CURB_SHARED_FEATURES];
} ws_curb_outline;

void ws_curb_outline_trace(const ws_curb_search *search, const ws_curb_shape *shape,
                           ws_curb_outline *outline);
/* False if the window is not in view. */
bool ws_curb_window_features(const ws_curb_outline *outline, int window,
                             float features[WS_CURB_FEATURES]);
float ws_curb_window_score(const ws_curb_classifier *classifier,
                           const float features[WS_CURB_FEATURES]);
/* The score that most of the windows reach, or minus infinity if that is below `floor`. */
double ws_curb_vote(const ws_curb_search *search, const ws_curb_classifier *classifier,
                    const ws_curb_shape *shape, double floor);

/* The three groups of features. The last two expect zeros. */
bool ws_curb_describe_gradients(const ws_curb_outline *outline, int window, float *features);
void ws_curb_describe_tones(const ws_curb_outline *outline, int window, float *features);
void ws_curb_describe_whole(const ws_curb_outline *outline, float *features);

/* The lightness of a strip, between rows; NaN outside the map. */
static inline float ws_curb_strip_at(const ws_curb_outline *outline, int strip, float row)
{
    const ws_image *plane = &outline->picture->planes[WS_LIGHTNESS];
    if (!(row >= 0 && row < (float)(plane->height - 1)))
        return NAN;
    const float *above = (const float *)plane->data + (int)row * WS_CURB_COLUMNS + 2 * strip;
    const float *below = above + WS_CURB_COLUMNS;
    float upper = above[0] + above[1], down = row - (float)(int)row;
    return (upper + down * (below[0] + below[1] - upper)) / 2;
}

/* The row that is `up` heights of the face above the foot. */
static inline float ws_curb_strip_row(const ws_curb_outline *outline, int strip, float up)
{
    return outline->foot[strip] + up * (outline->top[strip] - outline->foot[strip]);
}

#endif
