/* Reads the frames of a label file or folder, in any format that we know: records, Scalabel and
 * BDD100K JSON, KITTI and YOLO text, traffic lights in YAML, and images that hold masks or
 * disparity. JSON is read a frame at a time, so memory grows only with what is kept. */
#ifndef WS_FORMATS_LABEL_SET_H
#define WS_FORMATS_LABEL_SET_H

#include "base/threads.h"
#include "formats/labels.h"

typedef WS_ARRAY(ws_label_frame) ws_label_set;

/* Which files of a folder are the labels. */
typedef enum {
    WS_FILES_OF_SHAPES,    /* JSON, text and YAML */
    WS_FILES_OF_MASKS,     /* images, or else those of shapes */
    WS_FILES_OF_DISPARITY, /* images */
} ws_label_files;

/* All zeros keeps every label of every file of shapes. */
typedef struct {
    ws_label_files files;
    bool (*keep)(const ws_label *label, const void *context);
    const void *context;
    /* The attributes to keep, ending in NULL; ids are then dropped as well. NULL keeps all. */
    const char *const *attributes;
    /* YOLO's class names, one a line. Otherwise a classes.txt beside the labels is used. */
    const char *names_path;
    bool keep_records; /* those of ours, which have a schema */
    ws_pool *pool;     /* for the files of a folder; `keep` is then called on its threads */
} ws_label_request;

/* Appends the frames at `path`; "-" is JSON on standard input. A data set's folder will do where
 * its truth has a usual place, such as label_2. `request` may be NULL. */
ws_status ws_label_set_read(const char *path, const ws_label_request *request, ws_label_set *set);
void ws_label_set_release(ws_label_set *set);

#endif
