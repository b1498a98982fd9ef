/* The camera's motion between two stereo frames, from the images alone.
 *
 * Corners of the earlier frame, placed by its disparity, are followed into the later left image,
 * starting from where the last motion would put them. RANSAC finds the motion that reprojects most
 * of them, so traffic does not count. Without a good guess, the search is repeated from its own
 * first answer.
 *
 * A rig whose cameras have turned a little reads every disparity too small or too large, so far
 * corners claim another step length than near ones (by a fifth in KITTI's sequence 01). That bias
 * is estimated along with the motion. */
#ifndef WS_GROUND_ODOMETRY_H
#define WS_GROUND_ODOMETRY_H

#include "ground/view.h"

typedef struct ws_odometer ws_odometer;

ws_status ws_odometer_create(ws_odometer **odometer);
void ws_odometer_destroy(ws_odometer *odometer);

/* Takes the next frame, `steps` frames after the last; 0 starts anew. Sets `measured`, and if so
 * the motion between the two camera frames. */
ws_status ws_odometer_update(ws_odometer *odometer, const ws_stereo_view *view, long steps,
                             ws_pose *now_from_before, bool *measured);

#endif
