/* Whole networks against ONNX Runtime's outputs, and damaged files. */
#include "support/testing.h"

#include <string.h>

#include "base/random.h"
#include "formats/files.h"
#include "formats/image_file.h"
#include "formats/json.h"
#include "formats/model_file.h"
#include "image/convert.h"

#define TOLERANCE 1e-3

static const char *data_path(const char *name)
{
    static char path[1024];
    snprintf(path, sizeof path, "%s/onnx/%s", getenv("WAYSIDE_DATA") ? getenv("WAYSIDE_DATA") : "",
             name);
    if (!ws_is_file(path))
        skip();
    return path;
}

static void check_against_reference(const char *name, ws_model *model)
{
    cJSON *json, *output, *sample;
    ws_image stored = {0}, rgb = {0};
    assert_ok(ws_json_read(data_path("reference.json"), 1 << 20, &json));
    const cJSON *entry = ws_json_get(json, name);
    assert_ok(ws_image_read(data_path(ws_json_text(entry, "input_image")), &stored));
    assert_ok(ws_image_to_rgb8(&stored, &rgb));
    assert_ok(
        ws_model_load(&(ws_model_source){.name = data_path(name)}, NULL, ws_cpu_best(), model));
    assert_ok(ws_model_run(model, (const ws_image *[]){&rgb}, 1));

    int compared = 0;
    double worst = 0;
    cJSON_ArrayForEach(output, ws_json_get(entry, "reference"))
    {
        int index;
        assert_ok(ws_network_find_output(model->network, output->string, &index));
        const ws_tensor *tensor = ws_network_output(model->network, index);
        cJSON_ArrayForEach(sample, ws_json_get(output, "samples"))
        {
            long at = strtol(sample->string, NULL, 10);
            assert_in_range(at, 0, ws_tensor_count(tensor) - 1);
            assert_near(tensor->values[at], sample->valuedouble, TOLERANCE);
            worst = fmax(worst, fabs(tensor->values[at] - sample->valuedouble));
            compared++;
        }
    }
    assert_true(compared >= 32);
    print_message("%s: %d samples within %.1e\n", name, compared, worst);
    cJSON_Delete(json);
    ws_image_release(&stored);
    ws_image_release(&rgb);
}

static void fastestdet_matches_in_every_value(void **state)
{
    (void)state;
    ws_model model = {0};
    ws_bytes expected = {0};
    check_against_reference("FastestDet.onnx", &model);
    assert_ok(ws_file_read(data_path("reference/FastestDet_output.f32"), 1 << 20, &expected));
    const ws_tensor *output = ws_network_output(model.network, 0);
    assert_int_equal(expected.count, ws_tensor_count(output) * sizeof(float));
    for (int i = 0; i < ws_tensor_count(output); i++) {
        float value;
        memcpy(&value, expected.items + i * sizeof value, sizeof value);
        assert_near(output->values[i], value, TOLERANCE);
    }
    WS_RELEASE(&expected);
    ws_model_release(&model);
}

static void twinlitenet_matches(void **state)
{
    (void)state;
#ifdef WS_SANITIZED
    skip(); /* half a minute there */
#endif
    ws_model model = {0};
    check_against_reference("TwinLiteNet.onnx", &model);
    ws_model_release(&model);
}

/* A node's attribute can hold a graph, which holds nodes, and so on without end. */
static void endless_nesting_is_refused(void **state)
{
    (void)state;
    enum { LEVELS = 3 * 50000, HEADER = 4, SIZE = (LEVELS + 1) * HEADER };
    static const uint8_t TAGS[] = {0x32, 0x0A, 0x2A}; /* attribute.g, graph.node, node.attribute */
    uint8_t *bytes;
    assert_ok(WS_NEW(bytes, SIZE));
    for (int level = 0; level <= LEVELS; level++) {
        int rest = SIZE - (level + 1) * HEADER;
        const uint8_t header[HEADER] = {level ? TAGS[level % 3] : 0x3A, rest | 0x80,
                                        rest >> 7 | 0x80, rest >> 14};
        memcpy(bytes + level * HEADER, header, HEADER);
    }
    ws_network *network;
    assert_fails(ws_network_create(bytes, SIZE, NULL, WS_CPU_SCALAR, &network), WS_ERR_FORMAT,
                 "damaged");
    free(bytes);
}

/* Whether the file loads, and runs on zeros if its inputs are small. */
static bool runs(const ws_bytes *file)
{
    enum { MAX_INPUTS = 6, MAX_VALUES = 4096 };
    static float zeros[MAX_VALUES];
    ws_network *network;
    if (ws_network_create(file->items, file->count, NULL, ws_cpu_best(), &network) != WS_OK)
        return false;
    ws_tensor inputs[MAX_INPUTS];
    bool small = ws_network_input_count(network) <= MAX_INPUTS;
    for (int i = 0; small && i < ws_network_input_count(network); i++) {
        inputs[i] = (ws_tensor){ws_network_input_shape(network, i), zeros, .constant = i > 0};
        small = ws_tensor_count(&inputs[i]) <= MAX_VALUES;
    }
    bool ran = small && ws_network_run(network, inputs) == WS_OK;
    ws_network_destroy(network);
    return ran;
}

/* Most telling under the sanitizers. WAYSIDE_MUTATIONS asks for a longer run. */
static void changed_bytes_never_crash(void **state)
{
    (void)state;
    const char *suite = "/usr/share/libonnx-testdata/data/node",
               *asked = getenv("WAYSIDE_MUTATIONS");
    if (!ws_is_folder(suite))
        skip();
    long rounds = asked ? strtol(asked, NULL, 10) : 20, survivors = 0;
    ws_strings names = {0};
    ws_bytes file = {0};
    ws_random random = {1};
    char *path = NULL;
    assert_ok(ws_folder_list(suite, &names));
    for (size_t i = 0; i < names.count; i++) {
        assert_ok(ws_format(&path, "%s/%s/model.onnx", suite, names.items[i]));
        assert_ok(ws_file_read(path, 1 << 24, &file));
        for (long round = 0; round < rounds; round++) {
            uint8_t *byte = &file.items[ws_random_index(&random, file.count)], kept = *byte;
            *byte = (uint8_t)ws_random_index(&random, round % 2 ? 256 : 8);
            survivors += runs(&file);
            *byte = kept;
        }
    }
    assert_true(survivors > 10 * rounds); /* or the operators were never reached */
    free(path);
    WS_RELEASE(&file);
    ws_strings_release(&names);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fastestdet_matches_in_every_value),
        cmocka_unit_test(twinlitenet_matches),
        cmocka_unit_test(endless_nesting_is_refused),
        cmocka_unit_test(changed_bytes_never_crash),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
