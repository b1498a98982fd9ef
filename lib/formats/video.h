/* Uncompressed video: Y4M streams, and bare NV12 frames. */
#ifndef WS_FORMATS_VIDEO_H
#define WS_FORMATS_VIDEO_H

#include <stdio.h>

#include "image/image.h"

typedef struct ws_y4m_reader ws_y4m_reader;

/* Reads the header. Borrows `stream`, and `name`, which stands for it in messages. */
ws_status ws_y4m_open(FILE *stream, const char *name, ws_y4m_reader **reader);
/* The next frame, as 8-bit grey or RGB, or WS_END. The time is NaN if the stream has no rate. */
ws_status ws_y4m_next(ws_y4m_reader *reader, ws_image *frame, double *time_ms);
void ws_y4m_close(ws_y4m_reader *reader);

/* A file of one NV12 frame of this size, as 8-bit RGB. */
ws_status ws_nv12_read(const char *path, int width, int height, ws_image *frame);

#endif
