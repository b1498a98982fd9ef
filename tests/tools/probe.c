/* Shows the Python tests what the library makes of a file, so that they can hold it against OpenCV.
 *
 *     probe image FILE     "WIDTH HEIGHT CHANNELS TYPE", then the samples
 *     probe video FILE     the same for each frame of a Y4M file
 *     probe cloud FILE     four floats a point
 *     probe lens FILE      for each ray on standard input, its pixel and the ray back, as doubles
 */
#include <string.h>

#include "formats/calibration.h"
#include "formats/cloud_file.h"
#include "formats/image_file.h"
#include "formats/video.h"

static void print_image(const ws_image *image)
{
    static const char *const TYPES[] = {"u1", "u2", "i4", "f4"};
    printf("%d %d %d %s\n", image->width, image->height, image->channels, TYPES[image->type]);
    fwrite(image->data, 1, ws_image_bytes(image), stdout);
}

static ws_status show_image(const char *path)
{
    ws_image image = {0};
    ws_status status = ws_image_read(path, &image);
    if (status == WS_OK)
        print_image(&image);
    ws_image_release(&image);
    return status;
}

static ws_status show_video(const char *path)
{
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return ws_fail_errno(path);
    ws_y4m_reader *reader;
    ws_image frame = {0};
    double time_ms;
    ws_status status = ws_y4m_open(stream, path, &reader);
    while (status == WS_OK && (status = ws_y4m_next(reader, &frame, &time_ms)) == WS_OK)
        print_image(&frame);
    ws_y4m_close(reader);
    ws_image_release(&frame);
    fclose(stream);
    return status == WS_END ? WS_OK : status;
}

static ws_status show_cloud(const char *path)
{
    ws_cloud cloud = {0};
    ws_status status = ws_cloud_read(path, &cloud);
    if (status == WS_OK && cloud.count)
        fwrite(cloud.items, sizeof *cloud.items, cloud.count, stdout);
    WS_RELEASE(&cloud);
    return status;
}

static ws_status show_lens(const char *path)
{
    ws_rig rig;
    WS_TRY(ws_calibration_read(&path, 1, &(ws_calibration_request){0}, &rig));
    for (ws_vec3 ray; fread(&ray, sizeof ray, 1, stdin) == 1;) {
        ws_vec2 pixel;
        if (!ws_camera_project(&rig.camera, ray, &pixel))
            pixel = (ws_vec2){NAN, NAN};
        if (!ws_camera_unproject(&rig.camera, pixel, &ray))
            ray = (ws_vec3){NAN, NAN, NAN};
        fwrite(&pixel, sizeof pixel, 1, stdout);
        fwrite(&ray, sizeof ray, 1, stdout);
    }
    return WS_OK;
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        ws_status (*show)(const char *path);
    } KINDS[] = {
        {"image", show_image}, {"video", show_video}, {"cloud", show_cloud}, {"lens", show_lens}};
    for (size_t i = 0; argc == 3 && i < WS_COUNT_OF(KINDS); i++) {
        if (strcmp(argv[1], KINDS[i].name) != 0)
            continue;
        if (KINDS[i].show(argv[2]) == WS_OK)
            return 0;
        fprintf(stderr, "%s\n", ws_error_text());
        return 1;
    }
    return 2;
}
