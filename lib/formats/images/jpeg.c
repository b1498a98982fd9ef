#include "formats/images/codecs.h"

#include <jerror.h>
#include <jpeglib.h>
#include <setjmp.h>

typedef struct {
    struct jpeg_error_mgr manager;
    jmp_buf way_out;
} error_trap;

static void stop_at_error(j_common_ptr codec)
{
    char text[JMSG_LENGTH_MAX];
    codec->err->format_message(codec, text);
    ws_set_error_text("%s", text);
    longjmp(((error_trap *)codec->err)->way_out, 1);
}

/* libjpeg only warns of lost data, and paints it grey. Stray bytes between markers lose nothing. */
static void stop_at_loss(j_common_ptr codec, int level)
{
    int code = codec->err->msg_code;
    if (level < 0 && code != JWRN_EXTRANEOUS_DATA && code != JWRN_JFIF_MAJOR &&
        code != JWRN_ADOBE_XFORM && code != JWRN_NOT_SEQUENTIAL)
        stop_at_error(codec);
}

static struct jpeg_error_mgr *set_trap(error_trap *trap)
{
    jpeg_std_error(&trap->manager);
    trap->manager.error_exit = stop_at_error;
    trap->manager.emit_message = stop_at_loss;
    return &trap->manager;
}

/* Adobe stores the inks inverted. */
static void inks_to_rgb(ws_image *image)
{
    uint8_t *samples = image->data;
    for (size_t i = 0; i < ws_image_pixels(image); i++) {
        int black = samples[4 * i + 3];
        for (int c = 0; c < 3; c++)
            samples[3 * i + c] = (uint8_t)((samples[4 * i + c] * black + 127) / 255);
    }
    image->channels = 3;
}

static ws_status read_rows(j_decompress_ptr codec, const ws_bytes *file, ws_image *image)
{
    if (setjmp(((error_trap *)codec->err)->way_out))
        return ws_in_context(WS_ERR_FORMAT, "damaged or unsupported JPEG");
    jpeg_create_decompress(codec);
    jpeg_mem_src(codec, file->items, file->count);
    jpeg_save_markers(codec, JPEG_APP0 + 1, UINT16_MAX);
    jpeg_read_header(codec, TRUE);
    jpeg_calc_output_dimensions(codec);
    if (codec->output_components == 2 || codec->output_components > 4)
        return ws_fail(WS_ERR_FORMAT, "a JPEG of %d channels is no picture",
                       codec->output_components);
    WS_TRY(ws_image_reshape(image, (int)codec->output_width, (int)codec->output_height,
                            codec->output_components, WS_U8));
    jpeg_start_decompress(codec);
    while (codec->output_scanline < codec->output_height)
        jpeg_read_scanlines(codec, &(JSAMPROW){ws_row_u8(image, (int)codec->output_scanline)}, 1);
    if (image->channels == 4)
        inks_to_rgb(image);
    for (jpeg_saved_marker_ptr marker = codec->marker_list; marker; marker = marker->next) {
        int orientation = ws_exif_orientation(marker->data, marker->data_length);
        if (orientation)
            return ws_turn_upright(image, orientation);
    }
    return WS_OK;
}

ws_status ws_jpeg_decode(const ws_bytes *file, ws_image *image)
{
    error_trap trap;
    struct jpeg_decompress_struct codec = {.err = set_trap(&trap)};
    ws_status status = read_rows(&codec, file, image);
    jpeg_destroy_decompress(&codec);
    return status;
}

static ws_status write_rows(j_compress_ptr codec, const ws_image *image, FILE *stream)
{
    enum { QUALITY = 92 };
    if (setjmp(((error_trap *)codec->err)->way_out))
        return ws_fail_errno("cannot write");
    jpeg_create_compress(codec);
    jpeg_stdio_dest(codec, stream);
    codec->image_width = image->width;
    codec->image_height = image->height;
    codec->input_components = image->channels;
    codec->in_color_space = image->channels == 3 ? JCS_RGB : JCS_GRAYSCALE;
    jpeg_set_defaults(codec);
    jpeg_set_quality(codec, QUALITY, TRUE);
    jpeg_start_compress(codec, TRUE);
    for (int y = 0; y < image->height; y++)
        jpeg_write_scanlines(codec, &(JSAMPROW){ws_row_u8(image, y)}, 1);
    jpeg_finish_compress(codec);
    return WS_OK;
}

ws_status ws_jpeg_encode(const ws_image *image, FILE *stream)
{
    if (image->type != WS_U8)
        return ws_fail(WS_ERR_ARGUMENT, "JPEG holds 8 bits a sample");
    error_trap trap;
    struct jpeg_compress_struct codec = {.err = set_trap(&trap)};
    ws_status status = write_rows(&codec, image, stream);
    jpeg_destroy_compress(&codec);
    return status;
}
