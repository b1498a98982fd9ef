/* Trails of satellites, planes and meteors in images of the night sky.
 *
 * The thesis' method (Oniga 2019, 2) removes the background, thresholds, and sorts the components
 * by their ellipses with a decision tree.
 *
 * The matched method also finds trails far below any threshold. At each of several binnings it
 * takes out background, stars and the sensor's row and column patterns, and scales what is left by
 * the local noise. Long components, and the peaks of a fast Radon transform, are seeds. Each seed
 * is traced to the segment of greatest signal-to-noise, measured, and checked against what else
 * makes lines in the sky. */
#ifndef WS_DETECT_STREAKS_H
#define WS_DETECT_STREAKS_H

#include "base/config.h"
#include "image/image.h"
#include "image/plane.h"
#include "nn/trees.h"

enum { WS_STREAKS_MATCHED, WS_STREAKS_THESIS };
enum { WS_BACKGROUND_AUTO, WS_BACKGROUND_LOCAL, WS_BACKGROUND_AVERAGE };

typedef enum {
    WS_STREAK_SATELLITE,
    WS_STREAK_PLANE,
    WS_STREAK_METEOR,
    WS_STREAK_OTHER,
    WS_STREAK_CLASSES
} ws_streak_class;

/* Why a line is not a trail. */
typedef enum {
    WS_FLAW_NONE,
    WS_FLAW_STUBBY,    /* too short for its width: a galaxy, or a pair of stars */
    WS_FLAW_EDGE,      /* dark on one side */
    WS_FLAW_CLUTTERED, /* no stronger than the lines beside it: text, trees, buildings */
    WS_FLAW_BROKEN,    /* a chance row of blobs */
    WS_FLAW_SHARP,     /* narrower than the stars: a cosmic ray or a bad column */
    WS_FLAW_DIFFUSE,   /* much wider than the stars: a contrail or a cloud */
    WS_FLAW_SPIKE,     /* runs out of a bright star: bleed or diffraction */
    WS_FLAW_COMMON,    /* one of a crowd of short ones: cosmic rays, or trailed stars */
    WS_FLAW_TREE,      /* the decision tree says so */
} ws_streak_flaw;

/* These end in NULL. */
extern const char *const ws_streak_class_names[], *const ws_streak_flaw_names[];

typedef struct {
    int method, background;
    double average_rate;
    int mesh_px;

    double min_snr, min_length_px, min_elongation;
    int max_binning;
    double max_width_stars, min_width_stars, max_gap_lengths;
    int max_short_trails;
    double max_turn_deg;

    double threshold_sigmas;
    int min_area_px;
} ws_streak_config;

extern const ws_config_field ws_streak_config_fields[];

/* A parabola, whose middle lies `bend` off the chord's, towards +y when the chord runs along +x. */
typedef struct {
    ws_vec2 from, to;
    double bend;
} ws_arc;

/* `from` at 0, `to` at 1. */
ws_vec2 ws_arc_point(const ws_arc *arc, double along);

static inline double ws_arc_length(const ws_arc *arc)
{
    return ws_vec2_distance(arc->from, arc->to);
}

/* What a decision tree sees. The first four are the thesis'. */
enum {
    WS_STREAK_AREA,
    WS_STREAK_MAJOR,
    WS_STREAK_MINOR,
    WS_STREAK_ECCENTRICITY,
    WS_STREAK_CONTRAST, /* the ridge's height in the noise of the smoothed image */
    WS_STREAK_TAPER,    /* 0 for an even trail, 1 when an end fades to nothing */
    WS_STREAK_BEADING,  /* flicker beyond the noise, as a share of the brightness */
    WS_STREAK_FEATURES
};

typedef struct {
    long id;
    int age; /* frames since it was first seen */
    ws_streak_class category;
    ws_streak_flaw flaw; /* none unless the category is WS_STREAK_OTHER */
    ws_arc arc;
    double width_px; /* at half height */
    double flux;     /* above the background, in the image's units */
    double snr;
    float features[WS_STREAK_FEATURES];
} ws_streak;

typedef WS_ARRAY(ws_streak) ws_streaks;
typedef struct ws_streak_detector ws_streak_detector;

/* Borrows the tree, whose outputs are the classes; NULL stands for the method's own. */
ws_status ws_streak_detector_create(const ws_streak_config *config, const ws_forest *tree,
                                    ws_streak_detector **detector);
void ws_streak_detector_destroy(ws_streak_detector *detector);
/* Forgets the moving average and the tracks: the next frame does not follow the last. */
void ws_streak_detector_restart(ws_streak_detector *detector);
/* Takes grey or RGB of any sample type. Replaces `streaks`, strongest first, with the rejected
 * lines among them as WS_STREAK_OTHER. */
ws_status ws_streaks_detect(ws_streak_detector *detector, const ws_image *image,
                            ws_streaks *streaks);

/* A labelled trail. Nothing is learned from an ignored one. */
typedef struct {
    const ws_polyline *line;
    ws_streak_class category;
    bool ignored;
} ws_streak_truth;

typedef WS_ARRAY(ws_streak_truth) ws_streak_truths;

/* Adds those of a frame's streaks that reached the tree, each as its label's class or as other. */
ws_status ws_streak_examples_add(ws_examples *examples, const ws_streaks *streaks,
                                 const ws_streak_truths *truths);
ws_status ws_streak_tree_grow(const ws_examples *examples, ws_forest *tree);

#endif
