#include "synth/mesh.h"

ws_status ws_mesh_add_face(ws_mesh *mesh, const ws_vec3 corners[4], ws_vec2 uv, ws_finish finish)
{
    const double LEAST_AREA_M2 = 1e-8;
    ws_vec3 normal =
        ws_vec3_cross(ws_vec3_sub(corners[2], corners[0]), ws_vec3_sub(corners[3], corners[1]));
    ws_vec3 along = ws_vec3_sub(corners[1], corners[0]);
    if (ws_vec3_length(normal) < LEAST_AREA_M2 || ws_vec3_length(along) == 0)
        return WS_OK;
    ws_face face = {.corners = {corners[0], corners[1], corners[2], corners[3]},
                    .normal = ws_vec3_unit(normal),
                    .u_axis = ws_vec3_unit(along),
                    .uv = uv,
                    .finish = finish};
    face.v_axis = ws_vec3_cross(face.normal, face.u_axis);
    return WS_PUSH(mesh, face);
}

static void place_rectangle(const ws_pose *pose, ws_box2d box, double z, ws_vec3 corners[4])
{
    corners[0] = ws_pose_apply(pose, (ws_vec3){box.x1, box.y1, z});
    corners[1] = ws_pose_apply(pose, (ws_vec3){box.x2, box.y1, z});
    corners[2] = ws_pose_apply(pose, (ws_vec3){box.x2, box.y2, z});
    corners[3] = ws_pose_apply(pose, (ws_vec3){box.x1, box.y2, z});
}

ws_status ws_mesh_add_block(ws_mesh *mesh, const ws_pose *world_from_block, ws_box2d bottom,
                            double low, ws_box2d top, double high, ws_finish finish)
{
    ws_vec3 under[4], over[4];
    place_rectangle(world_from_block, bottom, low, under);
    place_rectangle(world_from_block, top, high, over);
    for (int i = 0; i < 4; i++) {
        const ws_vec3 side[] = {under[i], under[(i + 1) % 4], over[(i + 1) % 4], over[i]};
        WS_TRY(ws_mesh_add_face(mesh, side, (ws_vec2){0, low}, finish));
    }
    const ws_vec3 underside[] = {under[3], under[2], under[1], under[0]};
    WS_TRY(ws_mesh_add_face(mesh, underside, (ws_vec2){0, 0}, finish));
    return ws_mesh_add_face(mesh, over, (ws_vec2){0, 0}, finish);
}

enum { BALL_MERIDIANS = 10, BALL_BANDS = 5 };

static ws_vec3 ball_corner(const ws_pose *pose, ws_vec3 radii, int meridian, int band)
{
    double longitude = 2 * M_PI * (meridian % BALL_MERIDIANS) / BALL_MERIDIANS;
    double from_bottom = M_PI * band / BALL_BANDS;
    double ring = band % BALL_BANDS ? sin(from_bottom) : 0;
    return ws_pose_apply(pose,
                         (ws_vec3){radii.x * ring * cos(longitude), radii.y * ring * sin(longitude),
                                   -radii.z * cos(from_bottom)});
}

ws_status ws_mesh_add_ball(ws_mesh *mesh, const ws_pose *world_from_ball, ws_vec3 radii,
                           ws_finish finish)
{
    for (int band = 0; band < BALL_BANDS; band++)
        for (int i = 0; i < BALL_MERIDIANS; i++) {
            const ws_vec3 corners[] = {ball_corner(world_from_ball, radii, i + 1, band),
                                       ball_corner(world_from_ball, radii, i + 1, band + 1),
                                       ball_corner(world_from_ball, radii, i, band + 1),
                                       ball_corner(world_from_ball, radii, i, band)};
            WS_TRY(ws_mesh_add_face(mesh, corners, (ws_vec2){band * radii.z, i * radii.x}, finish));
        }
    return WS_OK;
}

void ws_mesh_transform(ws_mesh *mesh, const ws_pose *new_from_old)
{
    for (size_t i = 0; i < mesh->count; i++) {
        ws_face *face = &mesh->items[i];
        for (int k = 0; k < 4; k++)
            face->corners[k] = ws_pose_apply(new_from_old, face->corners[k]);
        face->normal = ws_mat3_apply(&new_from_old->rotation, face->normal);
        face->u_axis = ws_mat3_apply(&new_from_old->rotation, face->u_axis);
        face->v_axis = ws_mat3_apply(&new_from_old->rotation, face->v_axis);
    }
}
