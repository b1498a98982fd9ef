#include "synth/cast.h"

#include "base/numeric.h"

/* Faces overlap by this angle, so that no ray slips between two. */
static const float SEAM_RAD = 2e-7f;

static void store(ws_vec3 vector, float stored[3])
{
    stored[0] = (float)vector.x;
    stored[1] = (float)vector.y;
    stored[2] = (float)vector.z;
}

static ws_cone bounding_cone(const ws_face *face)
{
    ws_vec3 rays[4], sum = {0, 0, 0};
    for (int i = 0; i < 4; i++) {
        rays[i] = ws_vec3_unit(face->corners[i]);
        sum = ws_vec3_add(sum, rays[i]);
    }
    ws_cone cone = {ws_vec3_unit(sum), 0};
    for (int i = 0; i < 4; i++)
        cone.radius = fmax(cone.radius, ws_vec3_length(ws_vec3_sub(rays[i], cone.axis)));
    /* A cone wider than a half space does not hold what lies between its rays. */
    if (cone.radius >= M_SQRT2)
        cone.radius = 2;
    return cone;
}

ws_status ws_targets_prepare(const ws_mesh *mesh, ws_targets *targets)
{
    const double EDGE_ON_M = 1e-6;
    targets->count = 0;
    for (size_t i = 0; i < mesh->count; i++) {
        const ws_face *face = &mesh->items[i];
        double offset = ws_vec3_dot(face->normal, face->corners[0]);
        if (offset > -EDGE_ON_M)
            continue;
        ws_target target = {.bounds = bounding_cone(face), .face = (int)i};
        store(ws_vec3_scale(face->normal, 1 / offset), target.nearness);
        for (int k = 0; k < 4; k++) {
            ws_vec3 inward = ws_vec3_cross(face->corners[(k + 1) % 4], face->corners[k]);
            if (ws_vec3_length(inward) > 0)
                store(ws_vec3_unit(inward), target.edges[k]);
        }
        WS_TRY(WS_PUSH(targets, target));
    }
    return WS_OK;
}

static bool touches(const ws_target *target, ws_cone cone)
{
    ws_vec3 apart = ws_vec3_sub(target->bounds.axis, cone.axis);
    if (ws_vec3_dot(apart, apart) > ws_square(target->bounds.radius + cone.radius))
        return false;
    for (int k = 0; k < 4; k++) {
        const float *edge = target->edges[k];
        if (ws_vec3_dot((ws_vec3){edge[0], edge[1], edge[2]}, cone.axis) < -cone.radius)
            return false;
    }
    return true;
}

void ws_targets_cull(const ws_targets *targets, ws_cone cone, ws_targets *kept)
{
    kept->count = 0;
    for (size_t i = 0; i < targets->count; i++)
        if (touches(&targets->items[i], cone))
            kept->items[kept->count++] = targets->items[i];
}

/* Written without branches, for the compiler to vectorise. */
static void cast_at(ws_bundle *restrict bundle, const ws_target *restrict target)
{
    const float(*e)[3] = target->edges, *n = target->nearness;
    const int count = bundle->count, face = target->face;
    for (int i = 0; i < count; i++) {
        float x = bundle->x[i], y = bundle->y[i], z = bundle->z[i];
        float nearness = n[0] * x + n[1] * y + n[2] * z, before = bundle->nearness[i];
        int hit = (nearness > before) & (e[0][0] * x + e[0][1] * y + e[0][2] * z >= -SEAM_RAD) &
                  (e[1][0] * x + e[1][1] * y + e[1][2] * z >= -SEAM_RAD) &
                  (e[2][0] * x + e[2][1] * y + e[2][2] * z >= -SEAM_RAD) &
                  (e[3][0] * x + e[3][1] * y + e[3][2] * z >= -SEAM_RAD);
        bundle->nearness[i] = hit ? nearness : before;
        bundle->face[i] += -hit & (face - bundle->face[i]);
    }
}

void ws_bundle_cast(ws_bundle *bundle, const ws_targets *targets)
{
    for (int i = 0; i < bundle->count; i++) {
        bundle->nearness[i] = 0;
        bundle->face[i] = WS_NO_FACE;
    }
    for (size_t i = 0; i < targets->count; i++)
        cast_at(bundle, &targets->items[i]);
}
