#include "synth/shading.h"

#include "synth/world.h"

/* The contrast of a material's noise at three scales, and its joints. */
typedef struct {
    double fine, medium, coarse;
    double block_u_m, block_v_m, joint_m, joint_gain;
} pattern;

static const pattern PATTERNS[WS_MATERIAL_COUNT] = {
    [WS_MATERIAL_ROAD] = {0.2, 0.13, 0.05, 0, 0, 0, 0},
    [WS_MATERIAL_CURBSTONE] = {0.1, 0.1, 0.05, 1, 0, 0.015, -0.6},
    [WS_MATERIAL_PAVING] = {0.1, 0.12, 0.06, 0.6, 0.4, 0.012, -0.55},
    [WS_MATERIAL_GRASS] = {0.3, 0.3, 0.12, 0, 0, 0, 0},
    [WS_MATERIAL_BRICK] = {0.1, 0.18, 0.08, 0.45, 0.16, 0.018, 0.6},
    [WS_MATERIAL_FACADE] = {0, 0.06, 0.05, 0, 0, 0, 0},
    [WS_MATERIAL_FOLIAGE] = {0.15, 0.5, 0.2, 0, 0, 0, 0},
    [WS_MATERIAL_METAL] = {0, 0.07, 0.05, 0, 0, 0, 0},
    [WS_MATERIAL_LEAF] = {0.2, 0, 0, 0, 0, 0, 0},
};

/* No two scales repeat together, which would give stereo false matches. */
static const double FINE_PER_M = 263, MEDIUM_PER_M = 31, COARSE_PER_M = 2.9;

static double noise_gain(const pattern *kind, const ws_noise *noise, const ws_footprint *at)
{
    const double FINE_VISIBLE_M2 = 0.008;
    double gain = 1 + kind->medium * ws_noise_at(noise, at, MEDIUM_PER_M) +
                  kind->coarse * ws_noise_at(noise, at, COARSE_PER_M);
    double fine = kind->fine * (1 - at->u_size * at->v_size / FINE_VISIBLE_M2);
    if (fine > 0)
        gain += fine * ws_noise_at(noise, at, FINE_PER_M);
    return WS_MAX(gain, 0.1);
}

static double joint_gain(const pattern *kind, const ws_footprint *at)
{
    if (kind->block_u_m == 0)
        return 1;
    double u = at->u, cover = 0;
    if (kind->block_v_m > 0) {
        cover = ws_bands_cover(at->v, at->v_size, kind->block_v_m, kind->joint_m);
        u += floor(at->v / kind->block_v_m) * kind->block_u_m / 2;
    }
    cover += (1 - cover) * ws_bands_cover(u, at->u_size, kind->block_u_m, kind->joint_m);
    return 1 + kind->joint_gain * cover;
}

static ws_tint with_windows(ws_tint wall, const ws_footprint *at)
{
    const ws_tint FRAME = {0.7, 0.7, 0.68}, PANE = {0.04, 0.06, 0.09};
    const double BAY_M = 2.6, STOREY_M = 2.9;
    double frame = ws_bands_cover(at->u - 0.7, at->u_size, BAY_M, 1.2) *
                   ws_bands_cover(at->v - 0.9, at->v_size, STOREY_M, 1.5);
    double pane = ws_bands_cover(at->u - 0.8, at->u_size, BAY_M, 1) *
                  ws_bands_cover(at->v - 1, at->v_size, STOREY_M, 1.3);
    return ws_tint_mix(ws_tint_mix(wall, FRAME, frame), PANE, pane);
}

static ws_tint surface_tint(const ws_shading *shading, const ws_finish *finish,
                            const ws_footprint *at)
{
    const pattern *kind = &PATTERNS[finish->material];
    ws_tint tint = finish->tint;
    if (finish->material == WS_MATERIAL_ROAD)
        tint = ws_paint_over(&shading->scene->paint, shading->noise, at, tint);
    else if (finish->material == WS_MATERIAL_FACADE)
        tint = with_windows(tint, at);
    return ws_vec3_scale(tint, noise_gain(kind, shading->noise, at) * joint_gain(kind, at));
}

static ws_vec2 texture_position(const ws_face *face, ws_vec3 point)
{
    ws_vec3 offset = ws_vec3_sub(point, face->corners[0]);
    return (ws_vec2){face->uv.x + ws_vec3_dot(offset, face->u_axis),
                     face->uv.y + ws_vec3_dot(offset, face->v_axis)};
}

static ws_footprint footprint_of(const ws_sight *sight, ws_vec3 point)
{
    const double SMALLEST_M = 1e-5;
    const ws_face *face = sight->face;
    /* A neighbouring ray meets the face's plane sooner or later than this one. */
    double per_slant = 1 / ws_vec3_dot(face->normal, sight->ray);
    ws_vec3 step_x = ws_vec3_sub(
        sight->by_x, ws_vec3_scale(sight->ray, ws_vec3_dot(face->normal, sight->by_x) * per_slant));
    ws_vec3 step_y = ws_vec3_sub(
        sight->by_y, ws_vec3_scale(sight->ray, ws_vec3_dot(face->normal, sight->by_y) * per_slant));
    double u_size = ws_vec2_length(
        (ws_vec2){ws_vec3_dot(step_x, face->u_axis), ws_vec3_dot(step_y, face->u_axis)});
    double v_size = ws_vec2_length(
        (ws_vec2){ws_vec3_dot(step_x, face->v_axis), ws_vec3_dot(step_y, face->v_axis)});
    ws_vec2 at = texture_position(face, point);
    return (ws_footprint){at.x, at.y, u_size * sight->distance + SMALLEST_M,
                          v_size * sight->distance + SMALLEST_M};
}

/* How far a point of the ray is over the hole's floor. */
static double clearance(const ws_road_patch *hole, const ws_sight *sight, double distance)
{
    ws_vec3 point = ws_vec3_scale(sight->ray, distance);
    double over_lid = ws_vec3_dot(ws_vec3_sub(point, sight->face->corners[0]), sight->face->normal);
    return over_lid + WS_POTHOLE_LID_M +
           ws_pothole_depth(hole, texture_position(sight->face, point));
}

/* Steps along the ray to the floor, and halves the last step. Returns the depth there. */
static double descend(const ws_road_patch *hole, ws_sight *sight, ws_vec3 *normal)
{
    enum { STEPS = 16, HALVINGS = 10 };
    const double SLOPE_STEP_M = 0.003;
    const ws_face *lid = sight->face;
    double per_metre_down = -1 / ws_vec3_dot(lid->normal, sight->ray);
    double step = hole->height_m * per_metre_down / STEPS;
    double distance = sight->distance + WS_POTHOLE_LID_M * per_metre_down;
    for (int i = 0; i < STEPS && clearance(hole, sight, distance + step) > 0; i++)
        distance += step;
    for (int i = 0; i < HALVINGS; i++) {
        step /= 2;
        if (clearance(hole, sight, distance + step) > 0)
            distance += step;
    }
    sight->distance = distance;
    ws_vec2 at = texture_position(lid, ws_vec3_scale(sight->ray, distance));
    double depth = ws_pothole_depth(hole, at);
    double by_u = ws_pothole_depth(hole, (ws_vec2){at.x + SLOPE_STEP_M, at.y}) - depth;
    double by_v = ws_pothole_depth(hole, (ws_vec2){at.x, at.y + SLOPE_STEP_M}) - depth;
    ws_vec3 tilt = ws_vec3_add(ws_vec3_scale(lid->u_axis, by_u), ws_vec3_scale(lid->v_axis, by_v));
    *normal = ws_vec3_unit(ws_vec3_add(ws_vec3_scale(lid->normal, SLOPE_STEP_M), tilt));
    return depth;
}

/* The share of the sun that reaches a point. Some comes through the crowns of trees. */
static double sunshine(const ws_shading *shading, const ws_shadows *shadows, ws_vec3 point,
                       double blur_m)
{
    const double GAPS_PER_M = 14;
    ws_vec3 place = ws_mat3_apply(&shading->sun_view, point);
    ws_shade shade = ws_shadows_at(shadows, place, blur_m);
    if (shade.leafy == 0)
        return 1 - shade.solid;
    ws_footprint at = {place.x - shading->sun_origin.x, place.y - shading->sun_origin.y, blur_m,
                       blur_m};
    double leaves = shade.leafy * (2.2 + ws_noise_at(shading->noise, &at, GAPS_PER_M)) - 0.5;
    return (1 - shade.solid) * (1 - WS_CLAMP(leaves, 0.0, 1.0));
}

ws_tint ws_shade_sight(const ws_shading *shading, const ws_shadows *shadows, ws_sight *sight)
{
    const double HOLE_DARKENING = 0.25, UPRIGHT_DARKENING = 0.25;
    const ws_conditions *conditions = &shading->scene->conditions;
    const ws_face *face = sight->face;
    if (!face)
        return ws_conditions_sky(conditions, ws_vec3_dot(sight->ray, shading->up));
    ws_vec3 normal = face->normal;
    /* What is sunk or upright sees less of the sky. */
    double open = 1 - UPRIGHT_DARKENING * (1 - ws_vec3_dot(normal, shading->up));
    if (face->pothole) {
        const ws_road_patch *hole = &shading->scene->potholes[face->pothole - 1];
        open -= HOLE_DARKENING * descend(hole, sight, &normal) / hole->height_m;
    }
    ws_vec3 point = ws_vec3_scale(sight->ray, sight->distance);
    ws_footprint at = footprint_of(sight, point);
    double sunlit = ws_vec3_dot(normal, shading->to_sun);
    if (sunlit <= 0)
        sunlit = 0;
    else if (shadows->count > 0)
        sunlit *= sunshine(shading, shadows, point, (at.u_size + at.v_size) / 2);
    ws_tint tint = ws_vec3_scale(surface_tint(shading, &face->finish, &at), open);
    return ws_conditions_shade(conditions, tint, point, normal, sunlit);
}
