#include "ground/picture.h"

#include <string.h>

#include "base/cpu.h"
#include "base/numeric.h"

enum { MAX_SAMPLES_A_SIDE = 5 };
static const double SAMPLE_SPACING_PX = 2.5;
/* Added to grey levels before ratios are taken, so that noise in the dark is not a contrast. */
static const float DARK_LEVEL = 12;

ws_status ws_mono_view_make(const ws_image *rgb, const ws_camera *camera, ws_placement mount,
                            ws_mono_view *view)
{
    const double LOWEST_CAMERA_M = 0.1, HIGHEST_CAMERA_M = 20, STRAIGHT_DOWN = 0.2;
    if (!(mount.z >= LOWEST_CAMERA_M && mount.z <= HIGHEST_CAMERA_M))
        return ws_fail(WS_ERR_FORMAT, "the camera is %g m above the road; it must be %g to %g m",
                       mount.z, LOWEST_CAMERA_M, HIGHEST_CAMERA_M);
    ws_pose pose = ws_vehicle_from_camera(mount);
    ws_vec2 look = {pose.rotation.m[0][2], pose.rotation.m[1][2]};
    /* A mirror camera may look straight down, or a little inwards: its place tells its side. */
    if (ws_vec2_length(look) < 2 * STRAIGHT_DOWN && fabs(mount.y) > 2 * STRAIGHT_DOWN)
        look = (ws_vec2){0, mount.y};
    *view = (ws_mono_view){
        .rgb = rgb,
        .camera = *camera,
        .camera_from_vehicle = ws_pose_inverse(pose),
        .position = pose.translation,
        .facing = fabs(look.x) >= fabs(look.y) ? (ws_vec2){copysign(1, look.x), 0}
                                               : (ws_vec2){0, copysign(1, look.y)},
    };
    return WS_OK;
}

static bool is_inside(const ws_image *image, ws_vec2 pixel)
{
    return pixel.x >= 0 && pixel.y >= 0 && pixel.x < image->width - 1 &&
           pixel.y < image->height - 1;
}

static inline bool is_on_body(const ws_mono_view *view, ws_vec2 pixel)
{
    const ws_image *body = view->body;
    return body && ws_row_u8(body, (int)(pixel.y * body->height / view->rgb->height))
                       [(int)(pixel.x * body->width / view->rgb->width)];
}

static bool project(const ws_mono_view *view, ws_vec3 point, ws_vec2 *pixel)
{
    return ws_camera_project(&view->camera, ws_pose_apply(&view->camera_from_vehicle, point),
                             pixel) &&
           is_inside(view->rgb, *pixel);
}

bool ws_mono_view_pixel(const ws_mono_view *view, ws_vec3 point, ws_vec2 *pixel)
{
    return project(view, point, pixel) && !is_on_body(view, *pixel);
}

bool ws_mono_view_ground(const ws_mono_view *view, ws_vec2 pixel, ws_vec2 *ground)
{
    ws_vec3 ray;
    if (!ws_camera_unproject(&view->camera, pixel, &ray))
        return false;
    ws_mat3 vehicle_from_camera = ws_mat3_transpose(view->camera_from_vehicle.rotation);
    ray = ws_mat3_apply(&vehicle_from_camera, ray);
    double reach = -view->position.z / ray.z;
    *ground = (ws_vec2){view->position.x + reach * ray.x, view->position.y + reach * ray.y};
    return ray.z < 0;
}

typedef struct {
    int red, green, blue;
} color_sum;

/* Adds 256 times the colour between pixels. */
static inline void add_sample(const ws_image *rgb, ws_vec2 at, color_sum *sum)
{
    int x = (int)(at.x * 16), y = (int)(at.y * 16), right = x & 15, down = y & 15;
    size_t stride = (size_t)rgb->width * 3;
    const uint8_t *top = (const uint8_t *)rgb->data + (y >> 4) * stride + (x >> 4) * 3;
    const uint8_t *bottom = top + stride;
    int d = right * down, b = right * 16 - d, c = down * 16 - d, a = 256 - b - c - d;
    sum->red += a * top[0] + b * top[3] + c * bottom[0] + d * bottom[3];
    sum->green += a * top[1] + b * top[4] + c * bottom[1] + d * bottom[4];
    sum->blue += a * top[2] + b * top[5] + c * bottom[2] + d * bottom[5];
}

/* A block of cells, and its corners in the image. */
typedef struct {
    int column, row, width, height;
    ws_vec2 top_left, top_right, bottom_left, bottom_right;
} block;

static int samples_over(double length_px)
{
    return (int)WS_MIN(length_px / SAMPLE_SPACING_PX + 1, MAX_SAMPLES_A_SIDE);
}

/* Adds one line of samples, `across` to a cell, into red, green and blue rows. */
static inline void sample_line(const ws_mono_view *view, ws_vec2 from, ws_vec2 step, int cells,
                               int across, float weight, float *const rows[3])
{
    ws_vec2 at = ws_vec2_add(from, ws_vec2_scale(step, 0.5));
    for (int cell = 0; cell < cells; cell++) {
        color_sum sum = {0};
        float share = is_on_body(view, at) ? NAN : weight;
        for (int i = 0; i < across; i++, at = ws_vec2_add(at, step))
            add_sample(view->rgb, at, &sum);
        rows[0][cell] += share * (float)sum.red;
        rows[1][cell] += share * (float)sum.green;
        rows[2][cell] += share * (float)sum.blue;
    }
}

/* Leaves red, green and blue in the three planes. */
static void sample_block(const ws_mono_view *view, const ws_ground_grid *grid, const block *at,
                         ws_ground_picture *picture)
{
    ws_vec2 wide = ws_vec2_scale(ws_vec2_sub(at->top_right, at->top_left), 1.0 / grid->block_width);
    ws_vec2 tall =
        ws_vec2_scale(ws_vec2_sub(at->bottom_left, at->top_left), 1.0 / grid->block_height);
    bool seen = !isnan(at->bottom_right.x) &&
                fabs(ws_vec2_cross(wide, tall)) >= grid->min_cell_width_px * ws_vec2_length(tall);
    int across = seen ? samples_over(ws_vec2_length(wide)) : 1;
    int down = seen ? samples_over(ws_vec2_length(tall)) : 1;
    float weight = 1.0f / (float)(256 * across * down);
    double line_share = 1.0 / (down * grid->block_height);
    double sample_share = 1.0 / (across * grid->block_width);

    for (int row = 0; row < at->height; row++) {
        float *rows[3];
        for (int plane = 0; plane < 3; plane++) {
            rows[plane] = ws_row_f32(&picture->planes[plane], at->row + row) + at->column;
            for (int cell = 0; cell < at->width; cell++)
                rows[plane][cell] = seen ? DARK_LEVEL : NAN;
        }
        for (int line = 0; seen && line < down; line++) {
            double along = (row * down + line + 0.5) * line_share;
            ws_vec2 left = ws_vec2_mix(at->top_left, at->bottom_left, along);
            ws_vec2 right = ws_vec2_mix(at->top_right, at->bottom_right, along);
            sample_line(view, left, ws_vec2_scale(ws_vec2_sub(right, left), sample_share),
                        at->width, across, weight, rows);
        }
    }
}

/* The natural logarithm to 1e-4, in a form that vectorises. NaN stays NaN. */
static inline float quick_log(float value)
{
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    float exponent = (float)((bits >> 23) - 127), mantissa;
    bits = (bits & 0x7FFFFF) | 0x3F800000;
    memcpy(&mantissa, &bits, sizeof bits);
    float t = (mantissa - 1) / (mantissa + 1), s = t * t;
    return exponent * (float)M_LN2 + t * (2 + s * (0.6667f + s * 0.435f)) + 0 * value;
}

WS_VECTORISED static void convert_colors(float *restrict red_to_lightness,
                                         float *restrict green_to_yellowness,
                                         float *restrict blue_to_redness, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        float red = quick_log(red_to_lightness[i]), green = quick_log(green_to_yellowness[i]);
        float blue = quick_log(blue_to_redness[i]);
        red_to_lightness[i] = (red + green) / 2;
        green_to_yellowness[i] = (red + green) / 2 - blue;
        blue_to_redness[i] = red - green;
    }
}

static ws_status project_corners(const ws_mono_view *view, const ws_ground_grid *grid, int columns,
                                 int rows, ws_polyline *corners)
{
    WS_TRY(WS_RESIZE(corners, (size_t)columns * rows));
    ws_vec2 *corner = corners->items;
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++, corner++) {
            ws_vec2 ground = grid->ground_at(grid->context, column * grid->block_width - 0.5,
                                             row * grid->block_height - 0.5);
            if (!project(view, (ws_vec3){ground.x, ground.y, 0}, corner))
                *corner = (ws_vec2){NAN, NAN};
        }
    return WS_OK;
}

ws_status ws_ground_picture_take(const ws_mono_view *view, const ws_ground_grid *grid,
                                 ws_ground_picture *picture)
{
    ws_image *planes = picture->planes;
    for (int plane = 0; plane < WS_PLANE_COUNT; plane++)
        WS_TRY(ws_image_reshape(&planes[plane], grid->width, grid->height, 1, WS_F32));
    int columns = (grid->width - 1) / grid->block_width + 2;
    int rows = (grid->height - 1) / grid->block_height + 2;
    WS_TRY(project_corners(view, grid, columns, rows, &picture->corners));

    for (int row = 0; row + 1 < rows; row++)
        for (int column = 0; column + 1 < columns; column++) {
            const ws_vec2 *top = picture->corners.items + row * columns + column;
            int x = column * grid->block_width, y = row * grid->block_height;
            block at = {.column = x,
                        .row = y,
                        .width = WS_MIN(grid->block_width, grid->width - x),
                        .height = WS_MIN(grid->block_height, grid->height - y),
                        .top_left = top[0],
                        .top_right = top[1],
                        .bottom_left = top[columns],
                        .bottom_right = top[columns + 1]};
            sample_block(view, grid, &at, picture);
        }
    convert_colors(planes[0].data, planes[1].data, planes[2].data, ws_image_pixels(planes));
    return WS_OK;
}

ws_status ws_ground_picture_to_rgb(const ws_ground_picture *picture, ws_image *rgb)
{
    const ws_image *planes = picture->planes;
    WS_TRY(ws_image_reshape(rgb, planes->width, planes->height, 3, WS_U8));
    uint8_t *sample = rgb->data;
    for (size_t i = 0; i < ws_image_pixels(planes); i++) {
        float lightness = ws_image_sample(&planes[WS_LIGHTNESS], i);
        float redness = ws_image_sample(&planes[WS_REDNESS], i);
        float logs[3] = {lightness + redness / 2, lightness - redness / 2,
                         lightness - ws_image_sample(&planes[WS_YELLOWNESS], i)};
        for (int channel = 0; channel < 3; channel++) {
            float level = expf(logs[channel]) - DARK_LEVEL + 0.5f;
            *sample++ = (uint8_t)WS_CLAMP(level, 0, 255);
        }
    }
    return WS_OK;
}

void ws_ground_picture_release(ws_ground_picture *picture)
{
    for (int plane = 0; plane < WS_PLANE_COUNT; plane++)
        ws_image_release(&picture->planes[plane]);
    WS_RELEASE(&picture->corners);
}
