/* Finds the vehicle's own body in a sequence of frames.
 *
 * As the vehicle moves, the grain of the road changes from frame to frame, and that of the body
 * does not; reflections in it are blurred. The body is the still region that joins the ground
 * under the vehicle. A solid lane line is still too, but moving road parts it from the body. */
#ifndef WS_GROUND_BODY_MASK_H
#define WS_GROUND_BODY_MASK_H

#include "ground/mono_view.h"

typedef struct ws_body_finder ws_body_finder;

ws_status ws_body_finder_create(ws_body_finder **finder);
void ws_body_finder_destroy(ws_body_finder *finder);
/* Forgets what it has seen; call it before a frame that does not follow the last. */
void ws_body_finder_restart(ws_body_finder *finder);

/* Learns from one more frame. `mask` is NULL until the vehicle has moved for some frames; then it
 * suits ws_mono_view's `body`, and is the finder's own. */
ws_status ws_body_finder_update(ws_body_finder *finder, const ws_mono_view *view,
                                const ws_image **mask);

#endif
