/* FITS, through CFITSIO. It is handed bytes, never a name, in which it would look for URLs. */
#include <fitsio.h>
#include <math.h>
#include <pthread.h>
#include <string.h>

#include "base/late_library.h"
#include "base/text.h"
#include "formats/images/codecs.h"

#define FUNCTIONS(X)                                                                               \
    X(ffomem)                                                                                      \
    X(ffclos) X(ffghdt) X(ffmrhd) X(ffgiprll) X(ffgpxvll) X(ffgerr) X(ffcmsg) X(ffcnvthdr2str)     \
        X(fffree)

WS_LATE_LIBRARY(cfitsio, WS_CFITSIO_SONAME, FUNCTIONS);

enum { MAX_AXES = 9 };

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

static ws_status read_file(const ws_bytes *bytes, ws_image *image, char **header)
{
    fitsfile *file;
    void *memory = bytes->items;
    size_t size = bytes->count;
    int code = 0;
    WS_TRY(status_of(cfitsio.ffomem(&file, "memory", READONLY, &memory, &size, 0, NULL, &code)));
    LONGLONG axes[MAX_AXES];
    ws_status status = find_image(file, axes);
    if (status == WS_OK)
        status = image ? read_pixels(file, axes, image) : read_cards(file, header);
    cfitsio.ffclos(file, &code);
    return status;
}

/* Only some builds of CFITSIO may be used by two threads at once. */
static ws_status read_alone(const ws_bytes *bytes, ws_image *image, char **header)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    WS_TRY(ws_late_library_load(&cfitsio_library));
    pthread_mutex_lock(&lock);
    ws_status status = read_file(bytes, image, header);
    pthread_mutex_unlock(&lock);
    return status;
}

ws_status ws_fits_decode(const ws_bytes *file, ws_image *image)
{
    return read_alone(file, image, NULL);
}

ws_status ws_fits_decode_header(const ws_bytes *file, char **header)
{
    return read_alone(file, NULL, header);
}
