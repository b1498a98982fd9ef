#include "cli/stage_surface.h"

#include "ground/surface/rays.h"

static ws_surface_config config;
static ws_surface_builder *builder;
static const ws_surface *surface;
static ws_polyline pixels;

const ws_surface *cli_surface(void)
{
    return surface;
}

const ws_pose *cli_frame_motion(const cli_frame *frame)
{
    return frame->follows && frame->has_motion ? &frame->before_from_now : NULL;
}

static ws_label_draft draft_of(const ws_feature *feature)
{
    static const struct {
        const char *category, *relief, *type;
    } NAMES[] = {
        [WS_FEATURE_POTHOLE] = {"pothole", "depth", NULL},
        [WS_FEATURE_BUMP] = {"speed bump", "height", NULL},
        [WS_FEATURE_GROOVE] = {"lane groove", "depth", NULL},
        [WS_FEATURE_OBSTACLE_DELIMITER] = {"delimiter", "height", "obstacle"},
        [WS_FEATURE_RISING_DELIMITER] = {"delimiter", "height", "continuous"},
        [WS_FEATURE_FALLING_DELIMITER] = {"delimiter", "height", "continuous"},
    };
    const char *type = NAMES[feature->kind].type, *side = feature->left ? "left" : "right";
    return (ws_label_draft){
        .category = NAMES[feature->kind].category,
        .id = feature->id,
        .score = feature->score,
        .attributes = {WS_NUMBER(NAMES[feature->kind].relief, feature->relief_m, 4),
                       WS_NUMBER("area", feature->area_m2, 5),
                       WS_NUMBER("volume", feature->volume_m3, 7), WS_TEXT("kind", type),
                       WS_TEXT("side", type || feature->kind == WS_FEATURE_GROOVE ? side : NULL),
                       WS_NUMBER("age", feature->age, 0)},
        .poly2d = &pixels,
        .closed = !type,
        .poly3d = &feature->outline};
}

/* A bump that has passed below the image matters until the vehicle is on it. */
static bool is_in_view(const cli_frame *frame, const ws_feature *feature)
{
    if (feature->kind == WS_FEATURE_BUMP)
        return ws_feature_bounds(feature).x1 > frame->mount.x + frame->mount.z;
    for (size_t i = 0; i < feature->outline.count; i++)
        if (ws_view_shows(&frame->view, feature->outline.items[i]))
            return true;
    return false;
}

ws_status cli_frame_add_features(cli_frame *frame, const ws_features *features, double min_score)
{
    for (size_t i = 0; i < features->count; i++) {
        const ws_feature *feature = &features->items[i];
        if (feature->score < min_score || !is_in_view(frame, feature))
            continue;
        WS_TRY(cli_frame_project(frame, &feature->outline, &pixels));
        ws_label_draft draft = draft_of(feature);
        if (pixels.count > (draft.closed ? 2 : 1))
            WS_TRY(cli_frame_add_label(frame, &draft, NULL));
    }
    return WS_OK;
}

static ws_status start(const cli_run *run)
{
    (void)run;
    return ws_surface_builder_create(&config, &builder);
}

static ws_status build(const cli_run *run, cli_frame *frame)
{
    (void)run;
    return ws_surface_build(builder, &frame->view, cli_frame_motion(frame), &surface);
}

static void stop(void)
{
    ws_surface_builder_destroy(builder);
    WS_RELEASE(&pixels);
}

const cli_stage cli_surface_stage = {
    .name = "grid",
    .settings = {.section = "grid", .fields = ws_surface_config_fields, .config = &config},
    .start = start,
    .process = build,
    .stop = stop,
};
