/* The frames of a run, one at a time: from folders and files, from records, or from video. */
#ifndef WS_DATASET_SOURCE_H
#define WS_DATASET_SOURCE_H

#include "dataset/entry.h"
#include "dataset/overrides.h"
#include "image/image.h"

/* Positions first, first + step... below end, counted from 0; then the shard'th of shard_count
 * contiguous parts, counted from 1, which never cut a sequence. */
typedef struct {
    int first, end, step;
    int shard, shard_count;
} ws_selection;

/* Everything is borrowed, and must outlive the source. */
typedef struct {
    const char *const *inputs; /* "-" is standard input */
    size_t input_count;
    bool scans;    /* a frame is a scan */
    bool sequence; /* frames that would stand alone form one */
    ws_override_paths overrides;
    ws_selection selection;
} ws_source_options;

typedef struct ws_source ws_source;

ws_status ws_source_open(const ws_source_options *options, ws_source **source);
void ws_source_close(ws_source *source);

/* The frames of folders and files, selected or not; none for records and video.
 * Valid until the first frame is taken. */
const ws_entries *ws_source_listing(const ws_source *source);
bool ws_source_has_records(const ws_source *source);
/* How many frames there will be, or 0 if that is not known. */
size_t ws_source_count(const ws_source *source);

/* The next frame, or WS_END. The caller owns the entry, which must come in empty, and the record,
 * even on failure: that is one bad frame, and more may follow. `*decoded` tells that the frame came
 * as video and is in `pixels`. */
ws_status ws_source_next(ws_source *source, ws_entry *entry, cJSON **record, ws_image *pixels,
                         bool *decoded);

#endif
