/* TIFF, through libtiff. Grey and RGB samples keep their values; all else comes as 8-bit RGB. */
#include <string.h>
#include <tiffio.h>

#include "base/late_library.h"
#include "base/numeric.h"
#include "formats/images/codecs.h"

// clang-format off
#define FUNCTIONS(X) \
    X(TIFFClientOpen) X(TIFFClose) X(TIFFGetFieldDefaulted) X(TIFFSetField) X(TIFFIsTiled) \
    X(TIFFReadEncodedStrip) X(TIFFReadEncodedTile) X(TIFFReadRGBAImageOriented) \
    X(TIFFSetErrorHandler) X(TIFFSetWarningHandler)
// clang-format on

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

/* How the samples are stored. A strip is a tile as wide as the image. */
typedef struct {
    int format, size; /* of one sample; the size in bytes */
    int interleaved;  /* samples a pixel in one tile */
    int planes;       /* that are read */
    int tile_width, tile_height;
} storage;

static float as_float(const void *sample, const storage *how)
{
    union {
        int8_t i8;
        int16_t i16;
        int32_t i32;
        uint32_t u32;
        float f32;
        double f64;
    } v;
    memcpy(&v, sample, how->size);
    if (how->format == SAMPLEFORMAT_IEEEFP)
        return how->size == 4 ? v.f32 : (float)v.f64;
    if (how->format == SAMPLEFORMAT_UINT)
        return (float)v.u32;
    return how->size == 1 ? (float)v.i8 : how->size == 2 ? (float)v.i16 : (float)v.i32;
}

/* `out` is the first sample's place in the image. */
static void place_row(const char *in, const storage *how, int count, const ws_image *image,
                      char *out)
{
    size_t size = ws_sample_size(image->type);
    int channels = image->channels / how->planes;
    if (image->type != WS_F32 && how->interleaved == image->channels) {
        memcpy(out, in, size * count * channels);
        return;
    }
    for (int x = 0; x < count;
         x++, in += how->size * how->interleaved, out += size * image->channels)
        for (int c = 0; c < channels; c++)
            if (image->type == WS_F32)
                ((float *)out)[c] = as_float(in + c * how->size, how);
            else
                memcpy(out + c * size, in + c * size, size);
}

static ws_status read_tiles(TIFF *tiff, const storage *how, ws_image *tile, ws_image *image)
{
    WS_TRY(ws_image_reshape(tile, how->tile_width, how->tile_height, how->size * how->interleaved,
                            WS_U8));
    __typeof__(TIFFReadEncodedTile) *read =
        libtiff.TIFFIsTiled(tiff) ? libtiff.TIFFReadEncodedTile : libtiff.TIFFReadEncodedStrip;
    int across = (image->width - 1) / tile->width + 1,
        down = (image->height - 1) / tile->height + 1;
    for (int index = 0; index < across * down * how->planes; index++) {
        int left = index % across * tile->width, top = index / across % down * tile->height;
        int rows = WS_MIN(tile->height, image->height - top), plane = index / across / down;
        tmsize_t size = (tmsize_t)tile->channels * tile->width * rows;
        if (read(tiff, index, tile->data, size) != size)
            return damaged();
        for (int y = 0; y < rows; y++) {
            size_t first = ((size_t)(top + y) * image->width + left) * image->channels + plane;
            place_row((char *)ws_row_u8(tile, y), how, WS_MIN(tile->width, image->width - left),
                      image, (char *)image->data + first * ws_sample_size(image->type));
        }
    }
    return WS_OK;
}

static ws_status read_as_rgb(TIFF *tiff, int width, int height, ws_image *image)
{
    WS_TRY(ws_image_reshape(image, width, height, 4, WS_U8));
    libtiff.TIFFSetField(tiff, TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT); /* it can only mirror */
    if (!libtiff.TIFFReadRGBAImageOriented(tiff, width, height, image->data, ORIENTATION_TOPLEFT,
                                           true))
        return damaged();
    uint8_t *samples = image->data;
    for (size_t i = 0; i < ws_image_pixels(image); i++)
        memmove(samples + 3 * i, samples + 4 * i, 3);
    image->channels = 3;
    return WS_OK;
}

static bool is_machine_number(int format, int bits)
{
    if (format == SAMPLEFORMAT_IEEEFP)
        return bits == 32 || bits == 64;
    return (format == SAMPLEFORMAT_UINT || format == SAMPLEFORMAT_INT) &&
           (bits == 8 || bits == 16 || bits == 32);
}

static ws_status read_image(TIFF *tiff, ws_image *image)
{
    enum { MOST_SAMPLES = 4 };
    int width = long_field(tiff, TIFFTAG_IMAGEWIDTH),
        height = long_field(tiff, TIFFTAG_IMAGELENGTH);
    int bits = short_field(tiff, TIFFTAG_BITSPERSAMPLE),
        format = short_field(tiff, TIFFTAG_SAMPLEFORMAT);
    int samples = short_field(tiff, TIFFTAG_SAMPLESPERPIXEL),
        colors = short_field(tiff, TIFFTAG_PHOTOMETRIC);
    int channels = colors == PHOTOMETRIC_RGB ? 3 : 1;
    if ((colors != PHOTOMETRIC_RGB && colors != PHOTOMETRIC_MINISBLACK) || samples < channels ||
        samples > MOST_SAMPLES || !is_machine_number(format, bits))
        return read_as_rgb(tiff, width, height, image);

    bool tiled = libtiff.TIFFIsTiled(tiff),
         planar = short_field(tiff, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    const storage how = {
        .format = format,
        .size = bits / 8,
        .interleaved = planar ? 1 : samples,
        .planes = planar ? channels : 1,
        .tile_width = tiled ? long_field(tiff, TIFFTAG_TILEWIDTH) : width,
        .tile_height = tiled ? long_field(tiff, TIFFTAG_TILELENGTH)
                             : WS_MIN(long_field(tiff, TIFFTAG_ROWSPERSTRIP), height),
    };
    ws_sample_type type = format != SAMPLEFORMAT_UINT || bits > 16 ? WS_F32
                          : bits == 8                              ? WS_U8
                                                                   : WS_U16;
    WS_TRY(ws_image_reshape(image, width, height, channels, type));
    ws_image tile = {0};
    ws_status status = read_tiles(tiff, &how, &tile, image);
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
    int orientation = short_field(tiff, TIFFTAG_ORIENTATION);
    ws_status status = read_image(tiff, image);
    libtiff.TIFFClose(tiff);
    return status == WS_OK ? ws_turn_upright(image, orientation) : status;
}
