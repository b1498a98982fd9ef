#include "ground/trajectory.h"

#include "base/numeric.h"

static const double USUAL_FRAME_S = 0.1;

static double place_of(ws_instant at, bool by_frame)
{
    return by_frame ? at.frame : at.time_s;
}

/* Interpolated; false outside the samples. */
static bool velocity_at(const ws_trajectory *trajectory, double place, bool by_frame,
                        ws_velocity *velocity)
{
    const double SLACK = 2e-3; /* records round times to the millisecond */
    const ws_velocity *low = trajectory->velocities.items;
    const ws_velocity *high = low + trajectory->velocities.count - 1;
    if (!(place >= place_of(low->at, by_frame) - SLACK &&
          place <= place_of(high->at, by_frame) + SLACK))
        return false;
    while (high - low > 1) {
        const ws_velocity *middle = low + (high - low) / 2;
        *(place_of(middle->at, by_frame) <= place ? &low : &high) = middle;
    }
    double start = place_of(low->at, by_frame);
    double late = high > low ? (place - start) / (place_of(high->at, by_frame) - start) : 0;
    double early = 1 - late;
    *velocity = (ws_velocity){{NAN, early * low->at.time_s + late * high->at.time_s},
                              early * low->forward_m_s + late * high->forward_m_s,
                              early * low->leftward_m_s + late * high->leftward_m_s,
                              early * low->yaw_rad_s + late * high->yaw_rad_s};
    return true;
}

static bool integrate(const ws_trajectory *trajectory, ws_instant before, ws_instant now,
                      bool by_frame, ws_pose *before_from_now)
{
    enum { STEPS = 32 };
    double from = place_of(before, by_frame), to = place_of(now, by_frame);
    ws_velocity first, last;
    if (!velocity_at(trajectory, from, by_frame, &first) ||
        !velocity_at(trajectory, to, by_frame, &last))
        return false;
    double span_s = last.at.time_s - first.at.time_s;
    if (isnan(span_s))
        span_s = now.time_s - before.time_s;
    if (isnan(span_s)) {
        ws_notice("neither the frames nor the speeds have times; taking %g frames a second",
                  1 / USUAL_FRAME_S);
        span_s = (now.frame - before.frame) * USUAL_FRAME_S;
    }
    double step_s = span_s / STEPS, yaw = 0;
    ws_placement moved = {0};
    for (int i = 0; i < STEPS; i++) {
        ws_velocity v = first;
        velocity_at(trajectory, from + (to - from) * (i + 0.5) / STEPS, by_frame, &v);
        double heading = yaw + v.yaw_rad_s * step_s / 2;
        moved.x += (v.forward_m_s * cos(heading) - v.leftward_m_s * sin(heading)) * step_s;
        moved.y += (v.forward_m_s * sin(heading) + v.leftward_m_s * cos(heading)) * step_s;
        yaw += v.yaw_rad_s * step_s;
    }
    moved.yaw_deg = ws_degrees(yaw);
    *before_from_now = ws_pose_from_placement(moved);
    return true;
}

bool ws_trajectory_motion(const ws_trajectory *trajectory, ws_instant before, ws_instant now,
                          ws_placement mount_before, ws_placement mount_now,
                          ws_pose *before_from_now)
{
    if (trajectory->velocities.count)
        return integrate(trajectory, before, now, !isnan(trajectory->velocities.items[0].at.frame),
                         before_from_now);
    if (!(before.frame >= 0 && before.frame < now.frame &&
          now.frame < (double)trajectory->world_from_camera.count))
        return false;
    const ws_pose *poses = trajectory->world_from_camera.items;
    ws_pose of_camera =
        ws_pose_compose(ws_pose_inverse(poses[(size_t)before.frame]), poses[(size_t)now.frame]);
    *before_from_now = ws_vehicle_motion(of_camera, ws_vehicle_from_camera(mount_before),
                                         ws_vehicle_from_camera(mount_now));
    return true;
}

ws_pose ws_vehicle_motion(ws_pose of_camera, ws_pose vehicle_from_camera_before,
                          ws_pose vehicle_from_camera_now)
{
    return ws_pose_compose(ws_pose_compose(vehicle_from_camera_before, of_camera),
                           ws_pose_inverse(vehicle_from_camera_now));
}

void ws_trajectory_release(ws_trajectory *trajectory)
{
    WS_RELEASE(&trajectory->world_from_camera);
    WS_RELEASE(&trajectory->velocities);
}
