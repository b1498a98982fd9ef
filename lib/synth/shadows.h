/* Soft shadows of the sun. Each face that is turned away from it shades a prism. */
#ifndef WS_SYNTH_SHADOWS_H
#define WS_SYNTH_SHADOWS_H

#include "synth/mesh.h"

/* Places are given as the sun sees them: x and y across its rays, z towards it. */
typedef struct {
    ws_box2d bounds;
    ws_vec3 edges[4]; /* times (x, y, 1): the distance inside */
    ws_vec3 height;   /* times (x, y, 1): the face's z */
    bool leafy;
} ws_shadow;

typedef WS_ARRAY(ws_shadow) ws_shadows;

/* The share of the sun that solid things hide, and that crowns of trees do. */
typedef struct {
    double solid, leafy;
} ws_shade;

/* The rotation into the sun's view. `up` must not point at the sun. */
ws_mat3 ws_sun_view(ws_vec3 to_sun, ws_vec3 up);
ws_status ws_shadows_prepare(const ws_mesh *mesh, const ws_mat3 *sun_view, ws_shadows *shadows);
/* Keeps those that reach into the box. `kept` must have room for all. */
void ws_shadows_cull(const ws_shadows *shadows, ws_box2d box, ws_shadows *kept);
/* For a pixel that covers about `blur_m` of the surface at `place`. */
ws_shade ws_shadows_at(const ws_shadows *shadows, ws_vec3 place, double blur_m);

#endif
