#include "formats/video.h"

#include <string.h>

#include "base/cpu.h"
#include "base/numeric.h"
#include "formats/files.h"

/* Chroma planes are 2^shift times smaller than the luma; `step` is 2 where they are interleaved. */
typedef struct {
    const uint8_t *luma, *blue, *red;
    int shift_x, shift_y, step;
    bool full_range;
} planes;

struct ws_y4m_reader {
    FILE *stream;
    const char *name;
    int width, height, bits;
    bool mono;
    planes layout;
    double frame_ms;
    long count;
    ws_bytes bytes;
};

static int chroma_size(int size, int shift)
{
    return (size + (1 << shift) - 1) >> shift;
}

enum { FRACTION_BITS = 14, SPAN = 1024 };

static int fixed_point(double factor)
{
    return (int)lround(factor * (1 << FRACTION_BITS));
}

static inline uint8_t to_sample(int fixed)
{
    return (uint8_t)WS_CLAMP(fixed >> FRACTION_BITS, 0, UINT8_MAX);
}

/* BT.601, which is what ffmpeg assumes of a stream that does not say. */
WS_VECTORISED static void span_to_rgb(const uint8_t *luma, const uint8_t *blue, const uint8_t *red,
                                      int count, bool full_range, uint8_t *restrict out)
{
    const double chroma_gain = full_range ? 1 : 255.0 / 224;
    const int black = full_range ? 0 : 16, gain = fixed_point(full_range ? 1 : 255.0 / 219);
    const int red_by_v = fixed_point(1.402 * chroma_gain),
              blue_by_u = fixed_point(1.772 * chroma_gain);
    const int green_by_u = fixed_point(0.344136 * chroma_gain),
              green_by_v = fixed_point(0.714136 * chroma_gain);
    for (int x = 0; x < count; x++, out += 3) {
        int y = (luma[x] - black) * gain + (1 << (FRACTION_BITS - 1)), u = blue[x] - 128,
            v = red[x] - 128;
        out[0] = to_sample(y + red_by_v * v);
        out[1] = to_sample(y - green_by_u * u - green_by_v * v);
        out[2] = to_sample(y + blue_by_u * u);
    }
}

/* Chroma is spread to full width once for all the rows that share it. */
static void planes_to_rgb(const planes *in, ws_image *rgb)
{
    size_t chroma_row = (size_t)chroma_size(rgb->width, in->shift_x) * in->step;
    for (int top = 0; top < rgb->height; top += 1 << in->shift_y) {
        for (int left = 0; left < rgb->width; left += SPAN) {
            uint8_t blue[SPAN], red[SPAN];
            int count = WS_MIN(SPAN, rgb->width - left);
            for (int x = 0; x < count; x++) {
                size_t at = (top >> in->shift_y) * chroma_row +
                            (size_t)((left + x) >> in->shift_x) * in->step;
                blue[x] = in->blue[at], red[x] = in->red[at];
            }
            for (int y = top; y < WS_MIN(top + (1 << in->shift_y), rgb->height); y++)
                span_to_rgb(in->luma + (size_t)y * rgb->width + left, blue, red, count,
                            in->full_range, ws_row_u8(rgb, y) + 3 * left);
        }
    }
}

static ws_status take_colors(ws_y4m_reader *reader, const char *colors)
{
    static const struct {
        const char *name;
        int shift_x, shift_y;
    } SAMPLINGS[] = {{"420", 1, 1}, {"422", 1, 0}, {"444", 0, 0}, {"411", 2, 0}, {"mono", 0, 0}};
    for (size_t i = 0; i < WS_COUNT_OF(SAMPLINGS); i++) {
        if (!ws_starts_with(colors, SAMPLINGS[i].name) || strstr(colors, "alpha"))
            continue;
        const char *rest = colors + strlen(SAMPLINGS[i].name);
        long bits = strtol(rest + (*rest == 'p'), NULL, 10);
        reader->bits = bits > 8 && bits <= 16 ? (int)bits : 8;
        reader->mono = *colors == 'm';
        reader->layout.shift_x = SAMPLINGS[i].shift_x;
        reader->layout.shift_y = SAMPLINGS[i].shift_y;
        return WS_OK;
    }
    return ws_fail(WS_ERR_FORMAT, "colour space %.20s is not read; ask ffmpeg for -pix_fmt yuv420p",
                   colors);
}

static ws_status read_header(ws_y4m_reader *reader)
{
    char line[1024], *rest, *end;
    if (!fgets(line, sizeof line, reader->stream) || !ws_starts_with(line, "YUV4MPEG2 ") ||
        !strchr(line, '\n'))
        return ws_fail(WS_ERR_FORMAT, "neither records nor Y4M video");
    for (char *word = strtok_r(line + strlen("YUV4MPEG2"), " \n", &rest); word;
         word = strtok_r(NULL, " \n", &rest)) {
        double value = ws_read_number(word + 1, &end);
        if (*word == 'W' || *word == 'H')
            *(*word == 'W' ? &reader->width : &reader->height) = (int)WS_CLAMP(value, 0, 1e9);
        else if (*word == 'F' && *end == ':' && value > 0)
            reader->frame_ms = 1000 * ws_read_number(end + 1, NULL) / value;
        else if (*word == 'C')
            WS_TRY(take_colors(reader, word + 1));
        else if (strcmp(word, "XCOLORRANGE=FULL") == 0)
            reader->layout.full_range = true;
    }
    if (!(reader->frame_ms > 0 && isfinite(reader->frame_ms)))
        reader->frame_ms = NAN;
    return reader->width && reader->height ? WS_OK
                                           : ws_fail(WS_ERR_FORMAT, "the Y4M header gives no size");
}

ws_status ws_y4m_open(FILE *stream, const char *name, ws_y4m_reader **reader)
{
    WS_TRY(WS_NEW(*reader, 1));
    **reader = (ws_y4m_reader){stream, name, .bits = 8,
                               .layout = {.shift_x = 1, .shift_y = 1, .step = 1}, .frame_ms = NAN};
    ws_status status = ws_in_context(read_header(*reader), name);
    if (status != WS_OK) {
        free(*reader);
        *reader = NULL;
    }
    return status;
}

static ws_status read_frame(ws_y4m_reader *reader, ws_image *frame)
{
    char line[256];
    if (!fgets(line, sizeof line, reader->stream))
        return ferror(reader->stream) ? ws_fail_errno("cannot read") : WS_END;
    if (!ws_starts_with(line, "FRAME") || !strchr(line, '\n'))
        return ws_fail(WS_ERR_FORMAT, "frame %ld does not start with FRAME", reader->count);
    WS_TRY(ws_image_reshape(frame, reader->width, reader->height, reader->mono ? 1 : 3, WS_U8));
    planes *layout = &reader->layout;
    size_t luma = ws_image_pixels(frame), sample_size = reader->bits > 8 ? 2 : 1;
    size_t chroma = (size_t)chroma_size(frame->width, layout->shift_x) *
                    chroma_size(frame->height, layout->shift_y);
    size_t samples = reader->mono ? luma : luma + 2 * chroma;
    WS_TRY(WS_RESIZE(&reader->bytes, samples * sample_size));
    uint8_t *bytes = reader->bytes.items;
    if (fread(bytes, sample_size, samples, reader->stream) != samples)
        return ws_fail(WS_ERR_FORMAT, "frame %ld is cut short", reader->count);
    for (size_t i = 0; i < samples && sample_size == 2; i++)
        bytes[i] = (uint8_t)((bytes[2 * i] | bytes[2 * i + 1] << 8) >> (reader->bits - 8));
    if (reader->mono) {
        memcpy(frame->data, bytes, luma);
        return WS_OK;
    }
    layout->luma = bytes, layout->blue = bytes + luma, layout->red = bytes + luma + chroma;
    planes_to_rgb(layout, frame);
    return WS_OK;
}

ws_status ws_y4m_next(ws_y4m_reader *reader, ws_image *frame, double *time_ms)
{
    WS_TRY(ws_in_context(read_frame(reader, frame), reader->name));
    *time_ms = reader->frame_ms * (double)reader->count++;
    return WS_OK;
}

void ws_y4m_close(ws_y4m_reader *reader)
{
    if (!reader)
        return;
    WS_RELEASE(&reader->bytes);
    free(reader);
}

ws_status ws_nv12_read(const char *path, int width, int height, ws_image *frame)
{
    WS_TRY(ws_in_context(ws_image_reshape(frame, width, height, 3, WS_U8), path));
    size_t luma = ws_image_pixels(frame),
           size = luma + 2 * (size_t)chroma_size(width, 1) * chroma_size(height, 1);
    ws_bytes file = {0};
    ws_status status = ws_file_read(path, size, &file);
    if (status == WS_ERR_LIMIT || (status == WS_OK && file.count != size))
        status = ws_fail(WS_ERR_FORMAT, "%s: is not the %zu bytes of one %dx%d NV12 frame", path,
                         size, width, height);
    if (status == WS_OK)
        planes_to_rgb(
            &(planes){file.items, file.items + luma, file.items + luma + 1, 1, 1, 2, false}, frame);
    WS_RELEASE(&file);
    return status;
}
