/* Pictures of a scene through any lens, with exact depth.
 *
 * One ray goes through each pixel's centre, and four more where the pixel lies on an edge. */
#ifndef WS_SYNTH_RENDER_H
#define WS_SYNTH_RENDER_H

#include "base/threads.h"
#include "geometry/camera.h"
#include "synth/scene.h"

typedef struct ws_renderer ws_renderer;

typedef struct {
    const ws_scene *scene;
    double time_s;
    ws_pose world_from_camera;
    int camera_index; /* each camera of a rig has its own noise and drops */
} ws_shot;

/* The camera must have a size. The pool is borrowed. */
ws_status ws_renderer_create(const ws_camera *camera, ws_pool *pool, ws_renderer **renderer);
void ws_renderer_destroy(ws_renderer *renderer);

/* `depth` is z in the camera frame, and NaN for the sky. */
ws_status ws_renderer_draw(ws_renderer *renderer, const ws_shot *shot, ws_image *rgb,
                           ws_image *depth);
/* Whether the last picture shows this point of the camera frame, and where. Leaves hide nothing. */
bool ws_renderer_shows(ws_renderer *renderer, ws_vec3 point, double slack_m, ws_vec2 *pixel);

#endif
