/* Every kind of PNG, through libpng, which also says what is wrong with a damaged one. */
#include <png.h>
#include <string.h>

#include "formats/images/codecs.h"

static void stop_at_error(png_structp png, png_const_charp message)
{
    ws_set_error_text("%s", message);
    png_longjmp(png, 1);
}

static void pass_over_warning(png_structp png, png_const_charp message)
{
    (void)png, (void)message;
}

static void take_bytes(png_structp png, png_bytep out, size_t count)
{
    ws_bytes *rest = png_get_io_ptr(png);
    if (count > rest->count)
        png_error(png, "the file is cut short");
    memcpy(out, rest->items, count);
    rest->items += count, rest->count -= count;
}

static ws_status read_rows(png_structp png, png_infop info, ws_image *image)
{
    if (setjmp(png_jmpbuf(png)))
        return ws_in_context(WS_ERR_FORMAT, "damaged PNG");
    png_read_info(png, info);
    png_set_expand(png);
    png_set_strip_alpha(png);
    png_set_swap(png);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    WS_TRY(ws_image_reshape(image, (int)png_get_image_width(png, info),
                            (int)png_get_image_height(png, info), png_get_channels(png, info),
                            png_get_bit_depth(png, info) == 16 ? WS_U16 : WS_U8));
    for (int pass = 0; pass < passes; pass++)
        for (int y = 0; y < image->height; y++)
            png_read_row(png, (png_bytep)image->data + y * png_get_rowbytes(png, info), NULL);
    png_read_end(png, NULL);
    return WS_OK;
}

ws_status ws_png_decode(const ws_bytes *file, ws_image *image)
{
    if (ws_plain_png_decode(file, image))
        return WS_OK;
    png_structp png =
        png_create_read_struct(PNG_LIBPNG_VER_STRING, NULL, stop_at_error, pass_over_warning);
    png_infop info = png_create_info_struct(png);
    ws_bytes rest = *file;
    png_set_read_fn(png, &rest, take_bytes);
    ws_status status = info ? read_rows(png, info, image) : ws_fail_memory();
    png_destroy_read_struct(&png, &info, NULL);
    return status;
}
