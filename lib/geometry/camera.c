#include "geometry/camera.h"

#include "base/numeric.h"

enum { NEWTON_STEPS = 40, FOLD_SAMPLES = 8 };
static const double CONVERGED = 1e-11;

/* The radius of the two radial models at `angle` from the axis, and its slope there. */
static double radius_at(const ws_camera *camera, double angle, double *slope)
{
    const double *k = camera->distortion, t = angle, s = t * t;
    if (camera->lens == WS_LENS_RADIAL_POLY) {
        *slope = k[0] + t * (2 * k[1] + t * (3 * k[2] + t * 4 * k[3]));
        return t * (k[0] + t * (k[1] + t * (k[2] + t * k[3])));
    }
    *slope = 1 + s * (3 * k[0] + s * (5 * k[1] + s * (7 * k[2] + s * 9 * k[3])));
    return t * (1 + s * (k[0] + s * (k[1] + s * (k[2] + s * k[3]))));
}

/* Past its first peak a polynomial describes no real lens, even where it rises again. */
static bool rises_all_the_way(const ws_camera *camera, double angle)
{
    double least = 1, slope;
    for (int i = 1; i <= FOLD_SAMPLES; i++) {
        radius_at(camera, angle * i / FOLD_SAMPLES, &slope);
        least = WS_MIN(least, slope);
    }
    return least > 0;
}

/* Newton's method inside a bracket. */
static bool angle_at(const ws_camera *camera, double radius, double *angle)
{
    const double LONGEST_STEP_RAD = 0.5;
    double low = 0, high = M_PI, slope;
    *angle = 0;
    for (int i = 0; i < NEWTON_STEPS; i++) {
        double missing = radius - radius_at(camera, *angle, &slope);
        if (slope > 0 && fabs(missing) < CONVERGED * slope)
            return rises_all_the_way(camera, *angle);
        if (slope > 0 && missing > 0)
            low = *angle;
        else
            high = *angle;
        double next = *angle + fmin(missing / slope, LONGEST_STEP_RAD);
        *angle = slope > 0 && next > low && next < high ? next : (low + high) / 2;
    }
    return false;
}

static ws_vec2 tilt_sensor(ws_vec2 p, double about_x, double about_y)
{
    ws_mat3 turn = ws_mat3_multiply(ws_rotation_from_vector((ws_vec3){0, -about_y, 0}),
                                    ws_rotation_from_vector((ws_vec3){-about_x, 0, 0}));
    ws_vec3 q = ws_mat3_apply(&turn, (ws_vec3){p.x, p.y, 1});
    return (ws_vec2){turn.m[2][2] * q.x / q.z - turn.m[0][2],
                     turn.m[2][2] * q.y / q.z - turn.m[1][2]};
}

static ws_vec2 distort(const double *k, ws_vec2 p)
{
    double s = ws_vec2_dot(p, p), cross = 2 * p.x * p.y;
    double gain =
        (1 + s * (k[0] + s * (k[1] + s * k[4]))) / (1 + s * (k[5] + s * (k[6] + s * k[7])));
    ws_vec2 q = {p.x * gain + k[2] * cross + k[3] * (s + 2 * p.x * p.x) + s * (k[8] + s * k[9]),
                 p.y * gain + k[3] * cross + k[2] * (s + 2 * p.y * p.y) + s * (k[10] + s * k[11])};
    return k[12] != 0 || k[13] != 0 ? tilt_sensor(q, k[12], k[13]) : q;
}

/* Far outside the image, distortion folds back, and would put points where they are not. */
static bool is_folded(const double *k, ws_vec2 p, ws_vec2 distorted)
{
    ws_vec2 outward = ws_vec2_sub(distort(k, ws_vec2_scale(p, 1.001)), distorted);
    if (ws_vec2_dot(outward, p) < 0 || ws_vec2_dot(distorted, p) < 0)
        return true;
    /* Further out still, it may have turned a second time. */
    double reach = 0;
    for (int i = 1; i <= FOLD_SAMPLES && ws_vec2_dot(p, p) > 1; i++) {
        double before = reach;
        reach = ws_vec2_dot(distort(k, ws_vec2_scale(p, (double)i / FOLD_SAMPLES)), p);
        if (reach < before)
            return true;
    }
    return false;
}

static bool undistort(const double *k, ws_vec2 target, ws_vec2 *p)
{
    const double H = 1e-7;
    *p = target;
    for (int i = 0; i < NEWTON_STEPS; i++) {
        ws_vec2 at = distort(k, *p), missing = ws_vec2_sub(target, at);
        if (ws_vec2_length(missing) < CONVERGED)
            return i == 0 || !is_folded(k, *p, at);
        ws_vec2 by_x = ws_vec2_sub(distort(k, (ws_vec2){p->x + H, p->y}), at);
        ws_vec2 by_y = ws_vec2_sub(distort(k, (ws_vec2){p->x, p->y + H}), at);
        double scale = H / ws_vec2_cross(by_x, by_y);
        p->x += ws_vec2_cross(missing, by_y) * scale;
        p->y += ws_vec2_cross(by_x, missing) * scale;
    }
    return false;
}

/* A pinhole is the unified model with xi = 0. */
static double xi_of(const ws_camera *camera)
{
    return camera->lens == WS_LENS_MEI ? camera->xi : 0;
}

static bool project_unified(const ws_camera *camera, ws_vec3 point, ws_vec2 *plane)
{
    double xi = xi_of(camera), range = ws_vec3_length(point);
    if (point.z <= (1e-9 - (xi > 1 ? 1 / xi : xi)) * range)
        return false;
    ws_vec2 ideal = {point.x / (point.z + xi * range), point.y / (point.z + xi * range)};
    *plane = distort(camera->distortion, ideal);
    return !is_folded(camera->distortion, ideal, *plane);
}

static bool unproject_unified(const ws_camera *camera, ws_vec2 plane, ws_vec3 *ray)
{
    ws_vec2 ideal;
    if (!undistort(camera->distortion, plane, &ideal))
        return false;
    double xi = xi_of(camera), s = ws_vec2_dot(ideal, ideal), root = 1 + (1 - xi * xi) * s;
    if (root < 0)
        return false;
    double scale = (xi + sqrt(root)) / (1 + s);
    *ray = (ws_vec3){ideal.x * scale, ideal.y * scale, scale - xi};
    return true;
}

static bool project_radial(const ws_camera *camera, ws_vec3 point, ws_vec2 *plane)
{
    double off_axis = sqrt(point.x * point.x + point.y * point.y), slope;
    double angle = atan2(off_axis, point.z), radius = radius_at(camera, angle, &slope);
    *plane = ws_vec2_scale((ws_vec2){point.x, point.y}, off_axis > 0 ? radius / off_axis : 0);
    return rises_all_the_way(camera, angle) && (off_axis > 0 || point.z > 0);
}

static bool unproject_radial(const ws_camera *camera, ws_vec2 plane, ws_vec3 *ray)
{
    double radius = ws_vec2_length(plane), angle;
    if (!angle_at(camera, radius, &angle))
        return false;
    double scale = radius > 0 ? sin(angle) / radius : 0;
    *ray = (ws_vec3){plane.x * scale, plane.y * scale, cos(angle)};
    return true;
}

bool ws_camera_project(const ws_camera *camera, ws_vec3 point, ws_vec2 *pixel)
{
    ws_vec2 plane = {0, 0};
    bool seen = true;
    if (camera->lens == WS_LENS_SPHERICAL)
        plane = (ws_vec2){atan2(point.x, hypot(point.y, point.z)), atan2(point.y, point.z)};
    else if (camera->lens == WS_LENS_PINHOLE || camera->lens == WS_LENS_MEI)
        seen = project_unified(camera, point, &plane);
    else
        seen = project_radial(camera, point, &plane);
    *pixel = (ws_vec2){camera->cx + camera->fx * plane.x, camera->cy + camera->fy * plane.y};
    return seen && isfinite(pixel->x + pixel->y);
}

bool ws_camera_unproject(const ws_camera *camera, ws_vec2 pixel, ws_vec3 *ray)
{
    ws_vec2 plane = {(pixel.x - camera->cx) / camera->fx, (pixel.y - camera->cy) / camera->fy};
    if (camera->lens == WS_LENS_PINHOLE || camera->lens == WS_LENS_MEI)
        return unproject_unified(camera, plane, ray);
    if (camera->lens != WS_LENS_SPHERICAL)
        return unproject_radial(camera, plane, ray);
    *ray = (ws_vec3){sin(plane.x), cos(plane.x) * sin(plane.y), cos(plane.x) * cos(plane.y)};
    return fabs(plane.x) <= M_PI / 2 && fabs(plane.y) <= M_PI;
}

bool ws_camera_is_ideal(const ws_camera *camera)
{
    for (int i = 0; i < WS_MAX_DISTORTION_TERMS; i++)
        if (camera->distortion[i] != 0)
            return false;
    return camera->lens == WS_LENS_PINHOLE;
}
