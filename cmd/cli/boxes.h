/* What the commands that give boxes share. */
#ifndef CLI_BOXES_H
#define CLI_BOXES_H

#include "cli/frame.h"
#include "detect/identities/identities.h"
#include "geometry/upright_box.h"

/* All zeros is a fresh one. */
typedef struct {
    ws_polyline places; /* of this frame's objects on the ground; the caller adds them */
    ws_identities identities;
} cli_numbering;

/* Gives each of the places an id, its object's in a sequence, and empties them. */
ws_status cli_numbering_update(cli_numbering *numbering, const cli_frame *frame);
void cli_numbering_release(cli_numbering *numbering);

static inline long cli_numbering_id(const cli_numbering *numbering, size_t index)
{
    return numbering->identities.known.items[index].id;
}

/* A box in the camera frame as records give it: for KITTI, in its labels' reference camera. */
ws_box3d cli_box_for_record(const cli_frame *frame, ws_box3d box);

/* The same for a box in the vehicle frame of the stereo view. */
ws_box3d cli_view_box_for_record(const cli_frame *frame, const ws_upright_box *box);

/* Between boxes in the input image and in the rectified view. */
ws_box2d cli_box_in_input(const cli_frame *frame, ws_box2d rectified);
ws_box2d cli_box_in_view(const cli_frame *frame, ws_box2d input);
/* False if the lens sends no ray there that the rectified camera sees. */
bool cli_view_pixel(const cli_frame *frame, ws_vec2 input, ws_vec2 *rectified);

#endif
