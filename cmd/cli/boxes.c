#include "cli/boxes.h"

#include "image/bounds.h"

ws_status cli_numbering_update(cli_numbering *numbering, const cli_frame *frame)
{
    ws_polyline places = numbering->places;
    numbering->places.count = 0;
    return ws_identities_update(&numbering->identities, &places,
                                frame->follows ? frame->entry.index - frame->previous_index : 0);
}

void cli_numbering_release(cli_numbering *numbering)
{
    WS_RELEASE(&numbering->places);
    ws_identities_release(&numbering->identities);
}

ws_box3d cli_box_for_record(const cli_frame *frame, ws_box3d box)
{
    box.centre = ws_vec3_sub(box.centre, frame->rig.reference_offset);
    return box;
}

ws_box3d cli_view_box_for_record(const cli_frame *frame, const ws_upright_box *box)
{
    ws_pose camera_from_vehicle =
        ws_pose_compose((ws_pose){.rotation = frame->camera_from_rectified},
                        ws_pose_inverse(frame->view.vehicle_from_camera));
    return cli_box_for_record(frame, ws_upright_box_in_camera(box, &camera_from_vehicle));
}

bool cli_view_pixel(const cli_frame *frame, ws_vec2 input, ws_vec2 *rectified)
{
    ws_vec3 ray;
    if (!ws_camera_unproject(&frame->rig.camera, input, &ray))
        return false;
    ws_mat3 rectified_from_camera = ws_mat3_transpose(frame->camera_from_rectified);
    ray = ws_mat3_apply(&rectified_from_camera, ray);
    *rectified = ws_stereo_pixel(&frame->view.camera, ray);
    return ray.z > 0;
}

/* By the middles of the sides, which is where an object touches its box. */
static ws_box2d map_box(const cli_frame *frame, ws_box2d box,
                        bool (*map)(const cli_frame *frame, ws_vec2 from, ws_vec2 *to))
{
    if (!frame->rig.has_right)
        return box;
    double x = (box.x1 + box.x2) / 2, y = (box.y1 + box.y2) / 2;
    const ws_vec2 middles[] = {{box.x1, y}, {box.x2, y}, {x, box.y1}, {x, box.y2}};
    ws_box2d bounds = WS_EMPTY_BOUNDS;
    for (size_t i = 0; i < WS_COUNT_OF(middles); i++) {
        ws_vec2 mapped;
        if (map(frame, middles[i], &mapped))
            ws_bounds_add(&bounds, mapped);
    }
    return bounds.x1 <= bounds.x2 ? bounds : (ws_box2d){0};
}

ws_box2d cli_box_in_input(const cli_frame *frame, ws_box2d rectified)
{
    return map_box(frame, rectified, cli_frame_input_pixel);
}

ws_box2d cli_box_in_view(const cli_frame *frame, ws_box2d input)
{
    return map_box(frame, input, cli_view_pixel);
}
