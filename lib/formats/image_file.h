/* Image and map files. The format is told from a file's contents when reading, and from its
 * extension when writing. Files are written whole or not at all. Safe on several threads. */
#ifndef WS_FORMATS_IMAGE_FILE_H
#define WS_FORMATS_IMAGE_FILE_H

#include "image/image.h"

/* True if the name ends in the extension of a format that we read. */
bool ws_is_image_name(const char *name);

/* The samples as stored: 1 or 3 channels, of 8 or 16 bits or float. Alpha is dropped. */
ws_status ws_image_read(const char *path, ws_image *image);
/* Replaces `*header` with the 80-character cards of the image that ws_image_read takes from a FITS
 * file. WS_END for a file of another format. */
ws_status ws_fits_header_read(const char *path, char **header);
/* PNG, JPEG or PFM. */
ws_status ws_image_write(const char *path, const ws_image *image);

/* KITTI's 16-bit PNG or PFM, as float pixels with NaN for none. */
ws_status ws_disparity_read(const char *path, ws_image *disparity);
ws_status ws_disparity_write(const char *path, const ws_image *disparity);
/* False if the map has a value that KITTI's PNG cannot hold: a negative one, or 256 or more. */
bool ws_disparity_fits_png(const ws_image *disparity);

#endif
