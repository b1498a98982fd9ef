#include "base/random.h"
#include "eval/boxes.h"
#include "eval/scores.h"
#include "support/testing.h"

enum { FRAMES = 60, MAX_WEIGHT = 4 };

static ws_box3d random_box(ws_random *random)
{
    return (ws_box3d){
        .centre = {ws_random_uniform(random, -1, 1), 1, ws_random_uniform(random, 19, 21)},
        .height = 1.5,
        .width = ws_random_uniform(random, 1, 2),
        .length = ws_random_uniform(random, 2, 4),
        .rotation_y_rad = ws_random_uniform(random, -4, 4)};
}

static bool covers(const ws_box3d *box, double x, double z)
{
    double dx = x - box->centre.x, dz = z - box->centre.z;
    double cosine = cos(box->rotation_y_rad), sine = sin(box->rotation_y_rad);
    return fabs(dx * cosine - dz * sine) < box->length / 2 &&
           fabs(dx * sine + dz * cosine) < box->width / 2;
}

static void shared_footprint_equals_a_count_of_cells(void **state)
{
    (void)state;
    const double cell_m = 0.02;
    ws_random random = {1};
    for (int trial = 0; trial < 12; trial++) {
        ws_box3d a = random_box(&random), b = random_box(&random);
        int cells = 0;
        for (int i = -160; i < 160; i++)
            for (int k = -160; k < 160; k++)
                cells += covers(&a, i * cell_m, 20 + k * cell_m) &&
                         covers(&b, i * cell_m, 20 + k * cell_m);
        assert_near(ws_footprint_shared_area(&a, &b), cells * cell_m * cell_m, 0.03);
        assert_near(ws_box3d_overlap(&a, &a), 1, 1e-12);
    }
}

/* A car near one of a few places, so that detections compete for labels. */
static void add_car(ws_random *random, double noise, ws_labels *labels)
{
    ws_label *car;
    assert_ok(ws_labels_add(labels, "car", &car));
    double place = (double)ws_random_index(random, 3), slip = noise * ws_random_normal(random);
    car->has_box2d = car->has_box3d = true;
    car->box2d = (ws_box2d){100 + 200 * place + 50 * slip, 100, 200 + 200 * place,
                            ws_random_uniform(random, 135, 150)};
    car->box3d = (ws_box3d){{5 * place + slip, 1, 20}, 1.5, 1.6, 4, slip, slip};
    car->alpha_rad = slip;
    car->score = ws_random_uniform(random, 0, 1);
}

static void score(const ws_scorer *scorer, const ws_frame_pairs *pairs, const int *weights,
                  ws_scores *scores)
{
    ws_evidence evidence = {0};
    assert_ok(ws_evidence_gather(scorer, pairs, NULL, &evidence));
    assert_ok(ws_scores_make(scorer, &evidence, weights, scores));
    ws_evidence_release(&evidence);
}

/* The bootstrap rests on this. */
static void check_weights_act_as_copies(const char *kind, const ws_label_set *truth,
                                        const ws_label_set *results)
{
    const ws_protocol *protocol;
    ws_scorer scorer;
    assert_ok(ws_protocol_find(kind, NULL, &protocol));
    assert_ok(ws_scorer_start(protocol, &WS_SCORE_DEFAULTS, &scorer));
    assert_ok(ws_scorer_prepare(&scorer, truth, results));

    ws_random random = {3};
    ws_frame_pairs once = {0}, copied = {0};
    int weights[FRAMES], ones[FRAMES * MAX_WEIGHT];
    for (int i = 0; i < FRAMES; i++) {
        ws_frame_pair pair = {&truth->items[i], &results->items[i]};
        weights[i] = (int)ws_random_index(&random, MAX_WEIGHT + 1);
        assert_ok(WS_PUSH(&once, pair));
        for (int k = 0; k < weights[i]; k++) {
            ones[copied.count] = 1;
            assert_ok(WS_PUSH(&copied, pair));
        }
    }
    ws_scores weighted = {0}, plain = {0};
    score(&scorer, &once, weights, &weighted);
    score(&scorer, &copied, ones, &plain);
    int telling = 0;
    for (size_t i = 0; i < plain.list.count; i++) {
        double expected = plain.list.items[i].value, actual = weighted.list.items[i].value;
        if (!isnan(expected) || !isnan(actual))
            assert_near(actual, expected, 1e-9);
        telling += plain.list.items[i].type != WS_COUNT && expected > 0 && expected < 100;
    }
    assert_true(telling >= 10);
    ws_scores_release(&weighted);
    ws_scores_release(&plain);
    WS_RELEASE(&once);
    WS_RELEASE(&copied);
    ws_scorer_release(&scorer);
}

static void a_weighted_frame_counts_as_that_many_copies(void **state)
{
    (void)state;
    ws_random random = {2};
    ws_label_set truth = {0}, results = {0};
    for (int i = 0; i < FRAMES; i++) {
        assert_ok(WS_PUSH(&truth, (ws_label_frame){0}));
        assert_ok(WS_PUSH(&results, (ws_label_frame){0}));
        for (int k = 0; k < 2; k++)
            add_car(&random, 0.05, &truth.items[i].labels);
        for (int k = 0; k < 5; k++)
            add_car(&random, 0.3, &results.items[i].labels);
    }
    check_weights_act_as_copies("kitti", &truth, &results);
    check_weights_act_as_copies("bdd-det", &truth, &results);
    check_weights_act_as_copies("positions", &truth, &results);
    ws_label_set_release(&truth);
    ws_label_set_release(&results);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shared_footprint_equals_a_count_of_cells),
        cmocka_unit_test(a_weighted_frame_counts_as_that_many_copies),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
