#include "geometry/pose.h"

#include "base/numeric.h"

const ws_pose WS_POSE_IDENTITY = {{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, {0, 0, 0}};

static const ws_mat3 VEHICLE_AXES_FROM_CAMERA = {{{0, 0, 1}, {-1, 0, 0}, {0, -1, 0}}};

ws_mat3 ws_mat3_multiply(ws_mat3 a, ws_mat3 b)
{
    ws_mat3 product;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            product.m[i][j] = a.m[i][0] * b.m[0][j] + a.m[i][1] * b.m[1][j] + a.m[i][2] * b.m[2][j];
    return product;
}

ws_mat3 ws_mat3_transpose(ws_mat3 a)
{
    ws_mat3 transposed;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            transposed.m[i][j] = a.m[j][i];
    return transposed;
}

bool ws_is_rotation(ws_mat3 matrix)
{
    ws_mat3 square = ws_mat3_multiply(matrix, ws_mat3_transpose(matrix));
    for (int i = 0; i < 9; i++)
        if (!(fabs(square.m[i / 3][i % 3] - (i % 4 == 0)) < 0.02))
            return false;
    ws_vec3 rows[3];
    for (int i = 0; i < 3; i++)
        rows[i] = (ws_vec3){matrix.m[i][0], matrix.m[i][1], matrix.m[i][2]};
    return ws_vec3_dot(ws_vec3_cross(rows[0], rows[1]), rows[2]) > 0;
}

ws_mat3 ws_rotation_from_quaternion(double x, double y, double z, double w)
{
    double s = 2 / (x * x + y * y + z * z + w * w);
    return (ws_mat3){{{1 - s * (y * y + z * z), s * (x * y - z * w), s * (x * z + y * w)},
                      {s * (x * y + z * w), 1 - s * (x * x + z * z), s * (y * z - x * w)},
                      {s * (x * z - y * w), s * (y * z + x * w), 1 - s * (x * x + y * y)}}};
}

ws_mat3 ws_rotation_from_vector(ws_vec3 axis_angle)
{
    double angle = ws_vec3_length(axis_angle);
    ws_vec3 v = ws_vec3_scale(axis_angle, angle > 0 ? sin(angle / 2) / angle : 0);
    return ws_rotation_from_quaternion(v.x, v.y, v.z, cos(angle / 2));
}

ws_vec3 ws_rotation_to_vector(ws_mat3 rotation)
{
    /* Each row is the quaternion (x, y, z, w) times one of its parts; the largest is the safest. */
    double(*m)[3] = rotation.m;
    double trace = m[0][0] + m[1][1] + m[2][2];
    double x = m[2][1] - m[1][2], y = m[0][2] - m[2][0], z = m[1][0] - m[0][1];
    double xy = m[0][1] + m[1][0], xz = m[0][2] + m[2][0], yz = m[1][2] + m[2][1];
    const double rows[4][4] = {{1 + 2 * m[0][0] - trace, xy, xz, x},
                               {xy, 1 + 2 * m[1][1] - trace, yz, y},
                               {xz, yz, 1 + 2 * m[2][2] - trace, z},
                               {x, y, z, 1 + trace}};
    int best = 3;
    for (int i = 0; i < 3; i++)
        if (rows[i][i] > rows[best][best])
            best = i;
    const double *q = rows[best];
    ws_vec3 axis = {q[0], q[1], q[2]};
    double sine = ws_vec3_length(axis), angle = copysign(2 * atan2(sine, fabs(q[3])), q[3]);
    return ws_vec3_scale(axis, sine > 0 ? angle / sine : 0);
}

ws_pose ws_pose_compose(ws_pose a_from_b, ws_pose b_from_c)
{
    return (ws_pose){ws_mat3_multiply(a_from_b.rotation, b_from_c.rotation),
                     ws_pose_apply(&a_from_b, b_from_c.translation)};
}

ws_pose ws_pose_inverse(ws_pose pose)
{
    ws_mat3 back = ws_mat3_transpose(pose.rotation);
    return (ws_pose){back, ws_vec3_scale(ws_mat3_apply(&back, pose.translation), -1)};
}

ws_pose ws_pose_from_rows(const double *rows)
{
    ws_pose pose = {.translation = {rows[3], rows[7], rows[11]}};
    for (int i = 0; i < 9; i++)
        pose.rotation.m[i / 3][i % 3] = rows[i / 3 * 4 + i % 3];
    return pose;
}

ws_pose ws_pose_from_placement(ws_placement placement)
{
    ws_mat3 roll = ws_rotation_from_vector((ws_vec3){ws_radians(placement.roll_deg), 0, 0});
    ws_mat3 pitch = ws_rotation_from_vector((ws_vec3){0, ws_radians(placement.pitch_deg), 0});
    ws_mat3 yaw = ws_rotation_from_vector((ws_vec3){0, 0, ws_radians(placement.yaw_deg)});
    return (ws_pose){ws_mat3_multiply(yaw, ws_mat3_multiply(pitch, roll)),
                     {placement.x, placement.y, placement.z}};
}

ws_placement ws_placement_from_pose(ws_pose pose)
{
    double(*m)[3] = pose.rotation.m;
    double level = hypot(m[0][0], m[1][0]);
    /* Looking straight up or down, roll and yaw are one and the same turn. */
    double roll = level > 1e-9 ? atan2(m[2][1], m[2][2]) : 0;
    double yaw = level > 1e-9 ? atan2(m[1][0], m[0][0]) : atan2(-m[0][1], m[1][1]);
    ws_vec3 at = pose.translation;
    return (ws_placement){
        at.x, at.y, at.z, ws_degrees(roll), ws_degrees(atan2(-m[2][0], level)), ws_degrees(yaw)};
}

ws_pose ws_vehicle_from_camera(ws_placement mount)
{
    ws_pose pose = ws_pose_from_placement(mount);
    pose.rotation = ws_mat3_multiply(pose.rotation, VEHICLE_AXES_FROM_CAMERA);
    return pose;
}

ws_placement ws_mount_from_pose(ws_pose vehicle_from_camera)
{
    ws_pose pose = vehicle_from_camera;
    pose.rotation = ws_mat3_multiply(pose.rotation, ws_mat3_transpose(VEHICLE_AXES_FROM_CAMERA));
    return ws_placement_from_pose(pose);
}

void ws_box3d_corners(const ws_box3d *box, ws_vec3 corners[8])
{
    double cosine = cos(box->rotation_y_rad), sine = sin(box->rotation_y_rad);
    for (int i = 0; i < 8; i++) {
        double along = (i & 2 ? -0.5 : 0.5) * box->length;
        double across = ((i + 1) & 2 ? -0.5 : 0.5) * box->width;
        ws_vec3 offset = {along * cosine + across * sine, (i & 4 ? -0.5 : 0.5) * box->height,
                          across * cosine - along * sine};
        corners[i] = ws_vec3_add(box->centre, offset);
    }
}
