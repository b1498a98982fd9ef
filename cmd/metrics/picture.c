/* Draws a frame with its verdicts, for the report. */
#include "base/numeric.h"
#include "eval/raster.h"
#include "formats/image_file.h"
#include "image/convert.h"
#include "image/draw.h"
#include "image/resize.h"
#include "metrics/outputs.h"

enum { MAX_WIDTH_PX = 1280, MAX_HEIGHT_PX = 960, BLANK_GREY = 48, MARGIN_PX = 20 };
static const double PEN_PX = 2.5, BOX_MARGIN_PX = 3;

/* Over the photograph, so that white marks stand out from paint and sky. */
static const ws_color SHADE = {0, 0, 0, 85};
/* They differ in lightness too, for colour-blind readers. page.css has the same. */
static const ws_color COLOURS[WS_VERDICT_COUNT] = {
    [WS_FOUND] = {255, 255, 255, 200},   [WS_MISSED] = {240, 228, 66, 255},
    [WS_RIGHT] = {86, 180, 233, 255},    [WS_FALSE] = {255, 60, 0, 255},
    [WS_DROPPED] = {150, 150, 150, 200},
};

/* In the labels' pixels. With nothing else to go by, it is what the marks cover. */
static ws_vec2 frame_size(const metrics_study *study, const ws_trial *trial, const ws_image *photo)
{
    if (trial->width && trial->height)
        return (ws_vec2){trial->width, trial->height};
    if (photo->data)
        return ws_vec2_scale((ws_vec2){photo->width, photo->height}, study->request->scale);
    ws_vec2 size = {MAX_WIDTH_PX / 2.0, MAX_HEIGHT_PX / 4.0};
    for (size_t i = 0; i < trial->marks.count; i++) {
        size.x = WS_CLAMP(trial->marks.items[i].box.x2 + MARGIN_PX, size.x, WS_MAX_IMAGE_SIDE);
        size.y = WS_CLAMP(trial->marks.items[i].box.y2 + MARGIN_PX, size.y, WS_MAX_IMAGE_SIDE);
    }
    return size;
}

/* Leaves `photo` empty if there is none, or it cannot be read: the marks are still worth seeing. */
static ws_status read_photo(const metrics_study *study, const ws_frame_pair *pair, ws_image *photo)
{
    char *path = NULL;
    ws_image stored = {0};
    ws_status status = study_find_image(study, pair, &path);
    if (status == WS_OK && path && ws_image_read(path, &stored) != WS_OK)
        cli_message("%s", ws_error_text());
    else if (status == WS_OK && path)
        status = ws_image_to_rgb8(&stored, photo);
    ws_image_release(&stored);
    free(path);
    return status;
}

static void tint_pixels(const ws_image *mistakes, double scale, ws_image *picture)
{
    for (int y = 0; y < mistakes->height; y++) {
        const uint8_t *row = ws_row_u8(mistakes, y);
        uint8_t *out = ws_row_u8(picture, WS_MIN((int)(y * scale), picture->height - 1));
        for (int x = 0; x < mistakes->width; x++) {
            if (!row[x])
                continue;
            ws_color colour = COLOURS[row[x] - 1];
            const uint8_t samples[] = {colour.red, colour.green, colour.blue};
            uint8_t *pixel = out + (size_t)3 * WS_MIN((int)(x * scale), picture->width - 1);
            for (int c = 0; c < 3; c++)
                pixel[c] = row[x] - 1 == WS_RIGHT ? (uint8_t)((3 * pixel[c] + samples[c]) / 4)
                                                  : samples[c];
        }
    }
}

static ws_status draw_mark(const ws_mark *mark, double scale, ws_polyline *scaled,
                           ws_image *picture)
{
    size_t shapes = mark->label ? mark->label->shapes.count : 0;
    ws_box2d box = mark->box;
    if (!shapes) /* outside the object, which may be a lamp of a few pixels */
        ws_draw_box(picture,
                    (ws_box2d){box.x1 * scale - BOX_MARGIN_PX, box.y1 * scale - BOX_MARGIN_PX,
                               box.x2 * scale + BOX_MARGIN_PX, box.y2 * scale + BOX_MARGIN_PX},
                    PEN_PX, COLOURS[mark->verdict]);
    for (size_t i = 0; i < shapes; i++) {
        const ws_shape *shape = &mark->label->shapes.items[i];
        scaled->count = 0;
        for (size_t k = 0; k < shape->points.count; k++)
            WS_TRY(WS_PUSH(scaled, ws_vec2_scale(shape->points.items[k], scale)));
        ws_draw_polyline(picture, scaled->items, scaled->count, shape->closed, PEN_PX,
                         COLOURS[mark->verdict]);
    }
    return WS_OK;
}

typedef struct {
    ws_trial trial;
    ws_trial_scratch scratch;
    ws_image photo;
    ws_polyline line;
} easel;

static ws_status paint(const metrics_study *study, const ws_frame_pair *pair, easel *work,
                       ws_image *picture)
{
    static const ws_verdict BOTTOM_UP[] = {WS_DROPPED, WS_FOUND, WS_RIGHT, WS_MISSED, WS_FALSE};
    const ws_trial *trial = &work->trial;
    WS_TRY(ws_trial_run(&study->scorer, pair->truth, pair->result, &work->scratch, &work->trial));
    WS_TRY(read_photo(study, pair, &work->photo));
    ws_vec2 size = frame_size(study, trial, &work->photo);
    double scale = fmin(1, fmin(MAX_WIDTH_PX / size.x, MAX_HEIGHT_PX / size.y));
    int width = (int)fmax(1, round(size.x * scale)), height = (int)fmax(1, round(size.y * scale));
    if (work->photo.data) {
        WS_TRY(ws_image_resize(&work->photo, width, height, WS_RESIZE_AREA, picture));
        ws_fill_box(picture, (ws_box2d){-1, -1, width, height}, SHADE);
    } else {
        WS_TRY(ws_image_reshape(picture, width, height, 3, WS_U8));
        ws_image_fill(picture, BLANK_GREY);
    }
    tint_pixels(&work->scratch.mistakes, scale, picture);
    for (size_t layer = 0; layer < WS_COUNT_OF(BOTTOM_UP); layer++)
        for (size_t i = 0; i < trial->marks.count; i++)
            if (trial->marks.items[i].verdict == BOTTOM_UP[layer])
                WS_TRY(draw_mark(&trial->marks.items[i], scale, &work->line, picture));
    return WS_OK;
}

ws_status draw_verdicts(const metrics_study *study, const ws_frame_pair *pair, ws_image *picture)
{
    easel work = {0};
    ws_status status = paint(study, pair, &work, picture);
    ws_trial_release(&work.trial);
    ws_trial_scratch_release(&work.scratch);
    ws_image_release(&work.photo);
    WS_RELEASE(&work.line);
    return status;
}
