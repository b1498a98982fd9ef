#include "formats/image_file.h"

#include <string.h>

#include "base/numeric.h"
#include "formats/files.h"
#include "formats/images/codecs.h"

static const size_t MAX_FILE_BYTES = (size_t)3 << 30;
static const char FITS_SIGNATURE[] = "SIMPLE";
static const char VIDEO_ADVICE[] =
    "video is read as Y4M: ffmpeg -i FILE -f yuv4mpegpipe - | COMMAND -";
static const float KITTI_STEPS_PER_PX = 256;

static const struct {
    const char *signature;
    ws_status (*decode)(const ws_bytes *file, ws_image *image);
} DECODERS[] = {
    {"\x89PNG", ws_png_decode}, {"\xFF\xD8\xFF", ws_jpeg_decode}, {"P2", ws_netpbm_decode},
    {"P3", ws_netpbm_decode},   {"P5", ws_netpbm_decode},         {"P6", ws_netpbm_decode},
    {"Pf", ws_netpbm_decode},   {"PF", ws_netpbm_decode},         {"II", ws_tiff_decode},
    {"MM", ws_tiff_decode},
};

/* What else people take for an image. */
static const struct {
    size_t offset;
    const char *signature, *advice;
} STRANGERS[] = {
    {0, "version https://git-lfs", "only a Git LFS pointer; run git lfs pull"},
    {0, "<", "a web page or other markup, not an image"},
    {0, "BM", "BMP is not read; convert it to PNG"},
    {0, "GIF8", "GIF is not read; convert it to PNG"},
    {8, "WEBP", "WebP is not read; convert it to PNG"},
    {4, "ftyphei", "HEIF is not read; convert it to JPEG"},
    {4, "ftyp", VIDEO_ADVICE},
    {8, "AVI ", VIDEO_ADVICE},
    {0, "\x1A\x45\xDF\xA3", VIDEO_ADVICE},
};

static const struct {
    const char *extension;
    ws_status (*encode)(const ws_image *image, FILE *stream);
} EXTENSIONS[] = {
    {".png", ws_png_encode}, {".jpg", ws_jpeg_encode}, {".jpeg", ws_jpeg_encode},
    {".pfm", ws_pfm_encode}, {".pgm", NULL},           {".ppm", NULL},
    {".pnm", NULL},          {".tif", NULL},           {".tiff", NULL},
    {".fits", NULL},         {".fit", NULL},           {".fts", NULL},
    {".fz", NULL},           {".fits.gz", NULL},       {".fit.gz", NULL},
    {".fits.bz2", NULL},     {".fit.bz2", NULL},       {".fts.gz", NULL},
    {".fts.bz2", NULL},
};

bool ws_is_image_name(const char *name)
{
    for (size_t i = 0; i < WS_COUNT_OF(EXTENSIONS); i++)
        if (ws_ends_with(name, EXTENSIONS[i].extension))
            return true;
    return false;
}

static bool has_signature(const ws_bytes *file, size_t offset, const char *signature)
{
    return offset < file->count && ws_starts_with((const char *)file->items + offset, signature);
}

static ws_status decode(ws_bytes *file, ws_image *image)
{
    if (has_signature(file, 0, FITS_SIGNATURE))
        return ws_fits_decode(file, image);
    for (size_t i = 0; i < WS_COUNT_OF(DECODERS); i++)
        if (has_signature(file, 0, DECODERS[i].signature))
            return DECODERS[i].decode(file, image);
    for (size_t i = 0; i < WS_COUNT_OF(STRANGERS); i++)
        if (has_signature(file, STRANGERS[i].offset, STRANGERS[i].signature))
            return ws_fail(WS_ERR_FORMAT, "%s", STRANGERS[i].advice);
    return ws_fail(WS_ERR_FORMAT,
                   file->count ? "not an image of a known format" : "the file is empty");
}

static ws_status read_unpacked(const char *path, ws_bytes *file)
{
    WS_TRY(ws_file_read(path, MAX_FILE_BYTES, file));
    return ws_in_context(ws_unpack(file, MAX_FILE_BYTES), path);
}

ws_status ws_fits_header_read(const char *path, char **header)
{
    ws_bytes file = {0};
    ws_status status = read_unpacked(path, &file);
    if (status == WS_OK)
        status = has_signature(&file, 0, FITS_SIGNATURE)
                     ? ws_in_context(ws_fits_decode_header(&file, header), path)
                     : WS_END;
    WS_RELEASE(&file);
    return status;
}

/* Middlebury's maps, among others, write infinity for no value. */
static void infinities_to_nan(ws_image *image)
{
    float *values = image->data;
    for (size_t i = 0, count = ws_image_samples(image); i < count; i++)
        values[i] = fabsf(values[i]) == INFINITY ? NAN : values[i];
}

ws_status ws_image_read(const char *path, ws_image *image)
{
    ws_bytes file = {0};
    ws_status status = read_unpacked(path, &file);
    if (status == WS_OK)
        status = ws_in_context(decode(&file, image), path);
    if (status == WS_OK && image->type == WS_F32)
        infinities_to_nan(image);
    WS_RELEASE(&file);
    return status;
}

ws_status ws_image_write(const char *path, const ws_image *image)
{
    for (size_t i = 0; i < WS_COUNT_OF(EXTENSIONS); i++) {
        if (EXTENSIONS[i].encode && ws_ends_with(path, EXTENSIONS[i].extension)) {
            ws_new_file file;
            WS_TRY(ws_new_file_open(path, &file));
            return ws_new_file_finish(
                &file, ws_in_context(EXTENSIONS[i].encode(image, file.stream), path));
        }
    }
    return ws_fail(WS_ERR_ARGUMENT, "%s: images are written as .png, .jpg or .pfm", path);
}

static ws_status disparity_from_stored(ws_image *stored, ws_image *disparity)
{
    if (stored->channels != 1 || stored->type == WS_U8)
        return ws_fail(WS_ERR_FORMAT,
                       "not a disparity map, which is a 16-bit grey PNG or a grey PFM");
    if (stored->type == WS_F32) {
        ws_image_swap(stored, disparity);
        return WS_OK;
    }
    WS_TRY(ws_image_reshape(disparity, stored->width, stored->height, 1, WS_F32));
    const uint16_t *steps = stored->data;
    float *values = disparity->data;
    for (size_t i = 0, count = ws_image_pixels(stored); i < count; i++)
        values[i] = steps[i] ? (float)steps[i] / KITTI_STEPS_PER_PX : NAN;
    return WS_OK;
}

ws_status ws_disparity_read(const char *path, ws_image *disparity)
{
    ws_image stored = {0};
    ws_status status = ws_image_read(path, &stored);
    if (status == WS_OK)
        status = ws_in_context(disparity_from_stored(&stored, disparity), path);
    ws_image_release(&stored);
    return status;
}

bool ws_disparity_fits_png(const ws_image *disparity)
{
    const float *values = disparity->data;
    int misfits = 0;
    for (size_t i = 0, count = ws_image_pixels(disparity); i < count; i++)
        misfits += (values[i] < 0) | (values[i] * KITTI_STEPS_PER_PX > UINT16_MAX);
    return misfits == 0;
}

ws_status ws_disparity_write(const char *path, const ws_image *disparity)
{
    if (ws_ends_with(path, ".pfm"))
        return ws_image_write(path, disparity);
    if (!ws_disparity_fits_png(disparity))
        return ws_fail(WS_ERR_ARGUMENT, "%s: PNG holds disparities from 0 to 256 only; use PFM",
                       path);
    ws_image stored = {0};
    WS_TRY(ws_image_reshape(&stored, disparity->width, disparity->height, 1, WS_U16));
    const float *values = disparity->data;
    uint16_t *steps = stored.data;
    /* 0 means none, so a true 0 becomes the least step, as in KITTI's own kit. */
    for (size_t i = 0, count = ws_image_pixels(disparity); i < count; i++)
        steps[i] =
            isnan(values[i]) ? 0 : (uint16_t)WS_MAX(values[i] * KITTI_STEPS_PER_PX + 0.5f, 1.0f);
    ws_status status = ws_image_write(path, &stored);
    ws_image_release(&stored);
    return status;
}
