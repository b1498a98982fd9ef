#include "cli/inputs.h"

#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "formats/calibration.h"
#include "formats/cloud_file.h"
#include "formats/image_file.h"
#include "formats/video.h"
#include "image/convert.h"

static ws_source_options given = {.selection = {0, INT_MAX, 1, 1, 1}};
static const char *kept_frames_folder;
static int nv12_size[2];

/* Reads up to `most` counts parted by `separator`, leaving empty ones as they are. Returns how many
 * places there were, or 0 if the text is anything else. */
static int read_counts(const char *text, char separator, int *const *counts, int most)
{
    for (int place = 0; place < most; place++) {
        size_t digits = strspn(text, "0123456789");
        if (digits > 9)
            return 0;
        if (digits)
            *counts[place] = (int)strtol(text, NULL, 10);
        text += digits;
        if (*text != separator)
            return *text ? 0 : place + 1;
        text++;
    }
    return 0;
}

static ws_status parse_frames(const char *text)
{
    ws_selection *s = &given.selection;
    if (read_counts(text, ':', (int *[]){&s->first, &s->end, &s->step}, 3) < 2 || s->step < 1 ||
        s->end <= s->first)
        return ws_fail(WS_ERR_ARGUMENT, "expected A:B or A:B:STEP with A below B, found '%s'",
                       text);
    return WS_OK;
}

static ws_status parse_shard(const char *text)
{
    ws_selection *s = &given.selection;
    s->shard = s->shard_count = 0;
    if (read_counts(text, '/', (int *[]){&s->shard, &s->shard_count}, 2) != 2 || s->shard < 1 ||
        s->shard > s->shard_count)
        return ws_fail(WS_ERR_ARGUMENT, "expected K/N with K from 1 to N, found '%s'", text);
    return WS_OK;
}

static ws_status parse_nv12(const char *text)
{
    if (read_counts(text, 'x', (int *[]){&nv12_size[0], &nv12_size[1]}, 2) != 2 || !nv12_size[0] ||
        !nv12_size[1])
        return ws_fail(WS_ERR_ARGUMENT, "expected WIDTHxHEIGHT, found '%s'", text);
    return WS_OK;
}

static ws_status add_calibration(const char *path)
{
    for (int i = 0; i < WS_MAX_CALIBRATION_FILES; i++) {
        if (!given.overrides.calibration[i]) {
            given.overrides.calibration[i] = path;
            return WS_OK;
        }
    }
    return ws_fail(WS_ERR_ARGUMENT, "a rig takes at most %d files", WS_MAX_CALIBRATION_FILES);
}

const cli_option CLI_FRAME_OPTIONS[] = {
    {"camera", "NAME",
     "which of a data set's or calibration's cameras: gray, color, a ZED resolution",
     .text = &given.overrides.camera},
    {"sequence", NULL, "take the images of a plain folder as one sequence, and track through it",
     .flag = &given.sequence},
    {"frames", "A:B[:STEP]", "only the frames at positions A up to but not including B, from 0",
     .parse = parse_frames},
    {"shard", "K/N", "only the Kth of N parts, from 1; no sequence is cut", .parse = parse_shard},
    {"nv12", "WxH", "the size of bare NV12 frames (.nv12, .yuv)", .parse = parse_nv12},
    {"keep-frames", "DIR", "save the frames of a video here, for later commands to read",
     .text = &kept_frames_folder},
    {0},
};

const cli_option CLI_PAIR_OPTIONS[] = {
    {"right", "PATH", "the right image, or a folder of them", .text = &given.overrides.right},
    {"disparity", "DIR", "use these maps (KITTI PNG or PFM) instead of matching",
     .text = &given.overrides.disparity},
    {0},
};

const cli_option CLI_RIG_OPTIONS[] = {
    {"calib", "PATH",
     "a calibration file, or a folder with one a frame; twice for a rig in two files",
     .parse = add_calibration},
    {"lens", "MODEL", "the lens model, where the calibration leaves it open or names it wrongly",
     .text = &given.overrides.lens},
    {"unit", "UNIT", "the calibration's unit of length, where it leaves that open",
     .text = &given.overrides.unit},
    {0},
};

const cli_option CLI_MOTION_OPTIONS[] = {
    {"poses", "FILE",
     "ego motion: KITTI poses, oxts, or a CSV of speed and yaw rate; 'images' to estimate it",
     .text = &given.overrides.poses},
    {0},
};

static bool has_piped_input(void)
{
    struct stat about;
    return fstat(STDIN_FILENO, &about) == 0 && !S_ISCHR(about.st_mode);
}

ws_status cli_open_source(cli_words operands, unsigned reads, ws_source **source)
{
    static const char *const STANDARD_INPUT[] = {"-"};
    if (operands.count == 0 && !has_piped_input())
        cli_usage_error("no input: name a folder or a file, or pipe records in");
    given.inputs = operands.count ? operands.items : STANDARD_INPUT;
    given.input_count = operands.count ? operands.count : 1;
    given.scans = reads & CLI_READ_SCAN;
    return ws_source_open(&given, source);
}

static ws_status read_picture(const cli_frame *frame, const char *path, ws_image *image)
{
    if (!ws_is_nv12_name(path))
        return ws_image_read(path, image);
    const cJSON *size = ws_json_get(frame->record, "size");
    double width = nv12_size[0] ? nv12_size[0] : ws_json_number(size, "width", 0);
    double height = nv12_size[1] ? nv12_size[1] : ws_json_number(size, "height", 0);
    if (width < 1 || height < 1 || width > INT_MAX || height > INT_MAX)
        return ws_fail(WS_ERR_FORMAT, "%s: a bare frame does not tell its size; give --nv12 WxH",
                       path);
    return ws_nv12_read(path, (int)width, (int)height, image);
}

static ws_status keep_video_frame(cli_frame *frame)
{
    WS_TRY(cli_frame_output_path(frame, kept_frames_folder, ".png", &frame->entry.image));
    WS_TRY(ws_image_write(frame->entry.image, &frame->image));
    return ws_json_put_text(frame->record, "url", frame->entry.image);
}

static ws_status load_image(cli_frame *frame, unsigned reads, bool decoded)
{
    if (decoded && kept_frames_folder)
        WS_TRY(keep_video_frame(frame));
    if (!decoded && !frame->entry.image)
        return ws_fail(WS_ERR_FORMAT, "the record has no url of an image%s",
                       frame->entry.video_name ? "; frames of a video get one with --keep-frames"
                                               : "");
    if (!decoded)
        WS_TRY(read_picture(frame, frame->entry.image, &frame->image));
    cJSON *size;
    WS_TRY(ws_json_object_at(frame->record, "size", &size));
    WS_TRY(ws_json_put_number(size, "width", frame->image.width, 0));
    WS_TRY(ws_json_put_number(size, "height", frame->image.height, 0));
    frame->has_image = true;
    if (reads & CLI_READ_GRAY)
        WS_TRY(ws_image_to_gray8(&frame->image, &frame->gray));
    return reads & CLI_READ_RGB ? ws_image_to_rgb8(&frame->image, &frame->rgb) : WS_OK;
}

static ws_status load_right(cli_frame *frame)
{
    const char *path = frame->entry.right;
    ws_image stored = {0};
    ws_status status = read_picture(frame, path, &stored);
    if (status == WS_OK)
        status = stored.type == WS_U8
                     ? ws_image_to_gray8(&stored, &frame->right)
                     : ws_image_pair_to_gray8(&frame->image, &stored, &frame->gray, &frame->right);
    ws_image_release(&stored);
    if (status == WS_OK && !ws_image_same_size(&frame->right, &frame->image))
        return ws_fail(WS_ERR_FORMAT, "%s: is %dx%d, and its left image %dx%d", path,
                       frame->right.width, frame->right.height, frame->image.width,
                       frame->image.height);
    frame->has_right = status == WS_OK;
    return status;
}

static ws_status load_pair(cli_frame *frame, unsigned reads)
{
    const ws_entry *entry = &frame->entry;
    if (entry->disparity && (given.overrides.disparity || !(reads & CLI_READ_FRESH_PAIR))) {
        WS_TRY(ws_disparity_read(entry->disparity, &frame->disparity));
        frame->has_disparity = true;
    }
    /* A stored map does without the right image, should that be gone. */
    if (!entry->right || (frame->has_disparity && access(entry->right, F_OK) != 0))
        return WS_OK;
    return load_right(frame);
}

static ws_status load_rig(cli_frame *frame)
{
    const ws_entry *entry = &frame->entry;
    const ws_calibration_request request = {
        .camera = entry->camera,
        .lens = entry->lens,
        .unit = entry->unit,
        .width = frame->has_image ? frame->image.width : 0,
        .height = frame->has_image ? frame->image.height : 0,
    };
    WS_TRY(ws_calibration_read((const char *const *)entry->calibration.items,
                               entry->calibration.count, &request, &frame->rig));
    frame->has_rig = true;
    if (!frame->rig.has_mount || (frame->has_mount && !given.overrides.calibration[0]))
        return WS_OK;
    frame->has_mount = true;
    frame->mount = frame->rig.mount;
    return ws_record_put_placement(frame->record, "mount", &frame->mount);
}

ws_status cli_load_frame(cli_frame *frame, unsigned reads, bool decoded)
{
    const ws_entry *entry = &frame->entry;
    frame->has_image = frame->has_right = frame->has_disparity = frame->has_rig = false;
    frame->has_mount = ws_record_placement(frame->record, "mount", &frame->mount);
    if (given.overrides.poses)
        cJSON_DeleteItemFromObjectCaseSensitive(frame->record, "motion");
    if (reads & CLI_READ_SCAN) {
        if (!entry->scan)
            return ws_fail(WS_ERR_FORMAT, "the frame has no lidar scan");
        WS_TRY(ws_cloud_read(entry->scan, &frame->cloud));
    }
    bool wants_image = reads & (CLI_READ_IMAGE | CLI_READ_IMAGE_IF_ANY | CLI_READ_GRAY |
                                CLI_READ_RGB | CLI_READ_PAIR);
    bool scan_will_do = entry->scan && (reads & (CLI_READ_SCAN | CLI_READ_IMAGE_IF_ANY));
    if (wants_image && (entry->image || !scan_will_do))
        WS_TRY(load_image(frame, reads, decoded));
    if ((reads & CLI_READ_RIG) && entry->calibration.count)
        WS_TRY(load_rig(frame));
    return reads & CLI_READ_PAIR ? load_pair(frame, reads) : WS_OK;
}
