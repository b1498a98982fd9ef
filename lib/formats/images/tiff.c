/* TIFF, through libtiff. Grey and RGB samples keep their depth; all else comes as 8-bit RGB. */
#include <string.h>
#include <tiffio.h>

#include "base/late_library.h"
#include "base/numeric.h"
#include "formats/images/codecs.h"

#define FUNCTIONS(X)                                                                               \
    X(TIFFClientOpen)                                                                              \
    X(TIFFClose) X(TIFFGetFieldDefaulted) X(TIFFIsTiled) X(TIFFReadEncodedStrip)                   \
        X(TIFFReadRGBAImageOriented) X(TIFFReadEncodedTile) X(TIFFSetErrorHandler)                 \
            X(TIFFSetWarningHandler)

WS_LATE_LIBRARY(libtiff, WS_TIFF_SONAME, FUNCTIONS);

typedef struct {
    const ws_bytes *file;
    size_t at;
} cursor;

static tmsize_t read_bytes(thandle_t handle, void *out, tmsize_t wanted)
{
    cursor *c = handle;
    size_t count = c->at < c->file->count ? WS_MIN((size_t)wanted, c->file->count - c->at) : 0;
    if (count)
        memcpy(out, c->file->items + c->at, count);
    c->at += count;
    return (tmsize_t)count;
}

static toff_t seek(thandle_t handle, toff_t offset, int whence)
{
    cursor *c = handle;
    return c->at = offset + (whence == SEEK_CUR ? c->at : whence == SEEK_END ? c->file->count : 0);
}

static toff_t size_of(thandle_t handle)
{
    return ((cursor *)handle)->file->count;
}

static int close_nothing(thandle_t handle)
{
    (void)handle;
    return 0;
}

WS_PRINTF(2, 0)
static void note_error(const char *module, const char *format, va_list arguments)
{
    (void)module;
    char text[256];
    vsnprintf(text, sizeof text, format, arguments);
    ws_set_error_text("%s", text);
}

static ws_status damaged(void)
{
    return ws_in_context(WS_ERR_FORMAT, "damaged or unsupported TIFF");
}

static int short_field(TIFF *tiff, uint32_t tag)
{
    uint16_t value = 0;
    libtiff.TIFFGetFieldDefaulted(tiff, tag, &value);
    return value;
}

static int long_field(TIFF *tiff, uint32_t tag)
{
    uint32_t value = 0;
    libtiff.TIFFGetFieldDefaulted(tiff, tag, &value);
    return (int)WS_MIN(value, INT32_MAX);
}

/* A strip is a tile as wide as the image. */
static ws_status read_tiles(TIFF *tiff, int samples, ws_image *tile, ws_image *image)
{
    bool tiled = libtiff.TIFFIsTiled(tiff);
    int width = tiled ? long_field(tiff, TIFFTAG_TILEWIDTH) : image->width;
    int height = long_field(tiff, tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP);
    WS_TRY(ws_image_reshape(tile, width, tiled ? height : WS_MIN(height, image->height), samples,
                            image->type));
    size_t sample = ws_sample_size(image->type), pixel = sample * image->channels;
    uint32_t index = 0;
    for (int top = 0; top < image->height; top += tile->height) {
        for (int left = 0; left < image->width; left += width, index++) {
            int rows = WS_MIN(tile->height, image->height - top);
            tmsize_t size = (tmsize_t)(sample * samples * width * rows);
            if ((tiled ? libtiff.TIFFReadEncodedTile
                       : libtiff.TIFFReadEncodedStrip)(tiff, index, tile->data, size) != size)
                return damaged();
            for (size_t y = 0; y < (size_t)rows; y++)
                for (size_t x = 0; x < (size_t)WS_MIN(width, image->width - left); x++)
                    memcpy((char *)image->data + ((top + y) * image->width + left + x) * pixel,
                           (char *)tile->data + (y * width + x) * samples * sample, pixel);
        }
    }
    return WS_OK;
}

static ws_status read_as_rgb(TIFF *tiff, int width, int height, ws_image *image)
{
    WS_TRY(ws_image_reshape(image, width, height, 4, WS_U8));
    if (!libtiff.TIFFReadRGBAImageOriented(tiff, width, height, image->data, ORIENTATION_TOPLEFT,
                                           true))
        return damaged();
    uint8_t *samples = image->data;
    for (size_t i = 0; i < ws_image_pixels(image); i++)
        memmove(samples + 3 * i, samples + 4 * i, 3);
    image->channels = 3;
    return WS_OK;
}

static ws_status read_image(TIFF *tiff, ws_image *image)
{
    int width = long_field(tiff, TIFFTAG_IMAGEWIDTH),
        height = long_field(tiff, TIFFTAG_IMAGELENGTH);
    int bits = short_field(tiff, TIFFTAG_BITSPERSAMPLE),
        format = short_field(tiff, TIFFTAG_SAMPLEFORMAT);
    int samples = short_field(tiff, TIFFTAG_SAMPLESPERPIXEL),
        colors = short_field(tiff, TIFFTAG_PHOTOMETRIC);
    int channels = colors == PHOTOMETRIC_RGB ? 3 : 1;
    bool floats = format == SAMPLEFORMAT_IEEEFP && bits == 32;
    bool plain = (colors == PHOTOMETRIC_RGB || colors == PHOTOMETRIC_MINISBLACK) &&
                 samples >= channels && samples <= 4 &&
                 (samples == 1 || short_field(tiff, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG);
    if (format == SAMPLEFORMAT_INT)
        return ws_fail(WS_ERR_FORMAT,
                       "a TIFF of signed integers is not read; convert it to floats");
    if (!plain || !(floats || (format == SAMPLEFORMAT_UINT && (bits == 8 || bits == 16))))
        return read_as_rgb(tiff, width, height, image);
    WS_TRY(ws_image_reshape(image, width, height, channels,
                            floats      ? WS_F32
                            : bits == 8 ? WS_U8
                                        : WS_U16));
    ws_image tile = {0};
    ws_status status = read_tiles(tiff, samples, &tile, image);
    ws_image_release(&tile);
    return status;
}

ws_status ws_tiff_decode(const ws_bytes *file, ws_image *image)
{
    WS_TRY(ws_late_library_load(&libtiff_library));
    libtiff.TIFFSetErrorHandler(note_error);
    libtiff.TIFFSetWarningHandler(NULL);
    ws_set_error_text("its pixels cannot be read");
    cursor start = {file, 0};
    TIFF *tiff = libtiff.TIFFClientOpen("", "rm", &start, read_bytes, read_bytes, seek,
                                        close_nothing, size_of, NULL, NULL);
    if (!tiff)
        return damaged();
    ws_status status = read_image(tiff, image);
    libtiff.TIFFClose(tiff);
    return status;
}
