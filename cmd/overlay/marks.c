/* How a label looks: its colour and its caption. */
#include <string.h>
#include <strings.h>

#include "base/random.h"
#include "scene.h"

typedef struct {
    const char *category;
    ws_color color;
    const char *title;   /* NULL for the category itself */
    const char *measure; /* the attribute, in metres, that the caption gives */
    enum { PLAIN, STREAK, AREA, NAMELESS } kind;
} style;

static const style STYLES[] = {
    {"road curb", {255, 196, 0, 255}, "curb", "height", PLAIN},
    {"barrier", {255, 84, 160, 255}, NULL, "height", PLAIN},
    {"delimiter", {190, 140, 255, 255}, NULL, "height", PLAIN},
    {"drivable area", {60, 220, 130, 255}, "", NULL, AREA},
    {"pothole", {255, 80, 70, 255}, NULL, "depth", PLAIN},
    {"speed bump", {255, 150, 40, 255}, "bump", "height", PLAIN},
    {"lane groove", {120, 160, 255, 255}, "groove", "depth", PLAIN},
    {"lane", {40, 225, 255, 255}, NULL, "offset", PLAIN},
    {"traffic light", {200, 200, 220, 255}, "light", NULL, PLAIN},
    {"satellite", {70, 255, 150, 255}, NULL, NULL, STREAK},
    {"plane", {255, 170, 50, 255}, NULL, NULL, STREAK},
    {"meteor", {255, 100, 230, 255}, NULL, NULL, STREAK},
    {"obstacle", {255, 128, 80, 255}, "", NULL, NAMELESS},
    {"car", {70, 180, 255, 255}, NULL, NULL, PLAIN},
    {"van", {90, 230, 220, 255}, NULL, NULL, PLAIN},
    {"truck", {160, 150, 255, 255}, NULL, NULL, PLAIN},
    {"pedestrian", {255, 110, 130, 255}, NULL, NULL, PLAIN},
    {"cyclist", {190, 240, 70, 255}, NULL, NULL, PLAIN},
};

static const style LIGHTS[] = {
    {"red", {255, 50, 50, 255}, NULL, NULL, PLAIN},
    {"yellow", {255, 215, 0, 255}, NULL, NULL, PLAIN},
    {"green", {30, 240, 90, 255}, NULL, NULL, PLAIN},
};

static const ws_color SPARE_COLORS[] = {
    {250, 210, 130, 255}, {150, 220, 170, 255}, {230, 160, 230, 255},
    {150, 200, 250, 255}, {220, 220, 110, 255}, {250, 170, 160, 255},
};
static const ws_color TRUTH = {255, 255, 255, 255}, IGNORED_TRUTH = {170, 170, 170, 170};
static const double MINOR_LANE_OPACITY = 0.55;

static const style *find(const style *styles, size_t count, const char *name)
{
    for (size_t i = 0; i < count && name; i++)
        if (strcasecmp(styles[i].category, name) == 0)
            return &styles[i];
    return NULL;
}

static style style_of(const ws_label *label)
{
    const char *category = label->category, *lit = ws_label_text(label, "trafficLightColor");
    const style *known = find(LIGHTS, WS_COUNT_OF(LIGHTS), lit);
    if (!known)
        known = find(STYLES, WS_COUNT_OF(STYLES), category);
    if (known)
        return *known;
    uint64_t hash = 0;
    for (const char *c = category; *c; c++)
        hash = ws_hash(hash + (uint8_t)*c);
    return (style){.category = category, .color = SPARE_COLORS[hash % WS_COUNT_OF(SPARE_COLORS)]};
}

static void add_length(mark *item, const char *lead, double metres)
{
    if (isnan(metres))
        return;
    size_t used = strlen(item->caption), room = sizeof item->caption - used;
    double size = fabs(metres);
    if (size < 1)
        snprintf(item->caption + used, room, "%s%.*f cm", used ? lead : "", size < 0.05,
                 metres * 100);
    else
        snprintf(item->caption + used, room, "%s%.1f m", used ? lead : "", metres);
}

static bool denies(const ws_label *label, const char *name)
{
    return ws_label_number(label, name) == 0;
}

static void write_caption(mark *item, style look)
{
    const ws_label *label = item->label;
    snprintf(item->caption, sizeof item->caption, "%.24s", look.title ? look.title : look.category);
    if (look.measure)
        add_length(item, " ", ws_label_number(label, look.measure));
    if (label->has_box3d)
        add_length(item, " ", hypot(label->box3d.centre.x, label->box3d.centre.z));
    else
        add_length(item, " at ", ws_label_number(label, "distance"));
}

static mark mark_of(const ws_label *label, bool truth)
{
    style look = style_of(label);
    mark item = {
        .label = label,
        .color = look.color,
        .truth = truth,
        .is_streak = look.kind == STREAK,
        .is_area = look.kind == AREA,
        .is_nameless = look.kind == NAMELESS,
        .opacity = 1,
        .oriented = !denies(label, "oriented"),
    };

    if (truth)
        item.color = label->ignored ? IGNORED_TRUTH : TRUTH;
    else if (denies(label, "principal"))
        item.opacity = MINOR_LANE_OPACITY;
    else
        write_caption(&item, look);
    return item;
}

ws_status scene_add_labels(scene *shown, const ws_labels *labels, bool truth)
{
    for (size_t i = 0; i < labels->count; i++)
        WS_TRY(WS_PUSH(&shown->marks, mark_of(&labels->items[i], truth)));
    return WS_OK;
}

void scene_box_corners(const scene *shown, const mark *item, ws_vec3 corners[8])
{
    ws_box3d box = item->label->box3d;
    if (isnan(box.centre.y)) /* only the footprint is known, so it is stood on the road */
        box.centre.y = shown->vehicle_from_camera.translation.z - box.height / 2;
    box.centre = ws_vec3_add(box.centre, shown->box_offset);
    ws_box3d_corners(&box, corners);
}
