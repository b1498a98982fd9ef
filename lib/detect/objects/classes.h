/* The usual sizes and shapes of road users. */
#ifndef WS_DETECT_OBJECTS_CLASSES_H
#define WS_DETECT_OBJECTS_CLASSES_H

enum { WS_HEIGHT, WS_WIDTH, WS_LENGTH, WS_SIZES };

/* A block of an object, in shares of its box: from the rear, -0.5, to the front, and upwards. */
typedef struct {
    double rear, front, width, bottom, top;
} ws_object_part;

typedef struct {
    const char *names; /* in KITTI, BDD100K and COCO, each between bars */
    double size_m[WS_SIZES];
    double spread[WS_SIZES]; /* standard deviations, as shares of the size */
    ws_object_part parts[2]; /* the second may be empty */
} ws_object_class;

/* Without regard to case; NULL for what is no road user. */
const ws_object_class *ws_object_class_find(const char *name);

/* For anything else: of almost any size. */
extern const ws_object_class WS_UNKNOWN_OBJECT;

#endif
