/* Writing into records: Scalabel frames, held as JSON so that unknown fields pass through. */
#ifndef WS_FORMATS_RECORD_H
#define WS_FORMATS_RECORD_H

#include <stdbool.h>

#include "formats/json.h"
#include "geometry/pose.h"
#include "image/plane.h"

enum { WS_RECORD_SCHEMA = 1, WS_MAX_ATTRIBUTES = 16 };

/* A scalar attribute. A NaN number or a NULL text is left out of the record. */
typedef struct {
    const char *name;
    enum { WS_ATTRIBUTE_NUMBER, WS_ATTRIBUTE_TEXT, WS_ATTRIBUTE_FLAG } kind;
    double number;
    int decimals;
    const char *text;
} ws_attribute;

// clang-format off
#define WS_NUMBER(name, value, decimals) {name, WS_ATTRIBUTE_NUMBER, value, decimals, NULL}
#define WS_TEXT(name, value) {name, WS_ATTRIBUTE_TEXT, 0, 0, value}
#define WS_FLAG(name, value) {name, WS_ATTRIBUTE_FLAG, value, 0, NULL}
// clang-format on

/* A label to be written. It borrows everything, and geometry left NULL is left out. */
typedef struct {
    const char *category;
    long id;      /* written as SOURCE-ID */
    double score; /* NaN for truth, which has none */
    ws_attribute attributes[WS_MAX_ATTRIBUTES];
    const ws_polyline *poly2d;
    bool closed;
    const ws_polyline3 *poly3d;
    const ws_box2d *box2d;
    const ws_box3d *box3d;
} ws_label_draft;

/* `added`, unless NULL, is pointed at the new label, for fields beyond the draft's. */
ws_status ws_record_add_label(cJSON *record, const char *source, const ws_label_draft *draft,
                              cJSON **added);
/* Removes the labels that `source` made. The record has a `labels` array afterwards. */
ws_status ws_record_drop_labels(cJSON *record, const char *source);

/* Fails unless this is an object of a schema that we read. Records without one count as 1. */
ws_status ws_record_check(const cJSON *record);

/* For "mount" and "motion". Rounds `placement` to what is written, so that a command working on
 * from it agrees exactly with one that reads the record. */
ws_status ws_record_put_placement(cJSON *record, const char *key, ws_placement *placement);
/* False if there is no such object; its missing members are 0. */
bool ws_record_placement(const cJSON *record, const char *key, ws_placement *placement);

#endif
