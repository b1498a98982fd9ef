#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <string.h>

#include "base/text.h"
#include "formats/images/codecs.h"

/* NaN if there is none. */
static double next_number(const char **at)
{
    while (isspace((unsigned char)**at) || **at == '#')
        *at += **at == '#' ? strcspn(*at, "\r\n") : 1;
    char *end;
    double value = ws_read_number(*at, &end);
    bool found = end > *at;
    *at = end;
    return found ? value : NAN;
}

/* PFM keeps the bottom row first. */
static void read_floats(const unsigned char *bytes, bool big_endian, ws_image *image)
{
    for (int y = image->height - 1; y >= 0; y--) {
        float *row = ws_row_f32(image, y);
        for (int i = 0; i < image->width * image->channels; i++, bytes += 4) {
            uint32_t bits = 0;
            for (int k = 0; k < 4; k++)
                bits = bits << 8 | bytes[big_endian ? k : 3 - k];
            memcpy(&row[i], &bits, sizeof bits);
        }
    }
}

static ws_status read_integers(const char *at, bool as_text, double white, ws_image *image)
{
    const unsigned char *bytes = (const unsigned char *)at;
    bool deep = image->type == WS_U16;
    for (size_t i = 0; i < ws_image_samples(image); i++) {
        double value = as_text ? next_number(&at)
                       : deep  ? bytes[2 * i] << 8 | bytes[2 * i + 1]
                               : bytes[i];
        if (!(value >= 0 && value <= white))
            return ws_fail(WS_ERR_FORMAT, "sample %zu is missing or out of range", i);
        if (deep)
            ((uint16_t *)image->data)[i] = (uint16_t)value;
        else
            ((uint8_t *)image->data)[i] = (uint8_t)(value * 255 / white + 0.5);
    }
    return WS_OK;
}

ws_status ws_netpbm_decode(const ws_bytes *file, ws_image *image)
{
    const char *start = (const char *)file->items, *at = start + 2, kind = start[1];
    double width = next_number(&at), height = next_number(&at), white = next_number(&at);
    bool floats = tolower(kind) == 'f', as_text = kind == '2' || kind == '3';
    if (!(width == floor(width) && height == floor(height) && width >= 1 && width < INT_MAX &&
          height >= 1 && height < INT_MAX && isspace((unsigned char)*at) &&
          (floats ? fabs(white) > 0 : white >= 1 && white <= UINT16_MAX)))
        return ws_fail(WS_ERR_FORMAT, "damaged %s header", floats ? "PFM" : "PNM");
    int channels = strchr("36F", kind) ? 3 : 1;
    ws_sample_type type = floats ? WS_F32 : white > UINT8_MAX ? WS_U16 : WS_U8;
    double needed = width * height * channels * (as_text ? 1 : (double)ws_sample_size(type));
    double left = (double)file->count - (double)(++at - start);
    if (left < needed)
        return ws_fail(WS_ERR_FORMAT, "the file is cut short of its %.0fx%.0f pixels", width,
                       height);
    at += left > needed && at[-1] == '\r' && *at == '\n';
    WS_TRY(ws_image_reshape(image, (int)width, (int)height, channels, type));
    if (!floats)
        return read_integers(at, as_text, white, image);
    read_floats((const unsigned char *)at, white > 0, image);
    return WS_OK;
}

/* A pixel without a value is infinity, as in Middlebury's maps. */
ws_status ws_pfm_encode(const ws_image *image, FILE *stream)
{
    _Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the header says little-endian");
    size_t count = (size_t)image->width * image->channels;
    float *row;
    WS_TRY(WS_NEW(row, count));
    fprintf(stream, "P%c\n%d %d\n-1\n", image->channels == 3 ? 'F' : 'f', image->width,
            image->height);
    for (int y = image->height - 1; y >= 0; y--) {
        for (size_t i = 0; i < count; i++) {
            float value = ws_image_sample(image, y * count + i);
            row[i] = isnan(value) ? INFINITY : value;
        }
        fwrite(row, sizeof *row, count, stream);
    }
    free(row);
    return WS_OK;
}
