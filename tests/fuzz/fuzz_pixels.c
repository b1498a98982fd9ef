/* Images, video and point clouds. */
#include <libdeflate.h>
#include <math.h>
#include <string.h>

#include "formats/cloud_file.h"
#include "formats/image_file.h"
#include "formats/video.h"
#include "fuzz/fuzzing.h"
#include "image/convert.h"

/* No mutation of a PNG would get past its checksums. */
static void mend_checksums(uint8_t *png, size_t size)
{
    enum { SIGNATURE = 8, FRAME = 12 };
    for (size_t at = SIGNATURE; at + FRAME <= size;) {
        uint32_t word;
        memcpy(&word, png + at, sizeof word);
        size_t length = __builtin_bswap32(word);
        if (at + FRAME + length > size)
            return;
        word = __builtin_bswap32(libdeflate_crc32(0, png + at + 4, length + 4));
        memcpy(png + at + 8 + length, &word, sizeof word);
        at += FRAME + length;
    }
}

static void read_image(const uint8_t *data, size_t size)
{
    enum { SMALL_PIXELS = 1 << 16 };
    uint8_t *copy = malloc(size + 1);
    REQUIRE(copy);
    memcpy(copy, data, size);
    if (size > 4 && memcmp(data, "\x89PNG", 4) == 0)
        mend_checksums(copy, size);
    const char *path = fuzz_file("image", copy, size);
    free(copy);
    ws_image image = {0}, rgb = {0};
    if (accepted(ws_image_read(path, &image), path)) {
        REQUIRE(image.channels == 1 || image.channels == 3);
        REQUIRE(ws_image_bytes(&image) <= image.capacity);
        if (ws_image_pixels(&image) < SMALL_PIXELS)
            REQUIRE(ws_image_to_rgb8(&image, &rgb) == WS_OK);
    }
    ws_image_release(&image);
    ws_image_release(&rgb);
}

static void read_video(const uint8_t *data, size_t size)
{
    FILE *stream = fmemopen((void *)data, size, "rb");
    ws_y4m_reader *reader;
    ws_image frame = {0};
    double time_ms;
    REQUIRE(stream);
    if (accepted(ws_y4m_open(stream, "video", &reader), "video"))
        while (accepted(ws_y4m_next(reader, &frame, &time_ms), "video"))
            REQUIRE(!(time_ms < 0));
    ws_y4m_close(reader);
    ws_image_release(&frame);
    fclose(stream);
}

static void read_cloud(const char *path)
{
    ws_cloud cloud = {0};
    if (accepted(ws_cloud_read(path, &cloud), path))
        for (size_t i = 0; i < cloud.count; i++)
            REQUIRE(isfinite(cloud.items[i].x) && isfinite(cloud.items[i].intensity));
    WS_RELEASE(&cloud);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size && *data == 'Y')
        read_video(data, size);
    else if (size && (*data == 'p' || *data == '#' || *data == 0))
        read_cloud(fuzz_file("cloud.bin", data, size));
    else
        read_image(data, size);
    return 0;
}
