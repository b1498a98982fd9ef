/* Frames that arrive one after another: records, or Y4M video. */
#ifndef WS_DATASET_STREAM_H
#define WS_DATASET_STREAM_H

#include "dataset/entry.h"
#include "formats/text_reader.h"
#include "formats/video.h"

typedef struct {
    ws_text_reader text; /* its stream serves the video too */
    ws_y4m_reader *video;
    bool ended;
    long count;
} ws_frame_stream;

/* True for "-", and for a file named as records or video are. */
bool ws_is_frame_stream(const char *path);

/* Close even after a failure. */
ws_status ws_frame_stream_open(const char *path, ws_frame_stream *stream);
/* As ws_source_next, but that `*record` stays NULL for video. */
ws_status ws_frame_stream_next(ws_frame_stream *stream, ws_entry *entry, cJSON **record,
                               ws_image *pixels);
void ws_frame_stream_close(ws_frame_stream *stream);

#endif
