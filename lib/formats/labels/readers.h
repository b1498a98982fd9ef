/* What the readers of label files share. */
#ifndef WS_FORMATS_LABELS_READERS_H
#define WS_FORMATS_LABELS_READERS_H

#include <string.h>

#include "formats/label_set.h"
#include "formats/text_reader.h"

/* One file on its way into a set. */
typedef struct {
    const ws_label_request *request;
    ws_label_set *set;
    const char *name;   /* below the folder that was asked for */
    const char *origin; /* NULL for standard input */
    const ws_strings *class_names;
} ws_label_intake;

/* Moves what the request keeps of `frame` into the set. Release the frame afterwards. */
ws_status ws_label_intake_add(const ws_label_intake *intake, ws_label_frame *frame);

/* Records, a list of frames, a Scalabel data set, or one of BDD100K's files of 2017. */
ws_status ws_json_labels_read(ws_text_reader *reader, const ws_label_intake *intake);
/* KITTI object, KITTI tracking or YOLO text, told apart by their fields. */
ws_status ws_text_labels_read(ws_text_reader *reader, const ws_label_intake *intake);
/* The traffic lights of Udacity's course and of the Bosch Small Traffic Lights set. */
ws_status ws_yaml_labels_read(const char *path, const ws_label_intake *intake);

/* Replaces `*copy`, unless `text` is NULL. Unlike ws_format it is cheap enough for every label. */
static inline ws_status ws_copy_text(const char *text, char **copy)
{
    if (!text)
        return WS_OK;
    char *made = strdup(text);
    free(*copy);
    *copy = made;
    return made ? WS_OK : ws_fail_memory();
}

#endif
