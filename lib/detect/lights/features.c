/* A lamp as the forests see it. Distances are in its diameters and most values are relative to its
 * brightness, so that neither range nor exposure matters much. Changing anything here invalidates
 * every trained model. */
#include <assert.h>

#include "detect/lights/steps.h"

enum { SPOKES = 12 };

/* Between the centres of neighbouring lenses. */
static const float LENS_PITCH = 1.25f;
/* Added to divisors, so that noise in the dark is not magnified. */
static const float DARK_LEVEL = 10;

typedef struct {
    const ws_lamp *lamp;
    const ws_light_scene *scene;
    int level; /* at which the lamp is a few pixels wide */
    float brightness;
    float *next; /* feature to fill */
} observer;

static void put(observer *o, float value)
{
    *o->next++ = value;
}

static ws_light_sample look(const observer *o, float x, float y, int coarser)
{
    return ws_light_scene_at(o->scene, o->level + coarser, o->lamp->x + x * o->lamp->diameter_px,
                             o->lamp->y + y * o->lamp->diameter_px);
}

static float value_of(ws_light_sample sample)
{
    return WS_MAX(sample.red, sample.green);
}

typedef struct {
    ws_light_sample mean;
    float value, spread, darkest, brightest;
    float wide, lopsided; /* the second and the first harmonic of the value round the ring */
} ring;

static ring walk_ring(const observer *o, float radius)
{
    static const float COSINES[SPOKES] = {1,  0.866f,  0.5f,  0, -0.5f, -0.866f,
                                          -1, -0.866f, -0.5f, 0, 0.5f,  0.866f};
    ring r = {.darkest = UINT8_MAX};
    float squares = 0, along_x = 0, along_y = 0;
    for (int k = 0; k < SPOKES; k++) {
        float x = COSINES[k], y = COSINES[(k + 3 * SPOKES / 4) % SPOKES];
        ws_light_sample sample = look(o, radius * x, radius * y, (radius > 1) + (radius > 3));
        float value = value_of(sample);
        r.mean.red += sample.red / SPOKES;
        r.mean.green += sample.green / SPOKES;
        r.mean.blue += sample.blue / SPOKES;
        r.value += value / SPOKES;
        r.darkest = WS_MIN(r.darkest, value);
        r.brightest = WS_MAX(r.brightest, value);
        r.wide += value * (x * x - y * y) / SPOKES;
        squares += value * value / SPOKES;
        along_x += value * x / SPOKES;
        along_y += value * y / SPOKES;
    }
    r.spread = sqrtf(WS_MAX(squares - r.value * r.value, 0));
    r.lopsided = sqrtf(along_x * along_x + along_y * along_y);
    return r;
}

/* Of the light that one colour adds to another: 0 for red, 1 for yellow, 3 for cyan. */
static float hue_over(ws_light_sample lit, ws_light_sample ground)
{
    float red = lit.red - ground.red, green = lit.green - ground.green;
    float blue = lit.blue - ground.blue;
    float hue = atan2f(1.732f * (green - blue), 2 * red - green - blue) * (float)(3 / M_PI);
    return hue < -1.5f ? hue + 6 : hue;
}

/* Colour and evenness, from the core out through the glow to the surroundings. */
static void describe_profile(observer *o)
{
    static const float RADII[] = {0.15f, 0.38f, 0.62f, 0.9f, 1.5f, 2.6f, 5};
    enum { RINGS = WS_COUNT_OF(RADII), GLOWING = 4 };
    ring rings[RINGS];
    for (int k = 0; k < RINGS; k++)
        rings[k] = walk_ring(o, RADII[k]);
    o->brightness = rings[0].value + DARK_LEVEL;
    ws_light_sample ground = rings[RINGS - 2].mean;
    for (int k = 0; k < RINGS; k++) {
        const ring *r = &rings[k];
        put(o, r->value);
        put(o, r->mean.red - r->mean.green);
        put(o, (r->mean.red - r->mean.green) / (r->value + DARK_LEVEL));
        put(o, (r->mean.green - r->mean.blue) / (r->value + DARK_LEVEL));
        put(o, r->spread / o->brightness);
        put(o, r->darkest / o->brightness);
        put(o, r->brightest / o->brightness);
        put(o, (r->value - rings[(k + 1) % RINGS].value) / o->brightness);
        if (k >= GLOWING)
            continue;
        put(o, hue_over(r->mean, (ws_light_sample){0}));
        put(o, hue_over(r->mean, ground));
        put(o, (r->mean.red - r->mean.green) - (ground.red - ground.green));
        put(o, r->wide / o->brightness);
        put(o, r->lopsided / o->brightness);
    }
}

/* Where a neighbouring lens would be; each value is relative to the lamp's brightness. */
typedef struct {
    float lens;
    float frame;   /* how much brighter the housing is beside the lens */
    float outside; /* and what lies beyond the housing */
    float uneven;  /* within the lens */
} slot;

static slot look_at_slot(const observer *o, float x, float y, float steps)
{
    float centre_x = x * steps * LENS_PITCH, centre_y = y * steps * LENS_PITCH;
    float sum = 0, darkest = UINT8_MAX, brightest = 0, beside[2][2];
    for (int k = 0; k < 4; k++) {
        float value = value_of(
            look(o, centre_x + (k & 1 ? 0.2f : -0.2f), centre_y + (k & 2 ? 0.2f : -0.2f), 0));
        sum += value;
        darkest = WS_MIN(darkest, value);
        brightest = WS_MAX(brightest, value);
        float aside = (k & 1 ? 1.0f : -1.0f) * (k & 2 ? 1.2f : 0.65f);
        beside[k >> 1][k & 1] = value_of(look(o, centre_x + aside * y, centre_y + aside * x, 0));
    }
    float lens = sum / 4;
    return (slot){lens / o->brightness, (WS_MIN(beside[0][0], beside[0][1]) - lens) / o->brightness,
                  (WS_MIN(beside[1][0], beside[1][1]) - lens) / o->brightness,
                  (brightest - darkest) / o->brightness};
}

/* How well two slots pass for a housing's unlit lenses. */
static slot judge_pair(observer *o, slot a, slot b)
{
    slot pair = {WS_MAX(a.lens, b.lens), WS_MIN(a.frame, b.frame), WS_MIN(a.outside, b.outside),
                 WS_MAX(a.uneven, b.uneven)};
    put(o, pair.lens);
    put(o, pair.frame);
    put(o, pair.outside);
    put(o, pair.uneven);
    put(o, fabsf(a.lens - b.lens));
    return pair;
}

static void describe_housing(observer *o)
{
    /* A green lamp has its housing above it, and a red one below. */
    float down = o->lamp->redness < 0 ? -1 : 1;
    slot ahead[3], behind[3], left[2], right[2];
    for (int k = 0; k < 3; k++) {
        ahead[k] = look_at_slot(o, 0, down, (float)k + 1);
        behind[k] = look_at_slot(o, 0, -down, (float)k + 1);
    }
    for (int k = 0; k < 2; k++) {
        left[k] = look_at_slot(o, -1, 0, (float)k + 1);
        right[k] = look_at_slot(o, 1, 0, (float)k + 1);
    }
    for (int k = 0; k < 6; k++) {
        slot s = k < 3 ? ahead[k] : behind[k - 3];
        put(o, s.lens);
        put(o, s.frame);
        put(o, s.outside);
    }
    slot at_end = judge_pair(o, ahead[0], ahead[1]), in_middle = judge_pair(o, ahead[0], behind[0]);
    slot reversed = judge_pair(o, behind[0], behind[1]);
    slot leftward = judge_pair(o, left[0], left[1]), rightward = judge_pair(o, right[0], right[1]);
    slot between = judge_pair(o, left[0], right[0]);
    put(o, at_end.frame - in_middle.frame);
    put(o, at_end.lens - in_middle.lens);
    put(o, at_end.lens - reversed.lens);
    put(o, at_end.lens - between.lens);
    put(o, leftward.lens - rightward.lens);
    put(o, WS_MAX(at_end.frame, in_middle.frame));
    put(o, WS_MAX(at_end.outside, in_middle.outside));
    put(o, ahead[1].frame - behind[0].frame);
    put(o, ahead[1].lens - behind[0].lens);
    put(o, ahead[2].lens - ahead[1].lens);
}

/* A signal hangs in the open, well above the road; a tail light has a car and a road below it. */
static void describe_place(observer *o)
{
    const ws_image *image = o->scene->levels;
    float height_px = (float)o->scene->horizon_row - o->lamp->y;
    put(o, o->lamp->diameter_px);
    put(o, o->lamp->contrast);
    put(o, o->lamp->by_color);
    put(o, o->lamp->redness);
    put(o, height_px / (float)image->height);
    put(o, height_px / o->lamp->diameter_px);
    put(o, fabsf(o->lamp->x / (float)image->width - 0.5f));
    put(o, o->scene->upper_brightness);
    for (int k = 0; k < 4; k++) {
        ws_light_sample sample = look(o, 0, (k & 1 ? 1.0f : -1.0f) * (k & 2 ? 12 : 5), 3);
        put(o, value_of(sample));
        put(o, (sample.red - sample.green) / (value_of(sample) + DARK_LEVEL));
    }
}

/* Tail lights stand in a crowd of their like, and signals above it. Signs are clusters of blobs. */
static void describe_company(observer *o, const ws_lamps *all)
{
    const float NEAR = 4, LEVEL = 1.5f;
    const ws_lamp *lamp = o->lamp;
    float above = 0, below = 0, twin = 0, near = 0, near_alike = 0, others_above = 0, others = 1;
    float per_px = 1 / lamp->diameter_px, per_redness = 1 / lamp->redness,
          per_contrast = 1 / lamp->contrast;
    for (size_t i = 0; i < all->strongest.count; i++) {
        const ws_lamp_outline *other = &all->strongest.items[i];
        float aside = fabsf(other->x - lamp->x) * per_px;
        float down = (other->y - lamp->y) * per_px;
        if (aside < 1 && fabsf(down) < 1)
            continue;
        float likeness = WS_CLAMP(other->redness * per_redness, 0, 1);
        float strength = other->contrast * per_contrast;
        float alike = likeness * likeness * WS_MIN(strength * strength, 1);
        bool is_near = aside < NEAR && fabsf(down) < NEAR;
        above += down < -LEVEL ? alike : 0;
        below += down > LEVEL ? alike : 0;
        twin = fabsf(down) <= LEVEL && aside > NEAR ? WS_MAX(twin, alike) : twin;
        near += is_near ? strength : 0;
        near_alike += is_near ? alike : 0;
        others_above += down < 0 ? other->contrast : 0;
        others += other->contrast;
    }
    put(o, above);
    put(o, below);
    put(o, twin);
    put(o, near);
    put(o, near_alike);
    put(o, others_above / others);
    put(o, (above + 1) / (above + below + 2));
    put(o, above + below);
}

void ws_lamp_describe(const ws_lamp *lamp, const ws_light_scene *scene, const ws_lamps *all,
                      float features[WS_LAMP_FEATURES])
{
    const float MIN_SAMPLED_DIAMETER_PX = 4;
    observer o = {lamp, scene, WS_MAX(ilogbf(lamp->diameter_px / MIN_SAMPLED_DIAMETER_PX), 0), 0,
                  features};
    describe_profile(&o);
    assert(o.next == features + WS_PROFILE_FEATURES);
    describe_housing(&o);
    assert(o.next == features + WS_SIGNAL_FEATURES);
    describe_place(&o);
    describe_company(&o, all);
    assert(o.next == features + WS_LAMP_FEATURES);
}

void ws_housing_encode(const ws_lamp *lamp, ws_box2d housing, float code[WS_HOUSING_OUTPUTS])
{
    code[0] = (float)((housing.x1 + housing.x2) / 2 - lamp->x) / lamp->diameter_px;
    code[1] = (float)((housing.y1 + housing.y2) / 2 - lamp->y) / lamp->diameter_px;
    code[2] = logf((float)(housing.x2 - housing.x1) / lamp->diameter_px);
    code[3] = logf((float)(housing.y2 - housing.y1) / lamp->diameter_px);
}

ws_box2d ws_housing_decode(const ws_lamp *lamp, const float code[WS_HOUSING_OUTPUTS])
{
    /* A squat box stays near its lamp. A damaged model may give any code, so that is bounded. */
    const float MAX_SQUAT = (float)log(WS_LEAST_HOUSING_ASPECT), SQUAT_OFFSET_SHARE = 0.4f,
                MOST = 10;
    float sound[WS_HOUSING_OUTPUTS];
    for (int k = 0; k < WS_HOUSING_OUTPUTS; k++)
        sound[k] = fminf(fmaxf(code[k], -MOST), MOST);
    double reach =
        lamp->diameter_px * (fabsf(sound[2] - sound[3]) < MAX_SQUAT ? SQUAT_OFFSET_SHARE : 1);
    double x = lamp->x + sound[0] * reach, y = lamp->y + sound[1] * reach;
    double half_width = expf(sound[2]) * lamp->diameter_px / 2;
    double half_height = expf(sound[3]) * lamp->diameter_px / 2;
    return (ws_box2d){x - half_width, y - half_height, x + half_width, y + half_height};
}
