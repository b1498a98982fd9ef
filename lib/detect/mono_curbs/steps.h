/* The steps of the curb detector, and what they hand each other. */
#ifndef WS_DETECT_MONO_CURBS_STEPS_H
#define WS_DETECT_MONO_CURBS_STEPS_H

#include "detect/mono_curbs/mono_curbs.h"
#include "image/hough.h"

enum {
    WS_CURB_WINDOWS = 7,
    WS_CURB_WINDOW_COLUMNS = 20,
    WS_CURB_COLUMNS = WS_CURB_WINDOWS * WS_CURB_WINDOW_COLUMNS,
};
/* Each row is this much nearer than the one above, as the logarithm of their ratio. */
#define WS_CURB_ROW_STEP 0.01

/* An edge, as if it lay on the road: `distance_m + slope * left` ahead of the camera. */
typedef struct {
    double distance_m, slope;
    int sign;        /* 1 if its near side is the lighter */
    double contrast; /* in the median window */
    /* Where each window sees it, and how far that is to be trusted; 0 for not at all. */
    double rows[WS_CURB_WINDOWS], weights[WS_CURB_WINDOWS];
} ws_curb_line;

typedef struct {
    ws_curb_shape shape;
    double contrast; /* of its edges */
    double score;    /* the classifier's, in the median window */
} ws_curb_candidate;

typedef WS_ARRAY(ws_curb_candidate) ws_curb_candidates;

/* The search of one frame. Start from zeros and a config; it keeps its buffers between frames. */
typedef struct {
    const ws_mono_curb_config *config;
    const ws_mono_view *view;
    double far_m; /* the distance of row 0 */
    int rows;
    ws_ground_picture picture;
    ws_image smooth, shapes;
    ws_canny edges;
    ws_edge_points level_edges;
    ws_hough hough;
    WS_ARRAY(ws_curb_line) lines; /* nearest first */
    ws_curb_candidates candidates;
} ws_curb_search;

static inline double ws_curb_left_m(const ws_curb_search *search, double column)
{
    return search->config->half_width_m * (1 - (2 * column + 1) / WS_CURB_COLUMNS);
}

static inline double ws_curb_window_column(int window)
{
    return (window + 0.5) * WS_CURB_WINDOW_COLUMNS - 0.5;
}

/* NaN behind the camera. */
static inline double ws_curb_row(const ws_curb_search *search, double ahead_m)
{
    return log(search->far_m / ahead_m) / WS_CURB_ROW_STEP;
}

static inline double ws_curb_ahead_m(const ws_curb_search *search, double row)
{
    return search->far_m * exp(-row * WS_CURB_ROW_STEP);
}

/* The row of a line along a curb: `up_m` above its foot and `back_m` behind it. */
double ws_curb_template_row(const ws_curb_search *search, const ws_curb_shape *shape, double left_m,
                            double up_m, double back_m);

/* Takes the map, and finds the lines and the candidates, which are not yet scored. */
ws_status ws_curb_search_run(ws_curb_search *search, const ws_mono_view *view);
void ws_curb_search_release(ws_curb_search *search);
ws_status ws_curb_lines_find(ws_curb_search *search);
/* Where the grain changes before a line, if that is the top of a face; false if it does not. */
bool ws_curb_foot_by_grain(const ws_curb_search *search, const ws_curb_line *top,
                           ws_curb_line *foot);
ws_status ws_curb_candidates_find(ws_curb_search *search);

enum { WS_CURB_HISTORY = 7 };

typedef struct {
    long id;
    int age, hits, missed;
    /* The last sightings, oldest first, and the track's age at each. */
    ws_curb_shape history[WS_CURB_HISTORY];
    int ages[WS_CURB_HISTORY], history_count;
    ws_curb_shape start; /* as it was when first measured well */
    ws_curb_shape now;
    double score;
    enum { WS_CURB_UNPROVEN, WS_CURB_RAISED, WS_CURB_FLAT } relief;
} ws_curb_track;

typedef struct {
    WS_ARRAY(ws_curb_track) tracks;
    long next_id;
} ws_curb_tracker;

/* A candidate down to this far below the least score may still continue a track. */
#define WS_CURB_TRACKING_SLACK 1.0

ws_status ws_curb_tracker_update(ws_curb_tracker *tracker, ws_curb_search *search,
                                 ws_mono_curb *curb);

#endif
