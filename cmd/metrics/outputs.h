/* The ways in which a study is shown, or checked. */
#ifndef METRICS_OUTPUTS_H
#define METRICS_OUTPUTS_H

#include "metrics/study.h"

enum { METRICS_SCHEMA = 1 }; /* of --format json */

typedef struct {
    char text[400];
} key_text;

/* keys.c */
/* As users write it: "car.2d.easy.r40", or "AP/car". */
key_text score_name(const ws_protocol *protocol, const char *key);
/* The score's place in an object like that of --format json, or NULL. */
const cJSON *score_in_json(const ws_protocol *protocol, const cJSON *object, const char *key);
/* Takes `value` over. */
ws_status put_score_in_json(const ws_protocol *protocol, cJSON *object, const char *key,
                            cJSON *value);
/* False for a score that the output leaves out. */
bool is_shown(const ws_protocol *protocol, const ws_score *score);
/* The class of a row or column of the confusion matrix; NULL if both of them are empty. */
const char *confusion_class(const metrics_study *study, size_t index);

/* sheet.c: every format but JSON. */
ws_status print_sheet(const metrics_study *study, output_format format, FILE *stream);
/* json.c */
ws_status print_json(const metrics_study *study);
/* page.c */
ws_status write_report(const metrics_study *study, const char *folder);
/* picture.c: the frame with its verdicts. */
ws_status draw_verdicts(const metrics_study *study, const ws_frame_pair *pair, ws_image *picture);

/* guards.c. The checks say what failed, and clear `*met`. */
ws_status check_requirement_syntax(const char *text);
ws_status check_requirements(const metrics_study *study, bool *met);
ws_status check_baseline(const metrics_study *study, const cJSON *baseline, bool *met);

/* convert.c */
ws_status convert_labels(metrics_study *study);

#endif
