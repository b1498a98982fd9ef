/* The light that comes back along one ray. Everything is in the camera frame. */
#ifndef WS_SYNTH_SHADING_H
#define WS_SYNTH_SHADING_H

#include "synth/scene.h"
#include "synth/shadows.h"

typedef struct {
    const ws_scene *scene;
    const ws_noise *noise;
    ws_vec3 up, to_sun;
    ws_mat3 sun_view;
    ws_vec3 sun_origin; /* the world's, in the sun's view: patterns of light stay on the ground */
} ws_shading;

typedef struct {
    ws_vec3 ray, by_x, by_y; /* and its change from pixel to pixel */
    const ws_face *face;     /* NULL for the sky */
    double distance;         /* along the ray */
} ws_sight;

/* Where the face is a pothole's lid, moves `distance` on to the hole's floor. */
ws_tint ws_shade_sight(const ws_shading *shading, const ws_shadows *shadows, ws_sight *sight);

#endif
