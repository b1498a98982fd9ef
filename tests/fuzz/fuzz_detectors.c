/* The models of tlights and mono-curbs. What loads is run.
 *
 * They are far longer than any input, so an input holds only the first members of the file. They
 * hide their namesakes in a sound model, which follows. */
#include <string.h>

#include "base/text.h"
#include "formats/curb_model.h"
#include "formats/light_model.h"
#include "formats/text_reader.h"
#include "fuzz/fuzzing.h"

enum { MAX_MODEL_BYTES = 1 << 20 };

static ws_text sound_lights, sound_curbs;

static void write_sound_models(void)
{
    const char *path = fuzz_file("sound.json", "", 0);
    static ws_light_model lights;
    REQUIRE(ws_light_model_read(NULL, &lights) == WS_OK);
    for (int k = 0; k < WS_LIGHT_FORESTS; k++)
        lights.forests[k].roots.count = 1;
    memset(&lights.second_opinion.input_weights, 0, sizeof lights.second_opinion.input_weights);
    REQUIRE(ws_light_model_write(path, &lights) == WS_OK);
    REQUIRE(ws_text_read(path, MAX_MODEL_BYTES, &sound_lights) == WS_OK);

    static ws_curb_classifier curbs;
    REQUIRE(ws_curb_model_read(NULL, &curbs) == WS_OK);
    curbs.trees.roots.count = 1;
    REQUIRE(ws_curb_model_write(path, &curbs, (ws_curb_training_counts){0}) == WS_OK);
    REQUIRE(ws_text_read(path, MAX_MODEL_BYTES, &sound_curbs) == WS_OK);
}

static const char *model_starting_with(const uint8_t *data, size_t size, const ws_text *sound)
{
    char *text = NULL;
    REQUIRE(ws_format(&text, "{%.*s,%s", (int)size, (const char *)data, sound->items + 1) == WS_OK);
    const char *path = fuzz_file("model.json", text, strlen(text));
    free(text);
    return path;
}

static void find_lights(const ws_light_model *model, int method)
{
    ws_image image = {0};
    REQUIRE(ws_image_reshape(&image, 24, 24, 3, WS_U8) == WS_OK);
    ws_image_fill(&image, 20);
    for (int i = 0; i < 16; i++)
        ws_row_u8(&image, 6 + i / 4)[30 + i % 4 * 3] = UINT8_MAX;
    ws_light_config config;
    ws_config_set_defaults(ws_light_config_fields, &config);
    config.method = method;
    ws_light_detector *detector = NULL;
    ws_lights lights = {0};
    REQUIRE(ws_light_detector_create(&config, model, &detector) == WS_OK);
    REQUIRE(ws_lights_detect(detector, &image, &(double){20}, &lights) == WS_OK);
    for (size_t i = 0; i < lights.count; i++)
        REQUIRE(isfinite(lights.items[i].score + ws_box2d_area(lights.items[i].housing)));
    WS_RELEASE(&lights);
    ws_light_detector_destroy(detector);
    ws_image_release(&image);
}

static void read_lights(const char *path, int method)
{
    static ws_light_model model;
    if (accepted(ws_light_model_read(path, &model), path))
        find_lights(&model, method);
    ws_light_model_release(&model);
}

static void read_curbs(const char *path)
{
    static const float features[WS_CURB_FEATURES] = {0.5f, 2};
    ws_curb_classifier classifier = {0};
    float odds;
    if (accepted(ws_curb_model_read(path, &classifier), path))
        ws_forest_predict(&classifier.trees, features, &odds);
    ws_forest_release(&classifier.trees);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!sound_lights.items)
        write_sound_models();
    bool has_colors = memmem(data, size, "sigma", strlen("sigma"));
    read_lights(model_starting_with(data, size, &sound_lights),
                has_colors ? WS_LIGHTS_THESIS : WS_LIGHTS_LEARNED);
    read_curbs(model_starting_with(data, size, &sound_curbs));
    return 0;
}
