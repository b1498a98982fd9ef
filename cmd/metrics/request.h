/* What the command line asks for. */
#ifndef METRICS_REQUEST_H
#define METRICS_REQUEST_H

#include "cli/program.h"
#include "eval/scorer.h"

typedef enum { AS_TABLE, AS_JSON, AS_CSV, AS_MARKDOWN, AS_LATEX, AS_HTML } output_format;

typedef struct {
    const char *kind, *protocol;
    cli_words labels, results, others;
    const char *source, *names, *images;
    int label_width, label_height; /* 0 unless given */
    double scale;
    bool only_paired, all_frames;
    ws_score_options options;

    int format; /* an output_format */
    bool list;
    const char *by, *report;
    int resamples; /* -1 for the usual number */
    int seed, threads;

    cli_words requirements;
    const char *baseline;
    double max_drop;

    const char *convert_to, *output;
} metrics_request;

#endif
