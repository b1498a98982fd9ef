/* A scorer is a protocol with its options.
 *
 * A protocol judges each frame on its own, which leaves sums and ranked samples (eval/trial.h),
 * and then makes its scores from any weighting of the frames (eval/scores.h). A breakdown weights
 * frames by 0 or 1 and the bootstrap by how often they were drawn, so neither knows any rule. */
#ifndef WS_EVAL_SCORER_H
#define WS_EVAL_SCORER_H

#include "formats/label_set.h"

typedef enum { WS_EASY, WS_MODERATE, WS_HARD, WS_ANY_DIFFICULTY } ws_difficulty;

typedef enum {
    WS_MASK_AUTO,
    WS_MASK_IDS,        /* grey values are classes, and 255 is not scored */
    WS_MASK_BINARY,     /* whatever is not black */
    WS_MASK_CITYSCAPES, /* the colours of its 19 classes; others are not scored */
    WS_MASK_KITTI_ROAD, /* magenta is road, red is not, and black is not scored */
} ws_mask_encoding;

/* It borrows its strings. Start from WS_SCORE_DEFAULTS; NaN leaves the choice to the protocol. */
typedef struct {
    const char *category; /* in place of the protocol's own */
    const char *classes;  /* parted by commas */
    const char *overlaps; /* "0.5" or "car=0.5", parted by commas */
    double min_score;
    double tolerance_px, min_length_px, line_width_px;
    ws_box2d window;       /* the part of the image that is judged */
    double near_m, far_m;  /* the range that is judged */
    int difficulty;        /* a ws_difficulty */
    bool by_centre;        /* pair objects by their centres even if they have 2D boxes */
    bool lit_only;         /* lights of no colour are ignored */
    int encoding;          /* a ws_mask_encoding, of the truth */
    const char *class_ids; /* the values of a mask that are the object, parted by commas */
    double truth_scale;    /* grey levels to a pixel of disparity, in 8-bit truth */
    const char *mask_name; /* an image beside each disparity truth, 255 where it counts */
} ws_score_options;

extern const ws_score_options WS_SCORE_DEFAULTS;

typedef struct ws_scorer ws_scorer;
typedef struct ws_trial ws_trial;
typedef struct ws_weighing ws_weighing;
typedef struct ws_scores ws_scores;

typedef struct {
    const char *kind, *name;
    const char *alias; /* another name; may be NULL */
    ws_label_files files;
    const char *const *categories; /* ending in NULL; NULL for any */
    const char *const *attributes; /* those that it reads, ending in NULL */
    double tolerance_px, min_length_px;
    const char *loss;  /* names ws_trial's loss; NULL where mistakes are counted instead */
    bool knows_range;  /* it heeds near_m and far_m */
    bool whole_image;  /* it cannot heed a window */
    bool slashed_keys; /* a class's score is called "AP/car", as in BDD100K's kit */
    bool omits_absent; /* a score that has no value is left out, as in KITTI's kit */

    bool (*keeps)(const ws_label *label);
    /* Sets the scorer's rule and classes. It may hand over to another protocol of its kind. */
    ws_status (*prepare)(ws_scorer *scorer, const ws_label_set *truth, const ws_label_set *results);
    ws_status (*judge)(const ws_scorer *scorer, ws_trial *trial);
    /* Must put the same scores, in the same order, for every weighing and every run. */
    void (*summarise)(const ws_scorer *scorer, const ws_weighing *weighing, ws_scores *scores);
} ws_protocol;

struct ws_scorer {
    const ws_protocol *protocol;
    ws_score_options options;
    /* The protocol and its options, in a sentence. Baselines keep it, so never reword it. */
    char *rule;
    ws_strings classes;
    ws_doubles overlaps; /* the limit for each class */
    ws_strings notes;    /* what the user should know about this choice of data */
    bool binary;         /* masks hold one object class, and background */
    bool is_object[256]; /* by class_ids */
};

/* The kind's first protocol if `name` is NULL. The failure lists what there is. */
ws_status ws_protocol_find(const char *kind, const char *name, const ws_protocol **protocol);

/* Always release the scorer, also after a failure. */
ws_status ws_scorer_start(const ws_protocol *protocol, const ws_score_options *options,
                          ws_scorer *scorer);
/* For ws_label_request: true for the labels that this scorer looks at. */
bool ws_scorer_keeps(const ws_scorer *scorer, const ws_label *label);
/* Call once, when the frames are read. */
ws_status ws_scorer_prepare(ws_scorer *scorer, const ws_label_set *truth,
                            const ws_label_set *results);
void ws_scorer_release(ws_scorer *scorer);

/* The class's place, without regard to case, or -1. */
int ws_scorer_class(const ws_scorer *scorer, const char *name);
/* Does nothing if the class is there already. */
ws_status ws_scorer_add_class(ws_scorer *scorer, const char *name);
/* Adds the items of a list that commas part. */
ws_status ws_scorer_add_classes(ws_scorer *scorer, const char *list);
/* Adds the categories of all labels that are not ignored. */
ws_status ws_scorer_add_classes_of(ws_scorer *scorer, const ws_label_set *set);

/* Over the ground from the camera, in metres; NaN for a label that has no place in space. */
double ws_label_distance(const ws_label *label);
/* A label of unknown distance is in every range. */
bool ws_scorer_in_range(const ws_scorer *scorer, const ws_label *label);

#endif
