/* gzip and bzip2, in which FITS files often come. */
#include <bzlib.h>
#include <zlib.h>

#include "base/text.h"
#include "formats/images/codecs.h"

enum { CHUNK = 1 << 20 };

/* Room for another chunk and the closing zero. */
static ws_status make_room(ws_bytes *plain, size_t max_bytes)
{
    if (plain->count > max_bytes)
        return ws_fail(WS_ERR_LIMIT, "unpacks to over the limit of %zu bytes", max_bytes);
    return WS_RESERVE(plain, plain->count + CHUNK + 1);
}

/* Each unpacks the one stream at the start of `rest`, and cuts it off. */

static ws_status gunzip(ws_bytes *rest, size_t max_bytes, ws_bytes *plain)
{
    enum { GZIP_WINDOW = 16 + MAX_WBITS };
    z_stream stream = {.next_in = rest->items, .avail_in = (uInt)rest->count};
    int code = inflateInit2(&stream, GZIP_WINDOW);
    ws_status status = WS_OK;
    while (code == Z_OK && (status = make_room(plain, max_bytes)) == WS_OK) {
        stream.next_out = plain->items + plain->count;
        stream.avail_out = CHUNK;
        code = inflate(&stream, Z_NO_FLUSH);
        plain->count += CHUNK - stream.avail_out;
    }
    *rest = (ws_bytes){.items = stream.next_in, .count = stream.avail_in};
    inflateEnd(&stream);
    return status != WS_OK || code == Z_STREAM_END
               ? status
               : ws_fail(WS_ERR_FORMAT, "damaged gzip, or cut short");
}

static ws_status bunzip(ws_bytes *rest, size_t max_bytes, ws_bytes *plain)
{
    bz_stream stream = {.next_in = (char *)rest->items, .avail_in = (unsigned)rest->count};
    int code = BZ2_bzDecompressInit(&stream, 0, 0);
    ws_status status = WS_OK;
    while (code == BZ_OK && !stream.avail_out && (status = make_room(plain, max_bytes)) == WS_OK) {
        stream.next_out = (char *)plain->items + plain->count;
        stream.avail_out = CHUNK;
        code = BZ2_bzDecompress(&stream);
        plain->count += CHUNK - stream.avail_out;
    }
    *rest = (ws_bytes){.items = (unsigned char *)stream.next_in, .count = stream.avail_in};
    BZ2_bzDecompressEnd(&stream);
    return status != WS_OK || code == BZ_STREAM_END
               ? status
               : ws_fail(WS_ERR_FORMAT, "damaged bzip2, or cut short");
}

ws_status ws_unpack(ws_bytes *file, size_t max_bytes)
{
    bool gzip = ws_starts_with((const char *)file->items, "\x1F\x8B");
    const char *signature = gzip ? "\x1F\x8B" : "BZh";
    if (!ws_starts_with((const char *)file->items, signature))
        return WS_OK;
    ws_bytes packed = *file, rest = *file;
    *file = (ws_bytes){0};
    ws_status status = WS_OK;
    /* Parallel compressors write many streams, one after another. */
    while (status == WS_OK && ws_starts_with((const char *)rest.items, signature))
        status = (gzip ? gunzip : bunzip)(&rest, max_bytes, file);
    if (status == WS_OK && file->items)
        file->items[file->count] = 0;
    WS_RELEASE(&packed);
    return status;
}
