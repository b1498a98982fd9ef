/* Labels and detections as plain structs, whatever file they came from.
 *
 * Dialects are brought to the names that records use: BDD100K's curb lanes become "road curb", its
 * painted ones "lane" with a `laneType`, and the colour code "G" becomes "green". */
#ifndef WS_FORMATS_LABELS_H
#define WS_FORMATS_LABELS_H

#include "base/text.h"
#include "formats/json.h"
#include "geometry/pose.h"
#include "image/plane.h"

/* A scalar. A flag is the number 0 or 1 and the text "false" or "true". */
typedef struct {
    char *name;
    char *text;    /* NULL for a number */
    double number; /* NaN for a text */
} ws_label_attribute;

typedef WS_ARRAY(ws_label_attribute) ws_label_attributes;

/* One poly2d, with its Beziers flattened. A closed one does not repeat its first point. */
typedef struct {
    ws_polyline points;
    bool closed;
} ws_shape;

/* Owns everything that it points to. */
typedef struct {
    char *category;
    char *id, *source; /* may be NULL */
    double score;      /* NaN for truth */
    double alpha_rad;  /* the viewpoint; NaN if unknown */
    bool ignored;      /* by its attribute, or as KITTI's DontCare */
    bool has_box2d, has_box3d;
    ws_box2d box2d;
    ws_box3d box3d; /* its centre's y is NaN where only the footprint is known */
    ws_label_attributes attributes;
    WS_ARRAY(ws_shape) shapes;
    ws_polyline3 poly3d;
    char *run_lengths; /* a mask of the frame's size in COCO's compressed form, or NULL */
} ws_label;

typedef WS_ARRAY(ws_label) ws_labels;

/* All zeros is an empty frame. It owns its strings, and one that does not apply is NULL. */
typedef struct {
    char *name, *video_name;
    char *url;         /* its image */
    char *map;         /* a mask or disparity file that stands for its labels */
    char *origin;      /* the absolute path of the file that it was read from */
    long index;        /* in its sequence */
    int width, height; /* 0 if unknown */
    bool failed;       /* a record with an error */
    bool empty_file;
    bool unit_coordinates; /* YOLO's, from 0 to 1, until ws_label_frame_set_size */
    ws_label_attributes attributes;
    ws_labels labels;
    cJSON *record; /* as it was read, where a ws_label_request asks for that */
} ws_label_frame;

/* Replaces `frame` with a record, or a frame of any Scalabel or BDD100K dialect. */
ws_status ws_label_frame_from_json(const cJSON *json, ws_label_frame *frame);
/* Replaces `labels` with those of one KITTI object file, with or without scores. `truncated` and
 * `occluded` become attributes, and categories keep KITTI's capitals. */
ws_status ws_kitti_labels_read(const char *path, ws_labels *labels);
/* One line of such a file. A label without a 2D box gives none. */
void ws_kitti_label_print(const ws_label *label, FILE *stream);
/* The frame in Scalabel's present dialect. The caller owns it, also after a failure. */
ws_status ws_label_frame_to_json(const ws_label_frame *frame, cJSON **json);

/* Names compare without regard to case. NULL if there is no such attribute. */
const ws_label_attribute *ws_attribute_find(const ws_label_attributes *attributes,
                                            const char *name);
/* `text` is copied, and NULL for a number. */
ws_status ws_attribute_add(ws_label_attributes *attributes, const char *name, const char *text,
                           double number);
void ws_attributes_release(ws_label_attributes *attributes);

/* NULL, NaN and false where the label has no such attribute. */
const char *ws_label_text(const ws_label *label, const char *name);
double ws_label_number(const ws_label *label, const char *name);
bool ws_label_flag(const ws_label *label, const char *name);
/* Without regard to case. */
bool ws_label_is(const ws_label *label, const char *category);

/* Appends a label that has only its category, and points `added` at it. */
ws_status ws_labels_add(ws_labels *labels, const char *category, ws_label **added);
/* Multiplies its size and all its image coordinates. */
void ws_label_frame_scale(ws_label_frame *frame, double scale);
/* Labels that are in unit coordinates, or for an image of another size, are brought to this one. */
void ws_label_frame_set_size(ws_label_frame *frame, int width, int height);

void ws_label_release(ws_label *label);
void ws_labels_release(ws_labels *labels);
void ws_label_frame_release(ws_label_frame *frame);

#endif
