/* FITS, through CFITSIO. It is handed bytes, never a name, in which it would look for URLs. */
#include <fitsio.h>
#include <math.h>
#include <pthread.h>
#include <string.h>

#include "base/late_library.h"
#include "base/text.h"
#include "formats/images/codecs.h"

// clang-format off
#define FUNCTIONS(X) \
    X(ffomem) X(ffclos) X(ffghdt) X(ffghadll) X(ffmrhd) X(ffgiprll) X(ffgpxvll) X(ffgkyjj) \
    X(ffcnvthdr2str) X(fffree) X(ffgerr) X(ffcmsg)
// clang-format on

WS_LATE_LIBRARY(cfitsio, WS_CFITSIO_SONAME, FUNCTIONS);

enum { MAX_AXES = 9, BLOCK = 2880 };

static ws_status status_of(int code)
{
    if (code == 0)
        return WS_OK;
    char text[FLEN_STATUS];
    cfitsio.ffgerr(code, text);
    cfitsio.ffcmsg();
    return ws_fail(WS_ERR_FORMAT, "damaged FITS: %s",
                   code == END_OF_FILE || code == READ_ERROR ? "the file is cut short" : text);
}

static ws_status find_image(fitsfile *file, LONGLONG *axes)
{
    for (int code = 0, kind, bits, count;;) {
        WS_TRY(status_of(cfitsio.ffghdt(file, &kind, &code)));
        if (kind == IMAGE_HDU) {
            WS_TRY(status_of(cfitsio.ffgiprll(file, MAX_AXES, &bits, &count, axes, &code)));
            if (count >= 2 && count <= MAX_AXES && axes[0] > 0 && axes[1] > 0)
                return WS_OK;
        }
        if (cfitsio.ffmrhd(file, 1, NULL, &code) == END_OF_FILE)
            return ws_fail(WS_ERR_FORMAT, "the FITS file holds no image");
        WS_TRY(status_of(code));
    }
}

static LONGLONG keyword(fitsfile *file, const char *name, LONGLONG otherwise)
{
    LONGLONG value;
    int code = 0;
    return cfitsio.ffgkyjj(file, name, &value, NULL, &code) == 0 ? value : otherwise;
}

/* Some cameras leave out the zeros that should fill the last block. CFITSIO needs them, so they are
 * added; this makes sure that they stand in for no pixels. A packed image is a table and a heap. */
static ws_status check_whole(fitsfile *file, size_t stored_bytes)
{
    LONGLONG header_start, data_start, end;
    int code = 0;
    WS_TRY(status_of(cfitsio.ffghadll(file, &header_start, &data_start, &end, &code)));
    double size = (double)keyword(file, "NAXIS1", 0) * (double)keyword(file, "NAXIS2", 0) *
                      fabs((double)keyword(file, "BITPIX", 0)) / 8 +
                  (double)keyword(file, "PCOUNT", 0);
    return status_of((double)data_start + size > (double)stored_bytes ? END_OF_FILE : 0);
}

/* Of a cube, the first plane. */
static ws_status read_pixels(fitsfile *file, const LONGLONG *axes, ws_image *image)
{
    WS_TRY(ws_image_reshape(image, axes[0] < INT32_MAX ? (int)axes[0] : INT32_MAX,
                            axes[1] < INT32_MAX ? (int)axes[1] : INT32_MAX, 1, WS_F32));
    LONGLONG first[MAX_AXES] = {1, 1, 1, 1, 1, 1, 1, 1, 1};
    float none = NAN;
    int code = 0, any_none;
    return status_of(cfitsio.ffgpxvll(file, TFLOAT, first, axes[0] * axes[1], &none, image->data,
                                      &any_none, &code));
}

static ws_status read_cards(fitsfile *file, char **header)
{
    char *cards = NULL;
    int code = 0, count;
    WS_TRY(status_of(cfitsio.ffcnvthdr2str(file, 1, NULL, 0, &cards, &count, &code)));
    ws_status status = ws_format(header, "%s", cards);
    cfitsio.fffree(cards, &code);
    return status;
}

static ws_status read_file(ws_bytes *bytes, ws_image *image, char **header)
{
    size_t size = (bytes->count + BLOCK - 1) / BLOCK * BLOCK;
    WS_TRY(WS_RESERVE(bytes, size + BLOCK)); /* CFITSIO reads a block past the end of some files */
    memset(bytes->items + bytes->count, 0, size + BLOCK - bytes->count);
    fitsfile *file;
    void *memory = bytes->items;
    int code = 0;
    WS_TRY(status_of(cfitsio.ffomem(&file, "memory", READONLY, &memory, &size, 0, NULL, &code)));
    LONGLONG axes[MAX_AXES];
    ws_status status = find_image(file, axes);
    if (status == WS_OK)
        status = check_whole(file, bytes->count);
    if (status == WS_OK)
        status = image ? read_pixels(file, axes, image) : read_cards(file, header);
    cfitsio.ffclos(file, &code);
    return status;
}

/* Only some builds of CFITSIO may be used by two threads at once. */
static ws_status read_alone(ws_bytes *bytes, ws_image *image, char **header)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    WS_TRY(ws_late_library_load(&cfitsio_library));
    pthread_mutex_lock(&lock);
    ws_status status = read_file(bytes, image, header);
    pthread_mutex_unlock(&lock);
    return status;
}

ws_status ws_fits_decode(ws_bytes *file, ws_image *image)
{
    return read_alone(file, image, NULL);
}

ws_status ws_fits_decode_header(ws_bytes *file, char **header)
{
    return read_alone(file, NULL, header);
}
