/* Prints the least CPU milliseconds, over some repeats, of reading a file and of writing its image.
 *
 *     file_times INPUT [OUTPUT]
 */
#include <math.h>
#include <time.h>

#include "base/text.h"
#include "formats/cloud_file.h"
#include "formats/image_file.h"
#include "formats/video.h"

enum { REPEATS = 9 };

static ws_image image;
static ws_cloud cloud;

static ws_status read_video_frame(const char *path)
{
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return ws_fail_errno(path);
    ws_y4m_reader *reader;
    double time_ms;
    ws_status status = ws_y4m_open(stream, path, &reader);
    if (status == WS_OK)
        status = ws_y4m_next(reader, &image, &time_ms);
    ws_y4m_close(reader);
    fclose(stream);
    return status;
}

static ws_status read_file(const char *path)
{
    if (ws_ends_with(path, ".y4m"))
        return read_video_frame(path);
    return ws_is_cloud_name(path) ? ws_cloud_read(path, &cloud) : ws_image_read(path, &image);
}

static ws_status write_file(const char *path)
{
    return ws_image_write(path, &image);
}

static ws_status print_time(ws_status (*work)(const char *path), const char *path)
{
    double least_ms = INFINITY;
    for (int i = 0; i < REPEATS; i++) {
        clock_t start = clock();
        WS_TRY(work(path));
        least_ms = fmin(least_ms, (double)(clock() - start) * 1000 / CLOCKS_PER_SEC);
    }
    printf("%f\n", least_ms);
    return WS_OK;
}

int main(int argc, char **argv)
{
    ws_status status =
        argc > 1 ? print_time(read_file, argv[1]) : ws_fail(WS_ERR_ARGUMENT, "no input");
    if (status == WS_OK && argc > 2)
        status = print_time(write_file, argv[2]);
    if (status != WS_OK)
        fprintf(stderr, "%s\n", ws_error_text());
    return status != WS_OK;
}
