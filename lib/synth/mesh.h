/* The world as the renderer sees it: flat, convex faces of four corners. */
#ifndef WS_SYNTH_MESH_H
#define WS_SYNTH_MESH_H

#include <stdbool.h>

#include "geometry/pose.h"
#include "image/plane.h"

/* Linear red, green and blue in x, y and z: of light, or the share of it that is reflected. */
typedef ws_vec3 ws_tint;

static inline ws_tint ws_tint_mix(ws_tint a, ws_tint b, double along)
{
    return ws_vec3_add(a, ws_vec3_scale(ws_vec3_sub(b, a), along));
}

static inline ws_tint ws_tint_times(ws_tint a, ws_tint b)
{
    return (ws_tint){a.x * b.x, a.y * b.y, a.z * b.z};
}

typedef enum {
    WS_MATERIAL_ROAD,
    WS_MATERIAL_CURBSTONE,
    WS_MATERIAL_PAVING,
    WS_MATERIAL_GRASS,
    WS_MATERIAL_BRICK,
    WS_MATERIAL_FACADE,
    WS_MATERIAL_FOLIAGE,
    WS_MATERIAL_METAL,
    WS_MATERIAL_LEAF,
    WS_MATERIAL_COUNT,
} ws_material;

typedef struct {
    ws_material material;
    ws_tint tint;
} ws_finish;

typedef struct {
    ws_vec3 corners[4]; /* anticlockwise from outside; the last two may coincide */
    ws_vec3 normal, u_axis, v_axis;
    ws_vec2 uv; /* texture coordinates of the first corner, in metres; u runs towards the second */
    ws_finish finish;
    int pothole; /* from 1: the face is only a lid, under which rays go on into that hole */
} ws_face;

typedef WS_ARRAY(ws_face) ws_mesh;

/* A face without area is left out. */
ws_status ws_mesh_add_face(ws_mesh *mesh, const ws_vec3 corners[4], ws_vec2 uv, ws_finish finish);
/* A block between two level rectangles of x and y, at the heights `low` and `high`. */
ws_status ws_mesh_add_block(ws_mesh *mesh, const ws_pose *world_from_block, ws_box2d bottom,
                            double low, ws_box2d top, double high, ws_finish finish);
/* An ellipsoid with these half axes. */
ws_status ws_mesh_add_ball(ws_mesh *mesh, const ws_pose *world_from_ball, ws_vec3 radii,
                           ws_finish finish);
void ws_mesh_transform(ws_mesh *mesh, const ws_pose *new_from_old);

#endif
