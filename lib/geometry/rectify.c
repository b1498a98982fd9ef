#include "geometry/rectify.h"

#include <string.h>

#include "image/interpolate.h"

/* The sine of the least angle between the baseline and the direction of view. */
static const double MIN_SIDEWAYS = 0.2;
static const ws_vec3 FORWARD = {0, 0, 1};

static bool same_numbers(const double *a, const double *b, size_t count)
{
    return memcmp(a, b, count * sizeof *a) == 0;
}

static bool same_camera(const ws_camera *a, const ws_camera *b)
{
    return a->lens == b->lens && a->fx == b->fx && a->fy == b->fy && a->cx == b->cx &&
           a->cy == b->cy && a->xi == b->xi &&
           same_numbers(a->distortion, b->distortion, WS_MAX_DISTORTION_TERMS);
}

static bool same_pair(const ws_rig *a, const ws_rig *b)
{
    const ws_pose *first = &a->right_from_left, *second = &b->right_from_left;
    for (int row = 0; row < 3; row++)
        if (!same_numbers(first->rotation.m[row], second->rotation.m[row], 3))
            return false;
    return ws_vec3_length(ws_vec3_sub(first->translation, second->translation)) == 0 &&
           same_camera(&a->camera, &b->camera) && same_camera(&a->right, &b->right);
}

/* The x axis runs along the baseline, and the z axis as near as it can between both cameras'. */
static ws_status choose_axes(const ws_rig *rig, ws_rectifier *rectifier)
{
    ws_pose left_from_right = ws_pose_inverse(rig->right_from_left);
    ws_vec3 across = ws_vec3_unit(left_from_right.translation);
    /* Swapped cameras give negative disparities, rather than images that are upside down. */
    if (across.x < -fabs(across.y))
        across = ws_vec3_scale(across, -1);
    ws_vec3 ahead = ws_vec3_add(FORWARD, ws_mat3_apply(&left_from_right.rotation, FORWARD));
    ws_vec3 down = ws_vec3_cross(ws_vec3_scale(ahead, 0.5), across);
    if (!(ws_vec3_length(down) > MIN_SIDEWAYS))
        return ws_fail(WS_ERR_FORMAT, "cannot rectify cameras that are not side by side");
    down = ws_vec3_unit(down);
    ahead = ws_vec3_cross(across, down);
    ws_mat3 left = {
        {{across.x, down.x, ahead.x}, {across.y, down.y, ahead.y}, {across.z, down.z, ahead.z}}};
    rectifier->camera_from_rectified[WS_LEFT_VIEW] = left;
    rectifier->camera_from_rectified[WS_RIGHT_VIEW] =
        ws_mat3_multiply(rig->right_from_left.rotation, left);
    rectifier->camera.baseline_m = ws_vec3_length(left_from_right.translation);
    return WS_OK;
}

/* In pixels a radian, which is not fx for every lens model. 0 if the lens sees nothing. */
static double central_focal_length(const ws_camera *camera)
{
    const double angle = 1e-4;
    ws_vec2 centre, beside;
    if (!ws_camera_project(camera, FORWARD, &centre) ||
        !ws_camera_project(camera, (ws_vec3){angle, 0, 1}, &beside))
        return 0;
    return ws_vec2_distance(centre, beside) / angle;
}

/* Puts what the two images have in their middles, on average, in the middle of the views. */
static ws_status choose_camera(const ws_rig *rig, int width, int height, ws_rectifier *rectifier)
{
    ws_vec2 middle = {(width - 1) / 2.0, (height - 1) / 2.0}, centre = middle;
    double focal = central_focal_length(&rig->camera);
    for (int side = WS_LEFT_VIEW; side <= WS_RIGHT_VIEW; side++) {
        ws_vec3 ray = {0};
        bool seen = ws_camera_unproject(side ? &rig->right : &rig->camera, middle, &ray);
        ws_mat3 rectified_from_camera = ws_mat3_transpose(rectifier->camera_from_rectified[side]);
        ray = ws_mat3_apply(&rectified_from_camera, ray);
        if (!(seen && ray.z > 0 && focal > 0))
            return ws_fail(WS_ERR_FORMAT, "cannot rectify: the lenses have no view in common");
        centre = ws_vec2_sub(centre, ws_vec2_scale((ws_vec2){ray.x, ray.y}, focal / ray.z / 2));
    }
    rectifier->camera =
        (ws_stereo_camera){focal, focal, centre.x, centre.y, rectifier->camera.baseline_m, 0};
    return WS_OK;
}

/* A lens's polynomial can fold back into the image far outside the field it was fitted on. */
static bool moves_outwards(const ws_camera *lens, ws_vec3 ray, ws_vec2 pixel)
{
    ws_vec2 nearer, centre = {lens->cx, lens->cy};
    return ws_camera_project(lens, (ws_vec3){0.99 * ray.x, 0.99 * ray.y, ray.z}, &nearer) &&
           ws_vec2_distance(nearer, centre) <= ws_vec2_distance(pixel, centre) + 0.1;
}

static void trace_row(void *context, int index, int worker)
{
    (void)worker;
    ws_rectifier *rectifier = context;
    int side = index % 2, y = index / 2;
    const ws_camera *lens = side ? &rectifier->rig.right : &rectifier->rig.camera;
    const ws_stereo_camera *view = &rectifier->camera;
    const ws_image *sources = &rectifier->sources[side];
    float *source = ws_row_f32(sources, y);
    for (int x = 0; x < sources->width; x++, source += 2) {
        ws_vec3 ray = {(x - view->cx) / view->fx, (y - view->cy) / view->fy, 1};
        ray = ws_mat3_apply(&rectifier->camera_from_rectified[side], ray);
        ws_vec2 pixel;
        bool seen = ws_camera_project(lens, ray, &pixel) && pixel.x >= -0.5 && pixel.y >= -0.5 &&
                    pixel.x <= sources->width - 0.5 && pixel.y <= sources->height - 0.5 &&
                    moves_outwards(lens, ray, pixel);
        source[0] = seen ? (float)pixel.x : NAN;
        source[1] = seen ? (float)pixel.y : NAN;
    }
}

ws_status ws_rectifier_prepare(ws_rectifier *rectifier, const ws_rig *rig, int width, int height,
                               ws_pool *pool)
{
    if (rectifier->rig.has_right && same_pair(&rectifier->rig, rig) &&
        rectifier->sources[0].width == width && rectifier->sources[0].height == height)
        return WS_OK;
    rectifier->rig.has_right = false;
    WS_TRY(choose_axes(rig, rectifier));
    WS_TRY(choose_camera(rig, width, height, rectifier));
    for (int side = WS_LEFT_VIEW; side <= WS_RIGHT_VIEW; side++)
        WS_TRY(ws_image_reshape(&rectifier->sources[side], width, height, 2, WS_F32));
    rectifier->rig = *rig;
    ws_pool_run(pool, 2 * height, trace_row, rectifier);
    return WS_OK;
}

void ws_rectifier_release(ws_rectifier *rectifier)
{
    ws_image_release(&rectifier->sources[WS_LEFT_VIEW]);
    ws_image_release(&rectifier->sources[WS_RIGHT_VIEW]);
    rectifier->rig.has_right = false;
}

typedef struct {
    const ws_image *sources, *image;
    ws_image *rectified;
} resampling;

static void resample_row(void *context, int y, int worker)
{
    (void)worker;
    const resampling *job = context;
    /* A copy, which the compiler need not read again after each byte that is written. */
    const ws_image image = *job->image;
    const float *source = ws_row_f32(job->sources, y);
    uint8_t *row = ws_row_u8(job->rectified, y);
    for (int x = 0; x < image.width; x++, source += 2) {
        float rounding = ws_interpolate_u8(&image, source[0], source[1], 0) + 0.5f;
        row[x] = isnan(source[0]) ? 0 : (uint8_t)rounding;
    }
}

ws_status ws_rectify_image(const ws_rectifier *rectifier, ws_pair_side side, const ws_image *image,
                           ws_pool *pool, ws_image *rectified)
{
    WS_TRY(ws_image_reshape(rectified, image->width, image->height, 1, WS_U8));
    resampling job = {&rectifier->sources[side], image, rectified};
    ws_pool_run(pool, image->height, resample_row, &job);
    return WS_OK;
}

void ws_rectifier_mask(const ws_rectifier *rectifier, ws_image *disparity)
{
    for (int y = 0; y < disparity->height; y++) {
        const float *left = ws_row_f32(&rectifier->sources[WS_LEFT_VIEW], y);
        const float *right = ws_row_f32(&rectifier->sources[WS_RIGHT_VIEW], y);
        float *row = ws_row_f32(disparity, y), last = (float)(disparity->width - 1);
        for (size_t x = 0; x < (size_t)disparity->width; x++) {
            float partner = (float)x - row[x] + 0.5f;
            if (isnan(left[2 * x]) || isnan(right[2 * (size_t)WS_CLAMP(partner, 0.0f, last)]))
                row[x] = NAN;
        }
    }
}
