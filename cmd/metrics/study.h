/* One use of the command: the frames, what was made of them, and the scores. */
#ifndef METRICS_STUDY_H
#define METRICS_STUDY_H

#include "eval/bootstrap.h"
#include "eval/pairing.h"
#include "metrics/request.h"

/* One detector's output. */
typedef struct {
    ws_label_set results;
    ws_frame_pairs pairs; /* one for each labelled frame */
    ws_evidence evidence;
    ws_scores scores;
} metrics_run;

typedef struct {
    char *name;
    int frames;
    ws_scores scores;
} metrics_group;

/* Labelled frames that have no results to speak of, by their titles. */
typedef struct {
    ws_strings missing, empty, failed;
    size_t unlabelled; /* records that were not scored */
} metrics_gaps;

/* All zeros, with a request, is ready for study_read. */
typedef struct {
    const metrics_request *request;
    ws_pool *pool;
    ws_scorer scorer;
    ws_label_set truth;
    metrics_run run, other; /* the second is for --compare */
    ws_scores lead;         /* the first run's scores less the other's */
    WS_ARRAY(metrics_group) groups;
    metrics_gaps gaps;
    ws_units units;
    int resamples; /* 0 if there are no intervals */
    ws_strings notes;

    ws_label_set images; /* of --images */
    ws_frame_index *image_index;
} metrics_study;

/* inputs.c: reads both sides and pairs their frames. */
ws_status study_read(metrics_study *study);
/* Reads what the request keeps of some files. `scorer` is NULL to keep every category. */
ws_status read_label_files(const metrics_study *study, const ws_scorer *scorer,
                           const cli_words *paths, const char *source, ws_label_set *set);

/* frames.c */
/* "06/000005.png", with the sequence of either side. */
ws_frame_title pair_title(const ws_frame_pair *pair);
ws_status study_index_images(metrics_study *study);
/* Replaces `*path` with the frame's image, or with NULL. */
ws_status study_find_image(const metrics_study *study, const ws_frame_pair *pair, char **path);
/* Brings a frame to the size that the request, `partner` or its image gives, if it needs one. */
ws_status study_settle_size(const metrics_study *study, ws_label_frame *frame,
                            const ws_label_frame *partner);

/* study.c */
ws_status study_score(metrics_study *study);
/* Scores the first run under other options, without intervals. */
ws_status study_rescore(const metrics_study *study, const ws_score_options *options,
                        ws_evidence *evidence, ws_scores *scores);
void study_release(metrics_study *study);

typedef ws_status mistake_visitor(void *context, const ws_frame_pair *pair, const ws_mark *mark);
/* Calls `visit` for every miss and false alarm. */
ws_status study_visit_mistakes(const metrics_study *study, mistake_visitor *visit, void *context);

#endif
