#include "eval/raster.h"

#include <string.h>

#include "base/numeric.h"
#include "eval/pairing.h"
#include "formats/image_file.h"
#include "image/draw.h"

enum { MASKS_TO_INSPECT = 12 };

/* Cordts et al. 2016, in the order of the training ids, which BDD100K shares. */
static const struct {
    const char *name;
    uint32_t rgb;
} CITYSCAPES[WS_CITYSCAPES_CLASSES] = {
    {"road", 0x804080},          {"sidewalk", 0xF423E8},     {"building", 0x464646},
    {"wall", 0x66669C},          {"fence", 0xBE9999},        {"pole", 0x999999},
    {"traffic light", 0xFAAA1E}, {"traffic sign", 0xDCDC00}, {"vegetation", 0x6B8E23},
    {"terrain", 0x98FB98},       {"sky", 0x4682B4},          {"person", 0xDC143C},
    {"rider", 0xFF0000},         {"car", 0x00008E},          {"truck", 0x000046},
    {"bus", 0x003C64},           {"train", 0x005064},        {"motorcycle", 0x0000E6},
    {"bicycle", 0x770B20},
};

static const uint32_t KITTI_ROAD = 0xFF00FF, KITTI_NOT_ROAD = 0xFF0000, WHITE = 0xFFFFFF;

const char *ws_cityscapes_class_name(int id)
{
    return CITYSCAPES[id].name;
}

/* Grey counts as three equal channels. */
static uint32_t colour_at(const ws_image *image, size_t pixel)
{
    const uint8_t *p = (const uint8_t *)image->data + pixel * (size_t)image->channels;
    return image->channels == 1 ? p[0] * 0x010101u : (uint32_t)(p[0] << 16 | p[1] << 8 | p[2]);
}

static bool is_grey(uint32_t rgb)
{
    return rgb == (rgb & 0xFF) * 0x010101u;
}

static uint8_t cityscapes_id(uint32_t rgb)
{
    for (int id = 0; id < WS_CITYSCAPES_CLASSES; id++)
        if (CITYSCAPES[id].rgb == rgb)
            return (uint8_t)id;
    return WS_UNSCORED;
}

static ws_status read_mask(const char *path, ws_image *image)
{
    WS_TRY(ws_image_read(path, image));
    return image->type == WS_U8 ? WS_OK : ws_fail(WS_ERR_FORMAT, "%s: a mask has 8 bits", path);
}

/* What some masks hold, besides black and white. */
/* With more, the greys may be the soft edges of white objects rather than classes. */
enum { MOST_WHITES_PER_ID = 5 };

typedef struct {
    bool ones, greys, colours, cityscapes, kitti_road;
    size_t whites, others; /* of the pixels that are not black */
} contents;

static void inspect(const ws_image *image, contents *seen)
{
    uint32_t last = 0;
    for (size_t i = 0, count = ws_image_pixels(image); i < count; i++) {
        uint32_t rgb = colour_at(image, i);
        seen->whites += rgb == WHITE;
        seen->others += rgb != WHITE && rgb != 0;
        if (rgb == last || rgb == 0 || rgb == WHITE)
            continue;
        last = rgb;
        seen->ones |= rgb == 0x010101;
        seen->greys |= is_grey(rgb) && rgb != 0x010101;
        seen->colours |= !is_grey(rgb);
        seen->kitti_road |= rgb == KITTI_ROAD;
        seen->cityscapes |=
            !is_grey(rgb) && rgb != KITTI_NOT_ROAD && cityscapes_id(rgb) != WS_UNSCORED;
    }
}

static ws_mask_encoding encoding_of(contents seen)
{
    if (seen.colours)
        return seen.cityscapes   ? WS_MASK_CITYSCAPES
               : seen.kitti_road ? WS_MASK_KITTI_ROAD
                                 : WS_MASK_BINARY;
    return seen.ones || seen.greys ? WS_MASK_IDS : WS_MASK_BINARY;
}

ws_status ws_scorer_set_encoding(ws_scorer *scorer, const ws_label_set *truth)
{
    if (scorer->options.encoding != WS_MASK_AUTO)
        return WS_OK;
    ws_image image = {0};
    contents seen = {0};
    ws_status status = WS_OK;
    size_t step = truth->count / MASKS_TO_INSPECT + 1;
    for (size_t i = 0; i < truth->count && status == WS_OK; i += step)
        if (truth->items[i].map && (status = read_mask(truth->items[i].map, &image)) == WS_OK)
            inspect(&image, &seen);
    ws_image_release(&image);
    scorer->options.encoding = (int)encoding_of(seen);
    if (status == WS_OK && scorer->options.encoding == WS_MASK_IDS &&
        seen.whites > MOST_WHITES_PER_ID * seen.others)
        return ws_fail(
            WS_ERR_FORMAT,
            "the truth's masks are black and white but for a few greys; "
            "say with --encoding binary or ids whether white is the object or not scored");
    return status;
}

static uint8_t class_of(const ws_scorer *scorer, ws_mask_encoding encoding, uint32_t rgb)
{
    if (encoding == WS_MASK_BINARY)
        return rgb != 0;
    if (encoding == WS_MASK_KITTI_ROAD)
        return rgb == KITTI_ROAD ? 1 : rgb == KITTI_NOT_ROAD ? 0 : WS_UNSCORED;
    uint8_t id = encoding == WS_MASK_CITYSCAPES ? cityscapes_id(rgb) : (uint8_t)rgb;
    if (!scorer->binary || (id == WS_UNSCORED && !scorer->is_object[id]))
        return id;
    return scorer->options.class_ids ? scorer->is_object[id] : id != 0;
}

/* A detector's masks need not be written as the truth's are. */
static ws_mask_encoding result_encoding(const ws_scorer *scorer, const ws_image *image)
{
    contents seen = {0};
    inspect(image, &seen);
    if (seen.colours)
        return encoding_of(seen);
    return !scorer->binary || (scorer->options.class_ids && seen.greys) ? WS_MASK_IDS
                                                                        : WS_MASK_BINARY;
}

/* To the trial's size, by the nearest pixel. */
static ws_status decode(const ws_scorer *scorer, const ws_trial *trial, ws_mask_encoding encoding,
                        ws_image *mask)
{
    const ws_image *stored = &trial->scratch->spare;
    WS_TRY(ws_image_reshape(mask, trial->width, trial->height, 1, WS_U8));
    uint32_t last = 0;
    uint8_t value = class_of(scorer, encoding, last);
    double step_x = (double)stored->width / mask->width;
    for (int y = 0; y < mask->height; y++) {
        size_t start = (size_t)((y + 0.5) * stored->height / mask->height) * (size_t)stored->width;
        uint8_t *row = ws_row_u8(mask, y);
        for (int x = 0; x < mask->width; x++) {
            uint32_t rgb = colour_at(stored, start + (size_t)((x + 0.5) * step_x));
            if (rgb != last)
                value = class_of(scorer, encoding, last = rgb);
            row[x] = value;
        }
    }
    return WS_OK;
}

ws_status ws_trial_check_fit(const ws_trial *trial, const ws_image *image, const char *path)
{
    if (image->width == trial->width && image->height == trial->height)
        return WS_OK;
    return ws_fail(WS_ERR_FORMAT, "%s: %dx%d, but the labelled frame %s is %dx%d", path,
                   image->width, image->height, ws_frame_title_of(trial->truth).text, trial->width,
                   trial->height);
}

ws_status ws_trial_blank(const ws_trial *trial, ws_image *mask)
{
    WS_TRY(ws_image_reshape(mask, trial->width, trial->height, 1, WS_U8));
    memset(mask->data, 0, ws_image_bytes(mask));
    return WS_OK;
}

static ws_status read_truth_mask(const ws_scorer *scorer, ws_trial *trial)
{
    ws_image *stored = &trial->scratch->spare;
    const ws_label_frame *result = trial->result;
    WS_TRY(read_mask(trial->truth->map, stored));
    trial->width = stored->width;
    trial->height = stored->height;
    if (result && result->width)
        WS_TRY(ws_trial_check_fit(
            trial, &(ws_image){.width = result->width, .height = result->height}, "its record"));
    return decode(scorer, trial, (ws_mask_encoding)scorer->options.encoding,
                  &trial->scratch->truth);
}

static ws_status read_result_mask(const ws_scorer *scorer, ws_trial *trial)
{
    ws_image *stored = &trial->scratch->spare;
    WS_TRY(read_mask(trial->result->map, stored));
    if (trial->truth->map)
        WS_TRY(ws_trial_check_fit(trial, stored, trial->result->map));
    if (!trial->width || !trial->height) {
        trial->width = stored->width;
        trial->height = stored->height;
    }
    return decode(scorer, trial, result_encoding(scorer, stored), &trial->scratch->result);
}

/* With no record to say how large the image is, it is as large as the labels need. */
static void fit_size_to_labels(ws_trial *trial)
{
    enum { MARGIN_PX = 16, LIMIT_PX = 8192 };
    trial->width = trial->height = 1;
    for (size_t i = 0; i < trial->labels.count + trial->detections.count; i++) {
        ws_box2d box = ws_label_bounds(i < trial->labels.count
                                           ? trial->labels.items[i]
                                           : trial->detections.items[i - trial->labels.count]);
        trial->width = (int)WS_CLAMP(box.x2 + MARGIN_PX, trial->width, LIMIT_PX);
        trial->height = (int)WS_CLAMP(box.y2 + MARGIN_PX, trial->height, LIMIT_PX);
    }
}

ws_status ws_trial_read_masks(const ws_scorer *scorer, ws_trial *trial)
{
    bool result_mask = trial->result && trial->result->map;
    if (trial->truth->map)
        WS_TRY(read_truth_mask(scorer, trial));
    if (result_mask)
        WS_TRY(read_result_mask(scorer, trial));
    if (!trial->width || !trial->height)
        fit_size_to_labels(trial);
    if (!trial->truth->map)
        WS_TRY(ws_trial_blank(trial, &trial->scratch->truth));
    return result_mask ? WS_OK : ws_trial_blank(trial, &trial->scratch->result);
}

/* COCO's code has five bits to a character, the lowest first, and a sixth that says more follow. */
static bool read_run(const char **text, long *run)
{
    enum { BITS = 5, MORE = 1 << BITS, SIGN = MORE / 2, MAX_SHIFT = 35 };
    *run = 0;
    for (int shift = 0; shift < MAX_SHIFT; shift += BITS) {
        int code = **text - '0';
        if (code < 0 || code >= 2 * MORE)
            return false;
        ++*text;
        *run += (long)(code % MORE) << shift;
        if (code < MORE) {
            *run -= code & SIGN ? 1L << (shift + BITS) : 0;
            return true;
        }
    }
    return false;
}

/* Runs of background and object alternate down the columns. From the fourth on, each is given as
 * its difference from the last of its own sort. */
static ws_status paint_runs(const char *text, uint8_t value, ws_image *mask)
{
    long at = 0, total = (long)ws_image_pixels(mask), before[2] = {0};
    for (long index = 0, run; *text; index++, at += run) {
        if (!read_run(&text, &run))
            return ws_fail(WS_ERR_FORMAT, "a run-length mask is damaged");
        run += index > 2 ? before[index % 2] : 0;
        before[index % 2] = run;
        if (run < 0 || run > total - at)
            break;
        for (long i = at; index % 2 && i < at + run; i++)
            ws_row_u8(mask, (int)(i % mask->height))[i / mask->height] = value;
    }
    return at == total ? WS_OK
                       : ws_fail(WS_ERR_FORMAT, "a run-length mask does not fit %dx%d pixels",
                                 mask->width, mask->height);
}

ws_status ws_label_paint(const ws_label *label, double line_width_px, uint8_t value, ws_image *mask)
{
    if (label->run_lengths)
        return paint_runs(label->run_lengths, value, mask);
    for (size_t i = 0; i < label->shapes.count; i++) {
        const ws_shape *shape = &label->shapes.items[i];
        if (shape->closed || line_width_px == 0)
            ws_mask_polygon(mask, shape->points.items, shape->points.count, value);
        else
            ws_mask_polyline(mask, shape->points.items, shape->points.count, false, line_width_px,
                             value);
    }
    ws_pixel_box box = ws_pixels_within(label->box2d, mask);
    for (int y = box.y1; !label->shapes.count && label->has_box2d && y <= box.y2; y++)
        for (int x = box.x1; x <= box.x2; x++)
            ws_row_u8(mask, y)[x] = value;
    return WS_OK;
}

bool ws_label_has_area(const ws_label *label)
{
    return label->shapes.count || label->run_lengths || label->has_box2d;
}

static ws_status paint_list(const ws_scorer *scorer, const ws_label_list *labels, bool ignored,
                            double line_width_px, ws_image *mask)
{
    for (size_t i = 0; i < labels->count; i++) {
        const ws_label *label = labels->items[i];
        int value = scorer->classes.count ? ws_scorer_class(scorer, label->category) : 1;
        if (label->ignored == ignored && value > 0)
            WS_TRY(
                ws_label_paint(label, line_width_px, ignored ? WS_UNSCORED : (uint8_t)value, mask));
    }
    return WS_OK;
}

ws_status ws_trial_paint_labels(const ws_scorer *scorer, ws_trial *trial, double line_width_px)
{
    ws_trial_scratch *masks = trial->scratch;
    ws_status status = paint_list(scorer, &trial->labels, true, line_width_px, &masks->truth);
    if (status == WS_OK)
        status = paint_list(scorer, &trial->labels, false, line_width_px, &masks->truth);
    if (status == WS_OK)
        status = paint_list(scorer, &trial->detections, false, line_width_px, &masks->result);
    return ws_in_context(status, ws_frame_title_of(trial->truth).text);
}

ws_pixel_box ws_pixels_within(ws_box2d box, const ws_image *image)
{
    return (ws_pixel_box){(int)ceil(WS_CLAMP(box.x1, 0, image->width)),
                          (int)ceil(WS_CLAMP(box.y1, 0, image->height)),
                          (int)floor(WS_CLAMP(box.x2, -1, image->width - 1)),
                          (int)floor(WS_CLAMP(box.y2, -1, image->height - 1))};
}
