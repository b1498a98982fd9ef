/* objects: places road users on the ground, from their 2D boxes and a stereo pair. */
#include <ctype.h>

#include "cli/boxes.h"
#include "cli/command.h"
#include "detect/objects/placement.h"
#include "objects/boxes.h"

static const char *const PLACED_BY[] = {
    [WS_NOT_PLACED] = NULL,
    [WS_PLACED_BY_SIZE] = "size",
    [WS_PLACED_BY_STEREO] = "stereo",
};

static ws_placement_config config;
static WS_ARRAY(ws_road_user) users;
static cli_numbering numbering;
static char *category;

static ws_status add_object(cli_frame *frame, const ws_label *given, const ws_road_user *user,
                            long id)
{
    WS_TRY(ws_format(&category, "%s", given->category));
    for (char *c = category; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    bool oriented = !isnan(given->alpha_rad), placed = user->placed != WS_NOT_PLACED;
    ws_box3d solid = placed ? cli_view_box_for_record(frame, &user->box) : (ws_box3d){0};
    const ws_label_draft draft = {
        .category = category,
        .id = id,
        .score = isnan(given->score) ? 1 : given->score,
        .attributes = {WS_FLAG("oriented", oriented), WS_TEXT("placedBy", PLACED_BY[user->placed]),
                       WS_NUMBER("alpha", placed ? NAN : given->alpha_rad, 4)},
        .box2d = &given->box2d,
        .box3d = placed ? &solid : NULL,
    };
    return cli_frame_add_label(frame, &draft, NULL);
}

static ws_status place_objects(const cli_run *run, cli_frame *frame)
{
    (void)run;
    const ws_labels *boxes = boxes_of_frame();
    WS_TRY(WS_RESIZE(&users, boxes->count));
    for (size_t i = 0; i < boxes->count; i++) {
        const ws_label *given = &boxes->items[i];
        const ws_object_class *kind = ws_object_class_find(given->category);
        users.items[i] = (ws_road_user){
            .kind = kind ? kind : &WS_UNKNOWN_OBJECT,
            .pixels = cli_box_in_view(frame, given->box2d),
            .alpha_rad = given->alpha_rad,
        };
    }
    WS_TRY(ws_place_road_users(&config, &frame->view, users.items, users.count));
    for (size_t i = 0; i < users.count; i++)
        WS_TRY(WS_PUSH(&numbering.places, users.items[i].box.centre));
    WS_TRY(cli_numbering_update(&numbering, frame));
    for (size_t i = 0; i < users.count; i++)
        WS_TRY(
            add_object(frame, &boxes->items[i], &users.items[i], cli_numbering_id(&numbering, i)));
    return WS_OK;
}

/* A network's boxes are news even where there is no stereo pair to place them. */
static ws_status end_without_stereo(const cli_run *run, cli_frame *frame)
{
    (void)run;
    static bool warned;
    bool stereo = frame->has_rig && (frame->has_right || frame->has_disparity);
    if (stereo || !boxes_are_detected())
        return WS_OK;
    if (!warned)
        cli_message("%s: without a right image and a calibration, objects get only 2D boxes",
                    frame->entry.name);
    warned = true;
    const ws_labels *boxes = boxes_of_frame();
    for (size_t i = 0; i < boxes->count; i++)
        WS_TRY(add_object(frame, &boxes->items[i], &(ws_road_user){.placed = WS_NOT_PLACED},
                          (long)i + 1));
    return WS_END;
}

static void stop(void)
{
    WS_RELEASE(&users);
    cli_numbering_release(&numbering);
    free(category);
}

int main(int argc, char **argv)
{
    static const cli_stage STAGE = {
        .name = "objects",
        .settings = {NULL, "objects", ws_placement_config_fields, &config},
        .process = place_objects,
        .stop = stop,
    };
    static const cli_stage MONO_STAGE = {.process = end_without_stereo};
    static const cli_command COMMAND = {
        .name = "objects",
        .summary = "Places road users on the ground, from their 2D boxes and a stereo pair.",
        .stages = {&BOXES_STAGE, &MONO_STAGE, &cli_disparity_stage, &cli_mount_if_any_stage,
                   &STAGE},
    };
    return cli_run_command(&COMMAND, argc, argv);
}
