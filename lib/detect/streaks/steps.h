/* The steps of the streak detector. */
#ifndef WS_DETECT_STREAKS_STEPS_H
#define WS_DETECT_STREAKS_STEPS_H

#include "base/numeric.h"
#include "detect/streaks/streaks.h"
#include "image/components.h"

/* The width at half height of a Gaussian, in its deviations. */
#define WS_FWHM_PER_SIGMA 2.3548

/* background.c: local statistics. */

typedef struct {
    ws_image mean, sigma, spare; /* a pixel for each cell */
    ws_floats rows;
} ws_sky_mesh;

/* Takes the background off `pixels`, smooths by a Gaussian of one pixel, and divides by the local
 * noise of the result, which is taken to be at least `least_noise`. NaN gives 0. */
ws_status ws_sky_significance(ws_sky_mesh *mesh, const ws_image *pixels, int cell_px,
                              float least_noise, ws_image *significance);
void ws_sky_mesh_release(ws_sky_mesh *mesh);

/* layer.c: the sky at one binning, made ready for sums along lines. */

/* Evidence equals the significance up to the knee, and never reaches the ceiling; in sigmas. */
enum { WS_EVIDENCE_KNEE = 3, WS_EVIDENCE_CEILING = 7, WS_EVIDENCE_PER_SIGMA = 16 };
enum { WS_NOISE_LAGS = 6, WS_STAR_CLASSES = 32 };
enum { WS_PIXEL_SKY, WS_PIXEL_SOURCE, WS_PIXEL_STAR };

/* A source small enough for a star, or for a short dash. */
typedef struct {
    ws_vec2 at;
    double peak, width_px;
} ws_sky_dot;

typedef WS_ARRAY(ws_sky_dot) ws_sky_dots;

typedef struct {
    int binning;
    ws_image significance;
    ws_image kinds; /* WS_PIXEL_... */
    ws_components sources;
    ws_ints long_sources; /* those that are not stars, largest first */
    ws_sky_dots dots;

    /* How many stars peak at 2^(n/2) sigmas or more. */
    int stars_above[WS_STAR_CLASSES];
    double widest_star_width; /* that a point may have; star_width unless the stars are few */
    double star_width;        /* at half height; NaN with too few stars */
    /* The significance with its extremes pressed in, and 0 on stars and on lines already taken. */
    WS_ARRAY(int16_t) evidence;
    /* Of the evidence, in sigmas squared, by the lag down and across. */
    double covariance[WS_NOISE_LAGS + 1][2 * WS_NOISE_LAGS + 1];
    double open_share; /* of the evidence that is not masked */
    ws_floats scratch;
    WS_ARRAY(int16_t) surround;
} ws_sky_layer;

/* Finds `sources` and `kinds` from the significance. */
ws_status ws_sky_layer_threshold(ws_sky_layer *layer, double sigmas);
/* Fills in all the rest. */
ws_status ws_sky_layer_prepare(ws_sky_layer *layer);

/* Stars that peak at so many sigmas or more. */
int ws_sky_layer_count_stars(const ws_sky_layer *layer, double sigmas);
/* Once the trails among the long sources have been taken: masks the stars in the others, and
 * filters the evidence for the faintest lines. */
ws_status ws_sky_layer_deepen(ws_sky_layer *layer);
double ws_sky_layer_starless_share(const ws_sky_layer *layer, const ws_arc *arc);
void ws_sky_layer_erase_arc(ws_sky_layer *layer, const ws_arc *arc, double reach);
void ws_sky_layer_release(ws_sky_layer *layer);

/* noise.c: cleaning the evidence, and measuring its noise. */

ws_status ws_sky_layer_remove_patterns(ws_sky_layer *layer);
ws_status ws_sky_layer_whiten(ws_sky_layer *layer);
/* Sets `covariance` and `open_share`. */
void ws_sky_layer_measure_covariance(ws_sky_layer *layer);
/* What each sample adds to the variance of a long sum of samples that lie `step` apart. */
double ws_sky_layer_line_variance(const ws_sky_layer *layer, ws_vec2 step);

/* radon.c: where a line may be. */

typedef struct {
    ws_arc arc;
    double snr;
} ws_seed;

typedef struct {
    WS_ARRAY(ws_seed) seeds;
    WS_ARRAY(int16_t) sums, band;
} ws_radon;

/* Replaces the seeds with the segments, of 16 to 256 rows or columns, that reach `min_snr`. The
 * strongest come first. */
ws_status ws_radon_search(ws_radon *radon, const ws_sky_layer *layer, double min_snr);
void ws_radon_release(ws_radon *radon);

/* arc.c */

/* Points at even steps along an arc, by forward differences. */
typedef struct {
    float x, y, step_x, step_y, turn_x, turn_y;
} ws_arc_walk;

/* Starts `first` steps from `from`, and `aside` to the side that a positive bend is on. */
ws_arc_walk ws_arc_walk_start(const ws_arc *arc, int steps, int first, double aside);

static inline void ws_arc_walk_on(ws_arc_walk *walk)
{
    walk->x += walk->step_x;
    walk->y += walk->step_y;
    walk->step_x += walk->turn_x;
    walk->step_y += walk->turn_y;
}

/* Steps of about a pixel; at least one. */
static inline int ws_arc_steps(const ws_arc *arc)
{
    return (int)ws_arc_length(arc) + 1;
}

ws_vec2 ws_arc_direction(const ws_arc *arc);
ws_vec2 ws_arc_normal(const ws_arc *arc);
bool ws_arc_follows_row_or_column(const ws_arc *arc);
/* A point as its distances along the chord from `from`, and aside from the parabola. */
ws_vec2 ws_arc_locate(const ws_arc *arc, ws_vec2 point);
/* Keeps the ends. A point near one of them is only approached. */
void ws_arc_bend_through(ws_arc *arc, ws_vec2 point);
ws_arc ws_arc_part(const ws_arc *arc, double from, double to);
ws_arc ws_arc_shifted(const ws_arc *arc, double from_aside, double to_aside);
/* Between binnings, with `factor` pixels of the result to one of the arc's. */
ws_arc ws_arc_rescaled(const ws_arc *arc, double factor);
/* The even bar that has this ellipse. */
ws_arc ws_arc_of_ellipse(ws_ellipse ellipse);

/* trace.c: from a seed to a line, in the layer's pixels. */

typedef struct {
    ws_arc arc;
    const ws_sky_layer *layer;
    double snr;      /* against the noise, with stars on the line clipped */
    double clutter;  /* how many times more than noise the lines beside it vary */
    double trough;   /* the deepest dip next to it, as a share of its height */
    double coverage; /* the share of its length that is not masked */
    /* The shares of the sky at its sides, and past its ends, that are nearly as bright as it. */
    double bright_beside, bright_beyond;
    double lit_length; /* of the even bar whose light is as concentrated */
    double peak;
    double contrast, taper, beading; /* as the tree sees them */
} ws_trace;

double ws_trace_quick_snr(const ws_sky_layer *layer, const ws_arc *arc);
/* Moves and stretches the arc to where the evidence is strongest. */
void ws_trace_follow(const ws_sky_layer *layer, ws_arc *arc);
/* `samples` is scratch memory. */
ws_status ws_trace_assess(const ws_sky_layer *layer, const ws_arc *arc, ws_floats *samples,
                          ws_trace *trace);

/* profile.c: across a trail, in the image's own pixels. */

/* Centres the streak's arc, and sets its width and flux. Looks `reach_px` to each side, leaving
 * out the pixels that the unbinned layer has as stars. */
void ws_streak_measure(ws_streak *streak, const ws_image *pixels, const ws_sky_layer *finest,
                       double reach_px);

/* flaws.c: what else makes lines. */

/* The streak is measured. `finest` is the layer without binning. */
ws_streak_flaw ws_streak_find_flaw(const ws_streak *streak, const ws_trace *trace,
                                   const ws_image *pixels, const ws_sky_layer *finest,
                                   const ws_streak_config *config);
/* Among the many lines through a caption, one may pass all those tests by luck. */
void ws_streaks_reject_strays(ws_streaks *streaks);
ws_status ws_streaks_reject_crowd(ws_streaks *streaks, const ws_image *image, int most);

/* beads.c: trails of separate dots. */

/* Adds them in place of their traced parts. Spends the unbinned layer's dots. */
ws_status ws_streaks_add_beaded(ws_sky_layer *layer, const ws_image *pixels, ws_streaks *streaks);

/* link.c: pieces into trails, and trails into tracks. */

void ws_streaks_join(ws_streaks *streaks, double max_gap_lengths);

typedef struct {
    ws_streak last;
    ws_vec2 heading; /* zero until it has been seen twice */
    int unseen_frames;
} ws_streak_track;

typedef struct {
    WS_ARRAY(ws_streak_track) tracks;
    long next_id;
} ws_streak_tracker;

ws_status ws_streaks_link(ws_streak_tracker *tracker, ws_streaks *streaks, double max_turn_deg);

/* classes.c: the built-in trees. */

typedef enum { WS_TREE_MATCHED, WS_TREE_THESIS_LOCAL, WS_TREE_THESIS_AVERAGE } ws_streak_tree;

ws_forest ws_streak_built_in_tree(ws_streak_tree which);

#endif
