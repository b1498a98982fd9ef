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
ws_status ws_tiff_decode(const ws_bytes *file, ws_image *image);
/* These two may move the bytes. */
ws_status ws_fits_decode(ws_bytes *file, ws_image *image);
ws_status ws_fits_decode_header(ws_bytes *file, char **header);
/* False unless the file is whole and of the kind that cameras and we write. */
bool ws_plain_png_decode(const ws_bytes *file, ws_image *image);

/* If the bytes are gzip or bzip2, replaces them with what they hold. */
ws_status ws_unpack(ws_bytes *file, size_t max_bytes);
/* Of an APP1 segment: 1 to 8, or 0 if it has none. */
int ws_exif_orientation(const uint8_t *segment, size_t size);
ws_status ws_turn_upright(ws_image *image, int orientation);

ws_status ws_png_encode(const ws_image *image, FILE *stream);
ws_status ws_jpeg_encode(const ws_image *image, FILE *stream);
ws_status ws_pfm_encode(const ws_image *image, FILE *stream);

#endif
