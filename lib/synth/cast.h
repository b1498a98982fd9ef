/* Which face each ray from the camera meets first.
 *
 * All rays start at one point, so a face is four planes through that point, and a test is four dot
 * products whatever the lens. Neighbouring rays are bounded by a cone, which few faces touch. */
#ifndef WS_SYNTH_CAST_H
#define WS_SYNTH_CAST_H

#include "synth/mesh.h"

/* The unit rays that lie within `radius` of the axis. */
typedef struct {
    ws_vec3 axis;
    double radius;
} ws_cone;

/* A face, prepared for rays from the origin. */
typedef struct {
    float edges[4][3]; /* unit normals, pointing inwards */
    float nearness[3]; /* times a ray: one over the distance along it */
    ws_cone bounds;
    int face;
} ws_target;

typedef WS_ARRAY(ws_target) ws_targets;

enum { WS_BUNDLE_SIZE = 1024, WS_NO_FACE = -1 };

typedef struct {
    int count;
    float x[WS_BUNDLE_SIZE], y[WS_BUNDLE_SIZE], z[WS_BUNDLE_SIZE];
    float nearness[WS_BUNDLE_SIZE]; /* 0 for a miss */
    int face[WS_BUNDLE_SIZE];
} ws_bundle;

static inline void ws_bundle_add(ws_bundle *bundle, ws_vec3 ray)
{
    int i = bundle->count++;
    bundle->x[i] = (float)ray.x;
    bundle->y[i] = (float)ray.y;
    bundle->z[i] = (float)ray.z;
}

static inline ws_vec3 ws_bundle_ray(const ws_bundle *bundle, int i)
{
    return (ws_vec3){bundle->x[i], bundle->y[i], bundle->z[i]};
}

/* Replaces `targets` with the faces that are turned towards the origin. */
ws_status ws_targets_prepare(const ws_mesh *mesh, ws_targets *targets);
/* Keeps those that may touch the cone. `kept` must have room for all. */
void ws_targets_cull(const ws_targets *targets, ws_cone cone, ws_targets *kept);
/* Sets each ray's `face` and `nearness`. */
void ws_bundle_cast(ws_bundle *bundle, const ws_targets *targets);

#endif
