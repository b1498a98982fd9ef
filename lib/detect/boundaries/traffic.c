#include "detect/boundaries/traffic.h"

#include "image/interpolate.h"

enum { GROUP = 12, HEIGHTS = 8, MIN_SPOTS = 24, SLIDES = 25 };
static const double SLIDE_STEP_M = 0.15, LEAST_SLIDE_M = 0.4;

/* A pixel on the face, placed in the earlier camera's frame. */
typedef struct {
    ws_vec3 point;
    float gray;
} spot;

typedef struct {
    spot spots[GROUP * HEIGHTS];
    int count;
    ws_vec3 direction;
} face;

static void add_spots(const ws_boundary_scene *scene, const ws_pose *before_from_vehicle,
                      const ws_station *station, face *seen)
{
    const double LOWEST_M = 0.3, HIGHEST_M = 1.6, ON_FACE_M = 0.7;
    const ws_stereo_view *view = scene->view;
    double top_m = station->height_m < HIGHEST_M ? station->height_m : HIGHEST_M;
    for (int i = 0; i < HEIGHTS; i++) {
        ws_vec3 aim = station->foot;
        aim.z += LOWEST_M + (top_m - LOWEST_M) * i / HEIGHTS;
        ws_vec2 pixel = ws_scene_pixel(scene, aim);
        if (!(pixel.x >= 0 && pixel.x < view->left->width && pixel.y >= 0 &&
              pixel.y < view->left->height))
            continue;
        int x = (int)pixel.x, y = (int)pixel.y;
        ws_vec3 point =
            ws_pose_apply(&view->vehicle_from_camera,
                          ws_stereo_point(&view->camera, x, y, ws_row_f32(view->disparity, y)[x]));
        if (fabs((point.x - aim.x) * station->normal.x + (point.y - aim.y) * station->normal.y) <
            ON_FACE_M)
            seen->spots[seen->count++] =
                (spot){ws_pose_apply(before_from_vehicle, point), ws_row_u8(view->left, y)[x]};
    }
}

/* The mean difference from the earlier image, had the face been `slide_m` further along. */
static double misfit(const ws_boundary_scene *scene, const ws_image *before, const face *seen,
                     double slide_m)
{
    double sum = 0;
    int count = 0;
    for (const spot *s = seen->spots; s < seen->spots + seen->count; s++) {
        ws_vec3 point = ws_vec3_add(s->point, ws_vec3_scale(seen->direction, slide_m));
        ws_vec2 pixel = ws_stereo_pixel(&scene->view->camera, point);
        if (point.z > 0 && pixel.x >= 0 && pixel.x < before->width && pixel.y >= 0 &&
            pixel.y < before->height) {
            sum += fabsf(ws_interpolate_u8(before, (float)pixel.x, (float)pixel.y, 0) - s->gray);
            count++;
        }
    }
    return count >= MIN_SPOTS ? sum / count : NAN;
}

static bool has_moved(const ws_boundary_scene *scene, const ws_image *before, const face *seen)
{
    const double NOISE_GRAYS = 1, CLEARLY_BETTER = 0.6;
    double still = INFINITY;
    for (int i = -2; i <= 2; i++) /* ego motion and depth are not exact */
        still = fmin(still, misfit(scene, before, seen, i * LEAST_SLIDE_M / 4));
    double to_beat = CLEARLY_BETTER * still - NOISE_GRAYS;
    for (int i = 0; i < 2 * SLIDES && to_beat > 0 && isfinite(to_beat); i++) {
        int steps = i >> 1;
        if (misfit(scene, before, seen, (i & 1 ? -1 : 1) * (LEAST_SLIDE_M + steps * SLIDE_STEP_M)) <
            to_beat)
            return true;
    }
    return false;
}

static void rule_out(ws_station *stations, size_t count)
{
    const float RULED_OUT = -10;
    for (size_t i = 0; i < count; i++)
        stations[i].log_odds = RULED_OUT;
}

void ws_rule_out_traffic(const ws_boundary_scene *scene, const ws_image *before,
                         const ws_pose *before_from_vehicle, ws_station *line, size_t count)
{
    size_t groups = (count + GROUP - 1) / GROUP, judged = 0, moved = 0;
    for (size_t g = 0; g < groups; g++) {
        size_t first = count * g / groups, end = count * (g + 1) / groups;
        face seen = {.count = 0};
        for (size_t i = first; i < end; i++)
            if (line[i].log_odds + line[i].hint_odds > 0)
                add_spots(scene, before_from_vehicle, &line[i], &seen);
        if (seen.count < MIN_SPOTS)
            continue;
        seen.direction =
            ws_mat3_apply(&before_from_vehicle->rotation,
                          ws_vec3_unit(ws_vec3_sub(line[end - 1].foot, line[first].foot)));
        judged++;
        if (has_moved(scene, before, &seen)) {
            rule_out(line + first, end - first);
            moved++;
        }
    }
    /* What is left of a line that mostly moved is too plain to tell, or at the image's edge. */
    if (2 * moved > judged)
        rule_out(line, count);
}
