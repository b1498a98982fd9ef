#include "detect/mono_curbs/appearance.h"

#include <string.h>

#include "base/numeric.h"

void ws_curb_outline_trace(const ws_curb_search *search, const ws_curb_shape *shape,
                           ws_curb_outline *outline)
{
    *outline = (ws_curb_outline){.picture = &search->picture, .shape = *shape};
    double camera_m = search->view->position.z, slope = -tan(shape->angle_rad);
    double top_m = shape->distance_m * camera_m / (camera_m - shape->height_m);
    for (int strip = 0; strip < WS_CURB_STRIPS; strip++) {
        double further_m = slope * ws_curb_left_m(search, 2 * strip + 0.5);
        outline->foot[strip] = (float)ws_curb_row(search, shape->distance_m + further_m);
        outline->top[strip] = (float)ws_curb_row(search, top_m + further_m);
    }
    ws_curb_describe_whole(outline, outline->shared_features);
}

bool ws_curb_window_features(const ws_curb_outline *outline, int window,
                             float features[WS_CURB_FEATURES])
{
    if (!ws_curb_describe_gradients(outline, window, features))
        return false;
    float *tones = features + WS_CURB_GRADIENT_FEATURES;
    memset(tones, 0, WS_CURB_TONE_FEATURES * sizeof *tones);
    ws_curb_describe_tones(outline, window, tones);
    memcpy(tones + WS_CURB_TONE_FEATURES, outline->shared_features,
           sizeof outline->shared_features);
    features[WS_CURB_FEATURES - 1] = 1;
    return true;
}

float ws_curb_window_score(const ws_curb_classifier *classifier,
                           const float features[WS_CURB_FEATURES])
{
    float score = 0;
    for (int i = 0; i < WS_CURB_FEATURES; i++)
        score += classifier->weights[i] * features[i];
    return score;
}

/* A third of the trees' log odds is about as large as the SVM's score. */
static double ask_trees(const ws_forest *trees, float features[][WS_CURB_FEATURES], size_t windows)
{
    const double SCORE_PER_LOG_ODDS = 1.0 / 3;
    float log_odds[WS_CURB_WINDOWS];
    for (size_t i = 0; i < windows; i++)
        ws_forest_predict(trees, features[i], &log_odds[i]);
    return SCORE_PER_LOG_ODDS * ws_median(log_odds, windows);
}

double ws_curb_vote(const ws_curb_search *search, const ws_curb_classifier *classifier,
                    const ws_curb_shape *shape, double floor)
{
    const size_t FEWEST_WINDOWS = 3;
    ws_curb_outline outline;
    ws_curb_outline_trace(search, shape, &outline);
    float scores[WS_CURB_WINDOWS], features[WS_CURB_WINDOWS][WS_CURB_FEATURES];
    size_t seen = 0;
    for (int window = 0, against = 0; window < WS_CURB_WINDOWS; window++) {
        if (!ws_curb_window_features(&outline, window, features[seen]))
            continue;
        scores[seen] = ws_curb_window_score(classifier, features[seen]);
        against += scores[seen++] < floor;
        if (2 * against > WS_CURB_WINDOWS)
            return -INFINITY;
    }
    if (seen < FEWEST_WINDOWS)
        return -INFINITY;
    double score = search->config->trees ? ask_trees(&classifier->trees, features, seen)
                                         : ws_median(scores, seen);
    return score >= floor ? score : -INFINITY;
}
