#include "synth/shadows.h"

#include "base/numeric.h"
#include "image/bounds.h"

static const double SUN_WIDTH_RAD = 0.01, WIDEST_PENUMBRA_M = 0.2, CROWN_FRINGE_M = 0.7;

ws_mat3 ws_sun_view(ws_vec3 to_sun, ws_vec3 up)
{
    ws_vec3 x = ws_vec3_unit(ws_vec3_cross(up, to_sun)), y = ws_vec3_cross(to_sun, x);
    return (ws_mat3){{{x.x, x.y, x.z}, {y.x, y.y, y.z}, {to_sun.x, to_sun.y, to_sun.z}}};
}

static ws_shadow shadow_of(const ws_face *face, const ws_mat3 *sun_view)
{
    ws_shadow shadow = {.bounds = WS_EMPTY_BOUNDS,
                        .leafy = face->finish.material == WS_MATERIAL_FOLIAGE};
    for (int i = 0; i < 4; i++) {
        ws_vec3 from = ws_mat3_apply(sun_view, face->corners[i]);
        ws_vec3 to = ws_mat3_apply(sun_view, face->corners[(i + 1) % 4]);
        double length = hypot(to.x - from.x, to.y - from.y);
        shadow.edges[i] = (ws_vec3){0, 0, INFINITY};
        if (length > 0) {
            ws_vec2 inward = {(to.y - from.y) / length, (from.x - to.x) / length};
            shadow.edges[i] = (ws_vec3){inward.x, inward.y, -inward.x * from.x - inward.y * from.y};
        }
        double margin = (shadow.leafy ? CROWN_FRINGE_M : WIDEST_PENUMBRA_M) / 2;
        ws_bounds_add(&shadow.bounds, (ws_vec2){from.x - margin, from.y - margin});
        ws_bounds_add(&shadow.bounds, (ws_vec2){from.x + margin, from.y + margin});
    }
    ws_vec3 normal = ws_mat3_apply(sun_view, face->normal);
    double offset = ws_vec3_dot(face->normal, face->corners[0]);
    shadow.height = ws_vec3_scale((ws_vec3){-normal.x, -normal.y, offset}, 1 / normal.z);
    return shadow;
}

ws_status ws_shadows_prepare(const ws_mesh *mesh, const ws_mat3 *sun_view, ws_shadows *shadows)
{
    const double EDGE_ON = 1e-3;
    shadows->count = 0;
    for (size_t i = 0; i < mesh->count; i++)
        if (ws_mat3_apply(sun_view, mesh->items[i].normal).z < -EDGE_ON)
            WS_TRY(WS_PUSH(shadows, shadow_of(&mesh->items[i], sun_view)));
    return WS_OK;
}

static bool apart(const ws_box2d *a, const ws_box2d *b)
{
    return a->x1 > b->x2 || a->x2 < b->x1 || a->y1 > b->y2 || a->y2 < b->y1;
}

static bool reaches(const ws_shadow *shadow, ws_box2d box)
{
    if (apart(&shadow->bounds, &box))
        return false;
    for (const ws_vec3 *edge = shadow->edges; edge < shadow->edges + 4; edge++) {
        ws_vec3 deepest = {edge->x > 0 ? box.x2 : box.x1, edge->y > 0 ? box.y2 : box.y1, 1};
        if (ws_vec3_dot(*edge, deepest) < -(shadow->leafy ? CROWN_FRINGE_M : WIDEST_PENUMBRA_M) / 2)
            return false;
    }
    return true;
}

void ws_shadows_cull(const ws_shadows *shadows, ws_box2d box, ws_shadows *kept)
{
    kept->count = 0;
    for (size_t i = 0; i < shadows->count; i++)
        if (reaches(&shadows->items[i], box))
            kept->items[kept->count++] = shadows->items[i];
}

ws_shade ws_shadows_at(const ws_shadows *shadows, ws_vec3 place, double blur_m)
{
    const ws_box2d spot = {place.x, place.y, place.x, place.y};
    const ws_vec3 flat = {place.x, place.y, 1};
    ws_shade shade = {0, 0};
    for (size_t i = 0; i < shadows->count && shade.solid < 1; i++) {
        const ws_shadow *shadow = &shadows->items[i];
        if (apart(&shadow->bounds, &spot))
            continue;
        double gap = ws_vec3_dot(shadow->height, flat) - place.z;
        if (gap <= 0)
            continue;
        double penumbra = WS_MIN(blur_m + SUN_WIDTH_RAD * gap, WIDEST_PENUMBRA_M);
        double sharpness = 1 / (shadow->leafy ? WS_MIN(gap / 4, CROWN_FRINGE_M) : penumbra);
        double cover = 1;
        for (int k = 0; k < 4 && cover > 0; k++) {
            double inside = 0.5 + ws_vec3_dot(shadow->edges[k], flat) * sharpness;
            cover *= WS_CLAMP(inside, 0.0, 1.0);
        }
        *(shadow->leafy ? &shade.leafy : &shade.solid) += cover;
    }
    return (ws_shade){WS_MIN(shade.solid, 1.0), WS_MIN(shade.leafy, 1.0)};
}
