#include "detect/objects/placement.h"

#include "base/numeric.h"
#include "detect/objects/surface.h"
#include "geometry/fit.h"
#include "image/bounds.h"

static const char *const METHODS[] = {"shape", "quartile", NULL};

#define FIELD(...) WS_CONFIG_FIELD(ws_placement_config, __VA_ARGS__)
const ws_config_field ws_placement_config_fields[] = {
    WS_CONFIG_CHOICE(ws_placement_config, method, WS_PLACE_BY_SHAPE, METHODS,
                     "fit a shape, or take the paper's first quartile"),
    FIELD(occlusion, true, 0, 1, "pass over the pixels of nearer objects"),
    FIELD(align, true, 0, 1, "tune the range by aligning the two images"),
    FIELD(box_noise_px, 1, 0.1, 50, "error of a 2D box's sides"),
    FIELD(noise_px, 0.25, 0.02, 5, "error of an object's disparity"),
    FIELD(offset_px, 0.5, 0, 5,
          "how far the calibration may leave all disparities off; 0 trusts it"),
    FIELD(shape_tolerance_m, 0.5, 0.05, 5, "how far a surface may lie from the coarse shape"),
    FIELD(ground_m, 0.15, 0, 1, "points this near the road's plane are the road's"),
    {0},
};

/* A pose's cost is its misfit less this many times the logarithm of its support. */
static const double SUPPORT_WEIGHT = 12, MIN_SUPPORT = 0.02;
/* With no viewpoint, what it costs to stand askew to the road. */
static const double ASKEW_COST = 4;
static const double SHAPE_SIGMA_M = 0.05, BORDER_GROWTH = 2;
/* Height, width and length together fix a range better than the height alone. */
static const double SIZE_SIGMA_PER_SPREAD = 0.65;
static const double TRIAL_QUANTILES[] = {0.9, 0.7, 0.5, 0.3, 0.1};

enum { MIN_SAMPLES = 6, ROUNDS = 3, TRIAL_HEADINGS = 8, GRID_CELLS = 7 };

typedef struct {
    ws_upright_box box;
    double alpha_rad, support, cost;
    double depth_m; /* by stereo alone */
} pose;

/* An object on its way to being placed. */
typedef struct {
    ws_road_user *user;
    ws_sighting seen;
    double depth_m; /* by stereo alone */
} candidate;

static double focal_baseline(const ws_sighting *seen)
{
    return seen->view->camera.fx * seen->view->camera.baseline_m;
}

static double sample_depth(const ws_sighting *seen, const ws_disparity_samples *samples,
                           double quantile)
{
    float disparities[WS_COUNT_OF(samples->items)];
    for (int i = 0; i < samples->count; i++)
        disparities[i] = samples->items[i].disparity;
    return focal_baseline(seen) / ws_quantile(disparities, (size_t)samples->count, quantile);
}

/* From the surface that the line of sight meets on to the centre, for the class's size. */
static double surface_to_centre_m(const ws_sighting *seen)
{
    const double *size = seen->kind->size_m;
    return fmin(size[WS_LENGTH] / fabs(sin(seen->alpha_rad)),
                size[WS_WIDTH] / fabs(cos(seen->alpha_rad))) /
           2;
}

static ws_upright_box place_by_quartile(const ws_sighting *seen,
                                        const ws_disparity_samples *samples)
{
    double surface_m = sample_depth(seen, samples, 0.75);
    ws_vec3 camera = seen->view->vehicle_from_camera.translation;
    double range_m =
        ws_vec2_distance(ws_box_at_depth(seen, surface_m).centre, (ws_vec2){camera.x, camera.y});
    return ws_box_at_depth(seen, surface_m * (1 + surface_to_centre_m(seen) / range_m));
}

/* What rectification leaves over grows towards the image's sides. */
static double border_factor(const ws_sighting *seen)
{
    double outwards = (seen->pixels.x1 + seen->pixels.x2) / seen->view->disparity->width - 1;
    return 1 + BORDER_GROWTH * ws_square(outwards);
}

static ws_depth_belief stereo_belief(const ws_sighting *seen, double depth_m)
{
    double sigma_px = seen->config->noise_px * border_factor(seen);
    return (ws_depth_belief){depth_m,
                             SHAPE_SIGMA_M + sigma_px * ws_square(depth_m) / focal_baseline(seen)};
}

/* Fits the box to the 2D box and its shape to the samples in turn, from a depth of its surface. */
static pose fit_from(const ws_sighting *seen, const ws_disparity_samples *samples, double surface_m)
{
    double depth_m = surface_m + surface_to_centre_m(seen);
    pose fitted = {.box = ws_box_at_depth(seen, depth_m), .alpha_rad = seen->alpha_rad};
    ws_fit_box(seen, stereo_belief(seen, depth_m), &fitted.box);
    for (int round = 0; round < ROUNDS; round++) {
        ws_surface_match match = ws_match_surface(seen, &fitted.box, samples);
        depth_m = ws_depth_of_box(seen->view, &fitted.box) + match.shift_m;
        fitted.support = match.support, fitted.depth_m = depth_m;
        fitted.cost = ws_fit_box(seen, stereo_belief(seen, depth_m), &fitted.box);
    }
    fitted.cost -= SUPPORT_WEIGHT * log(fitted.support + MIN_SUPPORT);
    return fitted;
}

/* The box may hold something in front of the object, or mostly background, so each distinct depth
 * in it is tried. */
static pose fit_shape(const ws_sighting *seen, const ws_disparity_samples *samples)
{
    pose best = {.cost = INFINITY};
    double tried_m = -INFINITY;
    for (size_t i = 0; i < WS_COUNT_OF(TRIAL_QUANTILES); i++) {
        double surface_m = sample_depth(seen, samples, TRIAL_QUANTILES[i]);
        if (surface_m < tried_m + seen->config->shape_tolerance_m)
            continue;
        tried_m = surface_m;
        pose fitted = fit_from(seen, samples, surface_m);
        if (fitted.cost < best.cost)
            best = fitted;
    }
    return best;
}

/* The viewpoint of an object in this box that heads as the vehicle does. */
static double alpha_along_road(const ws_sighting *seen)
{
    ws_vec3 camera = seen->view->vehicle_from_camera.translation;
    ws_vec2 place = ws_box_at_depth(seen, 1).centre;
    return atan2(place.y - camera.y, place.x - camera.x) - M_PI_2;
}

/* Headings that lead away from the camera stand for their opposites too. */
static pose fit_any_heading(ws_sighting seen, const ws_disparity_samples *samples)
{
    pose best = {.cost = INFINITY};
    double along_road = seen.alpha_rad;
    for (int i = 0; i < TRIAL_HEADINGS; i++) {
        seen.alpha_rad = along_road + remainder(i * M_PI / TRIAL_HEADINGS, M_PI);
        pose fitted = fit_shape(&seen, samples);
        fitted.cost += i ? ASKEW_COST : 0;
        if (fitted.cost < best.cost)
            best = fitted;
    }
    return best;
}

static bool place_by_shape(candidate *object, const ws_disparity_samples *samples)
{
    ws_sighting *seen = &object->seen;
    pose best =
        isnan(object->user->alpha_rad) ? fit_any_heading(*seen, samples) : fit_shape(seen, samples);
    if (best.support < MIN_SUPPORT)
        return false;
    seen->alpha_rad = best.alpha_rad;
    object->user->box = best.box;
    object->depth_m = best.depth_m;
    if (seen->config->align && seen->view->right)
        ws_align_surface(seen, &best.box, &object->depth_m);
    return true;
}

static ws_upright_box place_by_size(const ws_sighting *seen)
{
    double depth_m = ws_depth_by_size(seen);
    ws_upright_box box = ws_box_at_depth(seen, depth_m);
    ws_fit_box(seen, (ws_depth_belief){depth_m, depth_m}, &box);
    return box;
}

static void place(candidate *object, const ws_road_user *const *occluders, size_t occluder_count)
{
    ws_road_user *user = object->user;
    const ws_sighting *seen = &object->seen;
    bool by_quartile = seen->config->method == WS_PLACE_BY_QUARTILE;
    ws_box2d box = seen->pixels;
    double rim = by_quartile ? 1.0 / GRID_CELLS : 0;
    double rim_x = rim * (box.x2 - box.x1), rim_y = rim * (box.y2 - box.y1);
    ws_disparity_samples samples;
    ws_sample_disparities(
        seen, (ws_box2d){box.x1 + rim_x, box.y1 + rim_y, box.x2 - rim_x, box.y2 - rim_y}, occluders,
        seen->config->occlusion && !by_quartile ? occluder_count : 0, &samples);
    user->placed = WS_PLACED_BY_STEREO;
    if (samples.count >= MIN_SAMPLES && by_quartile) {
        user->box = place_by_quartile(seen, &samples);
    } else if (samples.count < MIN_SAMPLES || !place_by_shape(object, &samples)) {
        user->placed = WS_PLACED_BY_SIZE;
        user->box = place_by_size(seen);
    }
}

/* False if the box is outside the image. */
static bool sight(const ws_placement_config *config, const ws_stereo_view *view,
                  const ws_road_user *user, ws_sighting *seen)
{
    ws_box2d box = ws_bounds_clip(user->pixels, view->disparity->width, view->disparity->height);
    *seen = (ws_sighting){config, view, user->kind, box, 0};
    seen->alpha_rad = isnan(user->alpha_rad) ? alpha_along_road(seen) : user->alpha_rad;
    return box.x2 - box.x1 >= 1 && box.y2 - box.y1 >= 1;
}

/* What stands lower in the image is nearer. */
static int nearer_first(const void *a, const void *b)
{
    const ws_road_user *first = ((const candidate *)a)->user,
                       *second = ((const candidate *)b)->user;
    int order = ws_order(second->pixels.y2, first->pixels.y2);
    return order ? order : (first > second) - (first < second);
}

/* Among the candidates before `index`. Two boxes much alike are one object found twice. */
static size_t find_occluders(const candidate *objects, size_t index, const ws_road_user **occluders)
{
    const double SAME_OVERLAP = 0.7;
    size_t found = 0;
    for (size_t i = 0; i < index; i++) {
        double overlap = ws_box2d_overlap(objects[i].seen.pixels, objects[index].seen.pixels);
        if (objects[i].user->placed == WS_PLACED_BY_STEREO && overlap > 0 && overlap < SAME_OVERLAP)
            occluders[found++] = objects[i].user;
    }
    return found;
}

/* The disparity by which stereo falls short of what the objects' sizes call for. */
static double common_offset_px(const ws_placement_config *config, const candidate *objects,
                               size_t count)
{
    const double OUTLIER_SIGMAS = 4;
    double sum = 0, weights = 1 / ws_square(config->offset_px);
    for (const candidate *object = objects; object < objects + count; object++) {
        const ws_sighting *seen = &object->seen;
        if (object->user->placed != WS_PLACED_BY_STEREO)
            continue;
        ws_upright_box sized = place_by_size(seen);
        double measured = focal_baseline(seen) / object->depth_m, factor = border_factor(seen);
        double shortfall = focal_baseline(seen) / ws_depth_of_box(seen->view, &sized) - measured;
        double sigma = hypot(SIZE_SIGMA_PER_SPREAD * seen->kind->spread[WS_HEIGHT] * measured,
                             config->noise_px * factor);
        double weight =
            ws_tukey_weight(shortfall, OUTLIER_SIGMAS * hypot(sigma, config->offset_px * factor)) /
            ws_square(sigma);
        sum += weight > 0 ? weight * factor * shortfall : 0;
        weights += weight * factor * factor;
    }
    return sum / weights;
}

static void settle(const ws_placement_config *config, const candidate *objects, size_t count)
{
    double offset_px = common_offset_px(config, objects, count);
    for (const candidate *object = objects; object < objects + count; object++) {
        const ws_sighting *seen = &object->seen;
        if (object->user->placed != WS_PLACED_BY_STEREO)
            continue;
        double disparity = focal_baseline(seen) / object->depth_m;
        disparity = fmax(disparity + offset_px * border_factor(seen), disparity / 2);
        ws_fit_box(seen, stereo_belief(seen, focal_baseline(seen) / disparity), &object->user->box);
    }
}

ws_status ws_place_road_users(const ws_placement_config *config, const ws_stereo_view *view,
                              ws_road_user *users, size_t count)
{
    WS_TRY(ws_config_check(ws_placement_config_fields, config));
    candidate *objects;
    WS_TRY(WS_NEW(objects, count));
    const ws_road_user **occluders = ws_alloc(count, sizeof(ws_road_user *));
    size_t inside = 0;
    for (size_t i = 0; i < count && occluders; i++) {
        users[i].placed = WS_NOT_PLACED;
        objects[inside].user = &users[i];
        inside += sight(config, view, &users[i], &objects[inside].seen);
    }
    qsort(objects, inside, sizeof *objects, nearer_first);
    for (size_t i = 0; i < inside; i++)
        place(&objects[i], occluders, find_occluders(objects, i, occluders));
    if (config->method == WS_PLACE_BY_SHAPE)
        settle(config, objects, inside);
    ws_status status = occluders ? WS_OK : ws_fail_memory();
    free(objects);
    free(occluders);
    return status;
}
