/* Labels give a housing and its state but not the lamp, so the likeliest blob in the housing stands
 * for it. The verifier must learn from the blobs that the gate lets through; the gate is therefore
 * grown early, and again whenever the examples have multiplied. */
#include <string.h>

#include "base/random.h"
#include "detect/lights/steps.h"
#include "nn/patch_net_train.h"
#include "nn/perceptron_train.h"

static const ws_tree_recipe RECIPES[WS_LIGHT_FORESTS] = {
    /* loss, trees, depth, rate, min_leaf, ridge, min_gain, feature_share, draw */
    [WS_LIGHT_GATE] = {WS_LOSS_LOGISTIC, 30, 5, 0.45, 3, 10, 0, 0.7, 12000},
    [WS_LIGHT_VERIFIER] = {WS_LOSS_LOGISTIC, 250, 5, 0.14, 3, 20, 0, 0.2, 4000},
    [WS_LIGHT_STATE] = {WS_LOSS_LOGISTIC, 100, 5, 0.2, 2, 5, 0, 0.3, 4000},
    [WS_LIGHT_HOUSING] = {WS_LOSS_SQUARED, 40, 5, 0.2, 10, 5, 0, 0.3, 0},
};

enum {
    MAX_BATCHES = 2500,
    EXAMPLES_PER_BATCH = 8, /* about 16 passes over a small set */
    MAX_PATCH_BATCHES = 6000,
    LAMPS_PER_PATCH_BATCH = 2,
    FIRST_GATE_AT_LAMPS = 100,
    GATE_GROWTH = 4,     /* in lamps seen, from one gate to the next */
    GATE_THINNING = 12,  /* the gate keeps one in so many of the other blobs, at as much weight */
    MIN_LAMP_CHROMA = 40 /* a pixel with less is white core or housing, and tells no colour */
};

/* A lamp that the gate drops is lost for good, while another blob only costs time. */
static const float GATE_LAMP_WEIGHT = 3;

typedef enum { BLOB_OTHER, BLOB_LAMP, BLOB_DOUBTFUL } blob_kind;

typedef struct {
    blob_kind kind;
    const ws_light_truth *truth; /* of a lamp */
} verdict;

struct ws_light_trainer {
    ws_light_config config;
    ws_light_scene scene;
    ws_lamps lamps;
    WS_ARRAY(verdict) verdicts;
    ws_examples examples[WS_LIGHT_FORESTS];
    ws_patch_pool lamp_patches, other_patches;
    ws_color_sums colors[WS_LIGHT_COLORS];
    ws_forest gate;
    size_t lamps_seen, next_gate_at;
    float last_profile[WS_LIGHT_COLORS][WS_PROFILE_FEATURES];
    bool has_profile[WS_LIGHT_COLORS];
    ws_random random;
};

ws_status ws_light_trainer_create(const ws_light_config *config, ws_light_trainer **trainer)
{
    WS_TRY(ws_config_check(ws_light_config_fields, config));
    WS_TRY(WS_NEW(*trainer, 1));
    (*trainer)->config = *config;
    (*trainer)->next_gate_at = FIRST_GATE_AT_LAMPS;
    for (int k = 0; k < WS_LIGHT_FORESTS; k++)
        (*trainer)->examples[k] = (ws_examples){.features = ws_light_forest_shapes[k].features,
                                                .outputs = ws_light_forest_shapes[k].outputs};
    return WS_OK;
}

void ws_light_trainer_destroy(ws_light_trainer *trainer)
{
    if (!trainer)
        return;
    ws_light_scene_release(&trainer->scene);
    ws_lamps_release(&trainer->lamps);
    WS_RELEASE(&trainer->verdicts);
    for (int k = 0; k < WS_LIGHT_FORESTS; k++)
        ws_examples_release(&trainer->examples[k]);
    WS_RELEASE(&trainer->lamp_patches.kept);
    WS_RELEASE(&trainer->other_patches.kept);
    ws_forest_release(&trainer->gate);
    free(trainer);
}

static bool lies_in(const ws_lamp *lamp, ws_box2d box, double margin_px)
{
    return lamp->x > box.x1 - margin_px && lamp->x < box.x2 + margin_px &&
           lamp->y > box.y1 - margin_px && lamp->y < box.y2 + margin_px;
}

static bool is_upright(ws_box2d housing)
{
    return housing.y2 - housing.y1 > WS_LEAST_HOUSING_ASPECT * (housing.x2 - housing.x1);
}

/* By its contrast, its tint, and in an upright housing its place; 0 for a blob that cannot be it.
 */
static double merit_as_lamp(const ws_lamp *lamp, const ws_light_truth *truth)
{
    const double PLACE_SIGMA = 0.25, MAX_SIZE = 2, MIN_SIZE = 0.2;
    ws_box2d box = truth->housing;
    double width = box.x2 - box.x1, height = box.y2 - box.y1, side = fmin(width, height);
    bool wrong_tint = truth->color == WS_LIGHT_GREEN
                          ? lamp->redness > 0
                          : truth->color == WS_LIGHT_RED && lamp->redness < 0;
    if (!lies_in(lamp, box, 0) || wrong_tint || lamp->diameter_px > MAX_SIZE * side ||
        lamp->diameter_px < MIN_SIZE * side)
        return 0;
    double off_place = (lamp->y - box.y1) / height - ((int)truth->color + 0.5) / WS_LIGHT_COLORS;
    return lamp->contrast * (is_upright(box) ? exp(-ws_square(off_place / PLACE_SIGMA)) : 1);
}

static void learn_color(ws_light_trainer *trainer, const ws_lamp *lamp, ws_light_color color)
{
    enum { STEPS = 3 };
    float step_px = lamp->diameter_px / (2 * STEPS + 1);
    for (int y = -STEPS; y <= STEPS; y++)
        for (int x = -STEPS; x <= STEPS; x++) {
            ws_light_sample p = ws_light_scene_at(&trainer->scene, 0, lamp->x + (float)x * step_px,
                                                  lamp->y + (float)y * step_px);
            float chroma = fmaxf(p.red, p.green) - fminf(p.blue, fminf(p.red, p.green));
            if (x * x + y * y <= STEPS * STEPS && chroma >= MIN_LAMP_CHROMA)
                ws_color_sums_add(&trainer->colors[color], p);
        }
}

/* One lamp is often found at two levels, and in both signals. */
static bool is_same_blob(const ws_lamp *a, const ws_lamp *b)
{
    const float MAX_OFFSET = 0.35f, MAX_RATIO = 1.6f;
    float larger = fmaxf(a->diameter_px, b->diameter_px);
    return hypotf(a->x - b->x, a->y - b->y) < MAX_OFFSET * larger &&
           larger < MAX_RATIO * fminf(a->diameter_px, b->diameter_px);
}

/* Beside a small lamp, a blob may as well be a second lamp. */
static bool is_part_of_housing(const ws_lamp *blob, const ws_lamp *lamp)
{
    const float MIN_LAMP_PX = 12, MAX_RATIO = 0.6f;
    return lamp->diameter_px >= MIN_LAMP_PX && blob->diameter_px < MAX_RATIO * lamp->diameter_px &&
           hypotf(blob->x - lamp->x, blob->y - lamp->y) > lamp->diameter_px / 2;
}

static ws_lamp measured(const ws_light_trainer *trainer, size_t index)
{
    ws_lamp lamp = trainer->lamps.found.items[index];
    ws_lamp_measure(&lamp, &trainer->scene);
    return lamp;
}

static void judge_housing(ws_light_trainer *trainer, const ws_light_truth *truth)
{
    const double MARGIN_PX = 2;
    size_t count = trainer->lamps.found.count;
    ws_lamp best = {0};
    double best_merit = 0;
    for (size_t i = 0; i < count; i++) {
        if (!lies_in(&trainer->lamps.found.items[i], truth->housing, MARGIN_PX))
            continue;
        ws_lamp lamp = measured(trainer, i);
        double merit = truth->ignored ? 0 : merit_as_lamp(&lamp, truth);
        if (trainer->verdicts.items[i].kind == BLOB_OTHER)
            trainer->verdicts.items[i].kind = BLOB_DOUBTFUL;
        if (merit > best_merit) {
            best = lamp;
            best_merit = merit;
        }
    }
    if (best_merit == 0)
        return;
    learn_color(trainer, &best, truth->color);
    for (size_t i = 0; i < count; i++) {
        if (!lies_in(&trainer->lamps.found.items[i], truth->housing, 0))
            continue;
        ws_lamp lamp = measured(trainer, i);
        if (is_same_blob(&lamp, &best))
            trainer->verdicts.items[i] = (verdict){BLOB_LAMP, truth};
        else if (is_part_of_housing(&lamp, &best) && trainer->verdicts.items[i].kind != BLOB_LAMP)
            trainer->verdicts.items[i].kind = BLOB_OTHER;
    }
}

static ws_status add_to_gate(ws_light_trainer *trainer, size_t index)
{
    float is_lamp = trainer->verdicts.items[index].kind == BLOB_LAMP;
    if (!is_lamp && ws_random_index(&trainer->random, GATE_THINNING) != 0)
        return WS_OK;
    return ws_examples_add(&trainer->examples[WS_LIGHT_GATE],
                           trainer->lamps.found.items[index].gate_features, &is_lamp,
                           is_lamp ? GATE_LAMP_WEIGHT : GATE_THINNING);
}

static ws_status add_to_readers(ws_light_trainer *trainer, const ws_lamp *lamp,
                                const ws_light_truth *truth, const float *features, float weight)
{
    float state[WS_LIGHT_COLORS] = {0}, code[WS_HOUSING_OUTPUTS];
    state[truth->color] = 1;
    ws_housing_encode(lamp, truth->housing, code);
    WS_TRY(ws_examples_add(&trainer->examples[WS_LIGHT_STATE], features, state, weight));
    return ws_examples_add(&trainer->examples[WS_LIGHT_HOUSING], features, code, weight);
}

/* Overexposure turns red into yellow. So that the place in the housing overrules the colour
 * wherever it can be seen, each of the two is also learned with the last lamp of the other in its
 * place. */
static ws_status add_in_other_color(ws_light_trainer *trainer, const ws_lamp *lamp,
                                    const ws_light_truth *truth, float *features)
{
    const float WEIGHT = 0.7f;
    if (truth->color == WS_LIGHT_GREEN)
        return WS_OK;
    ws_box2d box = truth->housing, turned = {box.y1, box.x1, box.y2, box.x2};
    ws_light_color other = truth->color == WS_LIGHT_RED ? WS_LIGHT_YELLOW : WS_LIGHT_RED;
    memcpy(trainer->last_profile[truth->color], features, sizeof trainer->last_profile[0]);
    trainer->has_profile[truth->color] = true;
    if (!trainer->has_profile[other] || !(is_upright(box) || is_upright(turned)))
        return WS_OK;
    memcpy(features, trainer->last_profile[other], sizeof trainer->last_profile[0]);
    return add_to_readers(trainer, lamp, truth, features, WEIGHT);
}

static ws_status add_to_network(ws_light_trainer *trainer, const ws_lamp *lamp,
                                const ws_light_truth *truth, const float *features)
{
    ws_patch_example example = {0};
    ws_lamp_cut_out(lamp, &trainer->scene, features, &example.patch);
    if (!truth)
        return ws_patch_pool_offer(&trainer->other_patches, &example);
    /* The state, and the housing but for its offset to the side, which a mirror changes. */
    float code[WS_HOUSING_OUTPUTS];
    ws_housing_encode(lamp, truth->housing, code);
    example.hints[truth->color] = 1;
    memcpy(example.hints + WS_LIGHT_COLORS, code + 1, sizeof code - sizeof *code);
    return ws_patch_pool_offer(&trainer->lamp_patches, &example);
}

static ws_status add_to_verifier(ws_light_trainer *trainer, size_t index)
{
    const ws_light_truth *truth = trainer->verdicts.items[index].truth;
    ws_lamp lamp = measured(trainer, index);
    float features[WS_LAMP_FEATURES], is_lamp = truth != NULL;
    ws_lamp_describe(&lamp, &trainer->scene, &trainer->lamps, features);
    WS_TRY(ws_examples_add(&trainer->examples[WS_LIGHT_VERIFIER], features, &is_lamp, 1));
    WS_TRY(add_to_network(trainer, &lamp, truth, features));
    if (!truth)
        return WS_OK;
    trainer->lamps_seen++;
    WS_TRY(add_to_readers(trainer, &lamp, truth, features, 1));
    return add_in_other_color(trainer, &lamp, truth, features);
}

ws_status ws_light_trainer_add(ws_light_trainer *trainer, const ws_image *rgb, double horizon_row,
                               const ws_light_truths *truths)
{
    WS_TRY(ws_light_scene_build(&trainer->scene, rgb, horizon_row));
    WS_TRY(ws_lamps_find(&trainer->lamps, &trainer->scene, &trainer->config));
    size_t count = trainer->lamps.found.count, shortlisted = count;
    if (trainer->gate.roots.count)
        shortlisted =
            ws_lamps_shortlist(&trainer->lamps, &trainer->gate, trainer->config.shortlist);

    WS_TRY(WS_RESIZE(&trainer->verdicts, count));
    for (size_t i = 0; i < count; i++)
        trainer->verdicts.items[i] = (verdict){BLOB_OTHER, NULL};
    for (size_t i = 0; i < truths->count; i++)
        judge_housing(trainer, &truths->items[i]);
    for (size_t i = 0; i < count; i++) {
        blob_kind kind = trainer->verdicts.items[i].kind;
        if (kind != BLOB_DOUBTFUL)
            WS_TRY(add_to_gate(trainer, i));
        if (kind == BLOB_LAMP || (kind == BLOB_OTHER && i < shortlisted))
            WS_TRY(add_to_verifier(trainer, i));
    }
    if (trainer->lamps_seen < trainer->next_gate_at)
        return WS_OK;
    trainer->next_gate_at *= GATE_GROWTH;
    return ws_forest_grow(&trainer->examples[WS_LIGHT_GATE], &RECIPES[WS_LIGHT_GATE],
                          &trainer->gate);
}

ws_status ws_light_trainer_finish(ws_light_trainer *trainer, ws_light_model *model)
{
    if (trainer->lamps_seen == 0)
        return ws_fail(WS_ERR_FORMAT, "no lit lamp was found in any labelled traffic light");
    if (trainer->other_patches.offered == 0)
        return ws_fail(WS_ERR_FORMAT, "the frames show nothing but lamps to tell them from");
    for (int color = 0; color < WS_LIGHT_COLORS; color++)
        model->colors[color] = ws_color_model_fit(&trainer->colors[color]);
    for (int k = 0; k < WS_LIGHT_FORESTS; k++)
        WS_TRY(ws_forest_grow(&trainer->examples[k], &RECIPES[k], &model->forests[k]));
    const ws_examples *lamps = &trainer->examples[WS_LIGHT_VERIFIER];
    size_t batches = lamps->weights.count / EXAMPLES_PER_BATCH;
    WS_TRY(ws_perceptron_train(lamps, (int)WS_CLAMP(batches, MAX_BATCHES / 10, MAX_BATCHES),
                               &model->second_opinion));
    batches = WS_MIN(trainer->lamps_seen / LAMPS_PER_PATCH_BATCH + 1, MAX_PATCH_BATCHES);
    return ws_patch_net_train(&trainer->lamp_patches, &trainer->other_patches, (int)batches,
                              &model->third_opinion);
}
