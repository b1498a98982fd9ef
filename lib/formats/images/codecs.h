/* The decoders and encoders behind image_file.h. Their failures do not name the file. */
#ifndef WS_FORMATS_IMAGES_CODECS_H
#define WS_FORMATS_IMAGES_CODECS_H

#include <stdio.h>

#include "base/memory.h"
#include "image/image.h"

/* A file's bytes are followed by a zero. */
ws_status ws_png_decode(const ws_bytes *file, ws_image *image);
ws_status ws_jpeg_decode(const ws_bytes *file, ws_image *image);
/* PGM, PPM and PFM. */
ws_status ws_netpbm_decode(const ws_bytes *file, ws_image *image);

ws_status ws_png_encode(const ws_image *image, FILE *stream);
ws_status ws_jpeg_encode(const ws_image *image, FILE *stream);
ws_status ws_pfm_encode(const ws_image *image, FILE *stream);

#endif
