#include "detect/objects/box_fit.h"

#include "geometry/levenberg.h"
#include "image/bounds.h"

static const double NEAREST_M = 0.2, BORDER_PX = 1.5;
/* A 2D box is also off by this share of its size, as objects do not fill their 3D boxes' corners.
 */
static const double LOOSENESS = 0.02;
/* How far the road may be from the near road's plane. */
static const double ROAD_SIGMA_M = 0.15, ROAD_SIGMA_PER_M = 0.02;

/* Places are in units of the first depth, and sizes are logarithms of shares of the class's. */
enum { FORWARD, LEFT, BOTTOM, FIRST_SIZE, PARAMETERS = FIRST_SIZE + WS_SIZES };
enum { SIDES = 4, RESIDUALS = SIDES + WS_SIZES + 2, MAX_STEPS = 10 };

typedef struct {
    const ws_sighting *seen;
    ws_depth_belief belief;
    ws_pose camera_from_vehicle;
    double unit_m;
} problem;

static ws_vec2 heading_at(const ws_sighting *seen, ws_vec2 place)
{
    ws_vec3 camera = seen->view->vehicle_from_camera.translation;
    double yaw = atan2(place.y - camera.y, place.x - camera.x) - seen->alpha_rad - M_PI_2;
    return (ws_vec2){cos(yaw), sin(yaw)};
}

ws_upright_box ws_box_at_depth(const ws_sighting *seen, double depth_m)
{
    const ws_stereo_camera *camera = &seen->view->camera;
    const double *size = seen->kind->size_m;
    ws_box2d box = seen->pixels;
    ws_vec3 centre = ws_stereo_point(camera, (box.x1 + box.x2) / 2, (box.y1 + box.y2) / 2,
                                     ws_stereo_disparity(camera, depth_m));
    centre = ws_pose_apply(&seen->view->vehicle_from_camera, centre);
    ws_vec2 place = {centre.x, centre.y};
    return (ws_upright_box){
        place,          heading_at(seen, place),        size[WS_LENGTH],
        size[WS_WIDTH], centre.z - size[WS_HEIGHT] / 2, centre.z + size[WS_HEIGHT] / 2};
}

double ws_depth_by_size(const ws_sighting *seen)
{
    const double *size = seen->kind->size_m;
    double behind_m = (fabs(sin(seen->alpha_rad)) * size[WS_LENGTH] +
                       fabs(cos(seen->alpha_rad)) * size[WS_WIDTH]) /
                      2;
    return seen->view->camera.fy * size[WS_HEIGHT] / (seen->pixels.y2 - seen->pixels.y1) + behind_m;
}

double ws_depth_of_box(const ws_stereo_view *view, const ws_upright_box *box)
{
    ws_pose camera_from_vehicle = ws_pose_inverse(view->vehicle_from_camera);
    ws_vec3 centre = {box->centre.x, box->centre.y, (box->bottom_m + box->top_m) / 2};
    return ws_pose_apply(&camera_from_vehicle, centre).z;
}

static ws_upright_box box_of(const problem *fit, const double *parameters)
{
    double size[WS_SIZES], bottom_m = parameters[BOTTOM] * fit->unit_m;
    for (int i = 0; i < WS_SIZES; i++)
        size[i] = fit->seen->kind->size_m[i] * exp(parameters[FIRST_SIZE + i]);
    ws_vec2 place = {parameters[FORWARD] * fit->unit_m, parameters[LEFT] * fit->unit_m};
    return (ws_upright_box){place,    heading_at(fit->seen, place), size[WS_LENGTH], size[WS_WIDTH],
                            bottom_m, bottom_m + size[WS_HEIGHT]};
}

static ws_box2d project(const problem *fit, const ws_upright_box *box)
{
    ws_vec2 corners[4];
    ws_upright_box_footprint(box, corners);
    ws_box2d bounds = WS_EMPTY_BOUNDS;
    for (int i = 0; i < 8; i++) {
        ws_vec3 corner = {corners[i / 2].x, corners[i / 2].y, i % 2 ? box->top_m : box->bottom_m};
        corner = ws_pose_apply(&fit->camera_from_vehicle, corner);
        corner.z = WS_MAX(corner.z, NEAREST_M);
        ws_bounds_add(&bounds, ws_stereo_pixel(&fit->seen->view->camera, corner));
    }
    return bounds;
}

static void measure_misfits(const void *context, const double *parameters, double *misfits)
{
    const problem *fit = context;
    const ws_sighting *seen = fit->seen;
    const ws_image *image = seen->view->disparity;
    ws_upright_box box = box_of(fit, parameters);
    ws_box2d given = seen->pixels, made = project(fit, &box);
    const double beyond[SIDES] = {given.x1 - made.x1, given.y1 - made.y1, made.x2 - given.x2,
                                  made.y2 - given.y2};
    const double margin[SIDES] = {given.x1, given.y1, image->width - 1 - given.x2,
                                  image->height - 1 - given.y2};
    for (int i = 0; i < SIDES; i++) {
        double size_px = i % 2 ? given.y2 - given.y1 : given.x2 - given.x1;
        double off_px = margin[i] < BORDER_PX ? WS_MIN(beyond[i], 0) : beyond[i];
        *misfits++ = off_px / (seen->config->box_noise_px + LOOSENESS * size_px);
    }
    for (int i = 0; i < WS_SIZES; i++)
        *misfits++ = parameters[FIRST_SIZE + i] / seen->kind->spread[i];
    *misfits++ = (ws_depth_of_box(seen->view, &box) - fit->belief.depth_m) / fit->belief.sigma_m;
    bool has_road = seen->view->vehicle_from_camera.translation.z > 0;
    *misfits = has_road ? box.bottom_m / (ROAD_SIGMA_M + ROAD_SIGMA_PER_M * fit->unit_m) : 0;
}

double ws_fit_box(const ws_sighting *seen, ws_depth_belief belief, ws_upright_box *box)
{
    const double *usual = seen->kind->size_m;
    const problem fit = {seen, belief, ws_pose_inverse(seen->view->vehicle_from_camera),
                         fmax(belief.depth_m, 1)};
    double parameters[PARAMETERS] = {
        [FORWARD] = box->centre.x / fit.unit_m,
        [LEFT] = box->centre.y / fit.unit_m,
        [BOTTOM] = box->bottom_m / fit.unit_m,
        [FIRST_SIZE + WS_HEIGHT] = log((box->top_m - box->bottom_m) / usual[WS_HEIGHT]),
        [FIRST_SIZE + WS_WIDTH] = log(box->width_m / usual[WS_WIDTH]),
        [FIRST_SIZE + WS_LENGTH] = log(box->length_m / usual[WS_LENGTH]),
    };
    double cost = ws_levenberg_solve(
        &(ws_levenberg_problem){PARAMETERS, RESIDUALS, MAX_STEPS, measure_misfits, &fit},
        parameters);
    *box = box_of(&fit, parameters);
    return cost;
}
