/* Vectors, rotations and rigid poses, and the conventions of the whole library.
 *
 *   camera frame    x right, y down, z along the optical axis
 *   vehicle frame   x forward, y left, z up, origin on the road
 *
 * A pose is named by both its frames: `a_from_b` takes coordinates in b to coordinates in a, and
 * a_from_c = ws_pose_compose(a_from_b, b_from_c). Lengths are metres. */
#ifndef WS_GEOMETRY_POSE_H
#define WS_GEOMETRY_POSE_H

#include <math.h>
#include <stdbool.h>

#include "base/memory.h"

typedef struct {
    double x, y, z;
} ws_vec3;

typedef WS_ARRAY(ws_vec3) ws_polyline3;

typedef struct {
    double m[3][3]; /* by rows */
} ws_mat3;

typedef struct {
    ws_mat3 rotation;
    ws_vec3 translation;
} ws_pose;

/* A pose as files spell it: Rz(yaw) Ry(pitch) Rx(roll) in the vehicle's axes. Positive yaw turns
 * left, positive pitch looks down, and positive roll lowers the right side. */
typedef struct {
    double x, y, z, roll_deg, pitch_deg, yaw_deg;
} ws_placement;

/* An object's box in the camera frame. At rotation_y 0 it faces +x, as in KITTI. */
typedef struct {
    ws_vec3 centre;
    double height, width, length;
    double rotation_y_rad, alpha_rad;
} ws_box3d;

extern const ws_pose WS_POSE_IDENTITY;

static inline ws_vec3 ws_vec3_add(ws_vec3 a, ws_vec3 b)
{
    return (ws_vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline ws_vec3 ws_vec3_sub(ws_vec3 a, ws_vec3 b)
{
    return (ws_vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline ws_vec3 ws_vec3_scale(ws_vec3 a, double factor)
{
    return (ws_vec3){a.x * factor, a.y * factor, a.z * factor};
}

static inline double ws_vec3_dot(ws_vec3 a, ws_vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline ws_vec3 ws_vec3_cross(ws_vec3 a, ws_vec3 b)
{
    return (ws_vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double ws_vec3_length(ws_vec3 a)
{
    return sqrt(ws_vec3_dot(a, a));
}

static inline ws_vec3 ws_vec3_unit(ws_vec3 a)
{
    return ws_vec3_scale(a, 1 / ws_vec3_length(a));
}

static inline ws_vec3 ws_mat3_apply(const ws_mat3 *matrix, ws_vec3 v)
{
    const double(*m)[3] = matrix->m;
    return (ws_vec3){m[0][0] * v.x + m[0][1] * v.y + m[0][2] * v.z,
                     m[1][0] * v.x + m[1][1] * v.y + m[1][2] * v.z,
                     m[2][0] * v.x + m[2][1] * v.y + m[2][2] * v.z};
}

static inline ws_vec3 ws_pose_apply(const ws_pose *pose, ws_vec3 point)
{
    return ws_vec3_add(ws_mat3_apply(&pose->rotation, point), pose->translation);
}

ws_mat3 ws_mat3_multiply(ws_mat3 a, ws_mat3 b);
ws_mat3 ws_mat3_transpose(ws_mat3 a);
/* To within the rounding of a file. A mirror is none. */
bool ws_is_rotation(ws_mat3 matrix);

/* A rotation about `axis_angle` by its length in radians, and back (Rodrigues). */
ws_mat3 ws_rotation_from_vector(ws_vec3 axis_angle);
ws_vec3 ws_rotation_to_vector(ws_mat3 rotation);
/* The quaternion need not be of unit length. */
ws_mat3 ws_rotation_from_quaternion(double x, double y, double z, double w);

ws_pose ws_pose_compose(ws_pose a_from_b, ws_pose b_from_c);
ws_pose ws_pose_inverse(ws_pose pose);
/* From twelve numbers, a 3x4 matrix by rows. */
ws_pose ws_pose_from_rows(const double *rows);

ws_pose ws_pose_from_placement(ws_placement placement);
ws_placement ws_placement_from_pose(ws_pose pose);

/* A mount is a camera's placement on the vehicle; with all angles 0 it looks straight ahead. */
ws_pose ws_vehicle_from_camera(ws_placement mount);
ws_placement ws_mount_from_pose(ws_pose vehicle_from_camera);

/* The bottom face's four corners in order around it, the front two first, then the top face's. */
void ws_box3d_corners(const ws_box3d *box, ws_vec3 corners[8]);

#endif
