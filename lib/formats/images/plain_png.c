/* PNG without palettes, interlacing or alpha, over libdeflate. Coding is most of a stereo run's
 * time outside the matcher, and libpng's zlib is much slower. */
#include <libdeflate.h>
#include <string.h>

#include "base/cpu.h"
#include "formats/images/codecs.h"

enum { SIGNATURE_SIZE = 8, HEADER_SIZE = 13, CHUNK_FRAME = 12, GRAY = 0, RGB = 2 };
enum { FILTER_NONE, FILTER_SUB, FILTER_UP, FILTER_AVERAGE, FILTER_PAETH };

static uint32_t big_endian(const uint8_t *bytes)
{
    return (uint32_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

static inline int paeth(int left, int up, int corner)
{
    int from_left = abs(up - corner), from_up = abs(left - corner);
    int from_corner = abs(left + up - 2 * corner);
    int best = from_up < from_left ? up : left, least = from_up < from_left ? from_up : from_left;
    return from_corner < least ? corner : best;
}

/* Inlined for each pixel size, so that the pixel to the left stays in registers. */
static inline __attribute__((always_inline)) void unfilter_pixels(int filter, const uint8_t *in,
                                                                  const uint8_t *up,
                                                                  uint8_t *restrict out,
                                                                  size_t size, int pixel)
{
    uint8_t left[6] = {0}, corner[6] = {0};
    if (filter == FILTER_SUB)
        for (size_t i = 0; i < size; i += pixel)
            for (int c = 0; c < pixel; c++)
                out[i + c] = left[c] += in[i + c];
    else if (filter == FILTER_AVERAGE)
        for (size_t i = 0; i < size; i += pixel)
            for (int c = 0; c < pixel; c++)
                out[i + c] = left[c] = in[i + c] + (left[c] + up[i + c]) / 2;
    else
        for (size_t i = 0; i < size; i += pixel)
            for (int c = 0; c < pixel; corner[c] = up[i + c], c++)
                out[i + c] = left[c] = in[i + c] + paeth(left[c], up[i + c], corner[c]);
}

static void unfilter(const uint8_t *line, const uint8_t *up, uint8_t *restrict out, size_t size,
                     int pixel)
{
    int filter = *line++;
    if (filter == FILTER_NONE)
        memcpy(out, line, size);
    else if (filter == FILTER_UP)
        for (size_t i = 0; i < size; i++)
            out[i] = line[i] + up[i];
    else if (pixel == 1)
        unfilter_pixels(filter, line, up, out, size, 1);
    else if (pixel == 2)
        unfilter_pixels(filter, line, up, out, size, 2);
    else if (pixel == 3)
        unfilter_pixels(filter, line, up, out, size, 3);
    else
        unfilter_pixels(filter, line, up, out, size, 6);
}

/* Checks every chunk, and joins the pixel data. */
static bool join_chunks(const ws_bytes *file, uint8_t *joined, size_t *size)
{
    *size = 0;
    for (size_t at = SIGNATURE_SIZE; at + CHUNK_FRAME <= file->count;) {
        const uint8_t *type = file->items + at + 4;
        size_t length = big_endian(type - 4);
        at += length + CHUNK_FRAME;
        if (at > file->count ||
            libdeflate_crc32(0, type, length + 4) != big_endian(type + 4 + length))
            return false;
        if (memcmp(type, "IEND", 4) == 0)
            return true;
        if (memcmp(type, "IDAT", 4) == 0) {
            memcpy(joined + *size, type + 4, length);
            *size += length;
        }
    }
    return false;
}

/* `lines` has room for a row of zeros and then the filtered rows. */
static bool decode_rows(const uint8_t *packed, size_t packed_size, uint8_t *lines, ws_image *image)
{
    size_t size = ws_image_bytes(image) / image->height;
    struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
    bool whole = inflater &&
                 libdeflate_zlib_decompress(inflater, packed, packed_size, lines + size,
                                            (size + 1) * image->height, NULL) == LIBDEFLATE_SUCCESS;
    libdeflate_free_decompressor(inflater);
    const uint8_t *up = memset(lines, 0, size), *line = lines + size;
    uint8_t *out = image->data;
    for (int y = 0; y < image->height && whole; y++, up = out, out += size, line += size + 1)
        if ((whole = *line <= FILTER_PAETH))
            unfilter(line, up, out, size, (int)(size / image->width));
    uint16_t *samples = image->data;
    for (size_t i = 0, count = whole && image->type == WS_U16 ? ws_image_samples(image) : 0;
         i < count; i++)
        samples[i] = __builtin_bswap16(samples[i]);
    return whole;
}

bool ws_plain_png_decode(const ws_bytes *file, ws_image *image)
{
    static const uint8_t START[] = "\x89PNG\r\n\x1A\n\0\0\0\x0DIHDR";
    if (file->count < sizeof START + HEADER_SIZE ||
        memcmp(file->items, START, sizeof START - 1) != 0)
        return false;
    const uint8_t *header = file->items + sizeof START - 1;
    int bits = header[8], colors = header[9];
    if ((bits != 8 && bits != 16) || (colors != GRAY && colors != RGB) || header[10] ||
        header[11] || header[12] ||
        ws_image_reshape(image, (int)big_endian(header), (int)big_endian(header + 4),
                         colors == RGB ? 3 : 1, bits == 8 ? WS_U8 : WS_U16) != WS_OK)
        return false;
    size_t row_size = ws_image_bytes(image) / image->height, packed_size;
    uint8_t *packed = malloc(file->count + (row_size + 1) * (image->height + 1));
    bool decoded = packed && join_chunks(file, packed, &packed_size) &&
                   decode_rows(packed, packed_size, packed + file->count, image);
    free(packed);
    return decoded;
}

static void put_chunk(FILE *stream, const char *type, const void *data, size_t size)
{
    uint32_t length = __builtin_bswap32((uint32_t)size);
    uint32_t check = __builtin_bswap32(libdeflate_crc32(libdeflate_crc32(0, type, 4), data, size));
    fwrite(&length, 4, 1, stream);
    fwrite(type, 4, 1, stream);
    fwrite(data, 1, size, stream);
    fwrite(&check, 4, 1, stream);
}

/* Every row as its difference from the one above. `swap` is 1 to turn 16-bit samples round. */
WS_VECTORISED static void filter_rows(const ws_image *image, size_t size, size_t swap,
                                      uint8_t *restrict out)
{
    const uint8_t *row = image->data;
    for (int y = 0; y < image->height; y++, row += size, out += size) {
        *out++ = FILTER_UP;
        for (size_t i = 0; i < size && y == 0; i++)
            out[i] = row[i ^ swap];
        for (size_t i = 0; i < size && y > 0 && !swap; i++)
            out[i] = row[i] - (row - size)[i];
        for (size_t i = 0; i < size && y > 0 && swap; i += 2)
            out[i] = row[i + 1] - (row - size)[i + 1], out[i + 1] = row[i] - (row - size)[i];
    }
}

ws_status ws_png_encode(const ws_image *image, FILE *stream)
{
    enum { FASTEST = 1 };
    if (image->type > WS_U16)
        return ws_fail(WS_ERR_ARGUMENT, "PNG holds 8 or 16 bits a sample");
    size_t size = ws_image_bytes(image) + image->height,
           room = libdeflate_zlib_compress_bound(NULL, size);
    struct libdeflate_compressor *deflater = libdeflate_alloc_compressor(FASTEST);
    uint8_t *lines = deflater ? malloc(size + room) : NULL;
    if (lines) {
        const uint8_t header[HEADER_SIZE] = {0,
                                             0,
                                             image->width >> 8,
                                             image->width & 0xFF,
                                             0,
                                             0,
                                             image->height >> 8,
                                             image->height & 0xFF,
                                             image->type == WS_U16 ? 16 : 8,
                                             image->channels == 3 ? RGB : GRAY};
        filter_rows(image, size / image->height - 1, image->type == WS_U16, lines);
        fputs("\x89PNG\r\n\x1A\n", stream);
        put_chunk(stream, "IHDR", header, sizeof header);
        put_chunk(stream, "IDAT", lines + size,
                  libdeflate_zlib_compress(deflater, lines, size, lines + size, room));
        put_chunk(stream, "IEND", "", 0);
    }
    ws_status status = lines ? WS_OK : ws_fail_memory();
    libdeflate_free_compressor(deflater);
    free(lines);
    return status;
}
