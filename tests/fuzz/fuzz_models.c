/* Model files: ONNX networks and their descriptions, trees and perceptrons. What loads is run. */
#include "formats/model_file.h"
#include "formats/perceptron_file.h"
#include "formats/tree_file.h"
#include "fuzz/fuzzing.h"

enum { FREE_SIDE = 8, MOST_INPUTS = 4, MOST_VALUES = 4096 };

static void run_network(ws_network *network)
{
    static float values[MOST_VALUES + WS_TENSOR_SLACK];
    for (int i = 0; i < MOST_VALUES; i++)
        values[i] = (float)(i % 7 - 2);
    ws_tensor inputs[MOST_INPUTS] = {0};
    if (ws_network_input_count(network) > MOST_INPUTS)
        return;
    for (int i = 0; i < ws_network_input_count(network); i++) {
        ws_extents declared = ws_network_input_shape(network, i);
        for (int axis = 0; axis < declared.rank; axis++)
            if (ws_extents_append(&inputs[i].shape,
                                  declared.sizes[axis] ? declared.sizes[axis] : FREE_SIDE) != WS_OK)
                return;
        if (ws_tensor_count(&inputs[i]) > MOST_VALUES)
            return;
        inputs[i].values = values;
    }
    if (ws_network_run(network, inputs) != WS_OK)
        return;
    for (int i = 0; i < ws_network_output_count(network); i++) {
        const ws_tensor *output = ws_network_output(network, i);
        if (ws_tensor_count(output) > 0)
            values[0] = output->values[ws_tensor_count(output) - 1]; /* for ASan to judge */
    }
}

static void read_network(const uint8_t *data, size_t size)
{
    ws_network *network = NULL;
    if (ws_network_create(data, size, NULL, size % 2 ? ws_cpu_best() : WS_CPU_SCALAR, &network) ==
        WS_OK)
        run_network(network);
    ws_network_destroy(network);
}

static void read_description(const char *path)
{
    const ws_model_source source = {.name = "tests/samples/models/convolutions.onnx",
                                    .description_path = path};
    ws_model model = {0};
    ws_image image = {0};
    const ws_image *images[] = {&image};
    REQUIRE(ws_image_reshape(&image, 20, 12, 3, WS_U8) == WS_OK);
    ws_image_fill(&image, 100);
    if (ws_model_load(&source, NULL, ws_cpu_best(), &model) == WS_OK && model.input.width < 100 &&
        model.input.height < 100 && model.input.multiple < 100 &&
        ws_model_run(&model, images, 1) == WS_OK && model.output.kind <= WS_OUTPUT_DISPARITY)
        ws_model_map(&model, &image);
    ws_model_release(&model);
    ws_image_release(&image);
}

static void read_verifiers(const char *path)
{
    enum { FEATURES = 2 };
    const float features[WS_PERCEPTRON_INPUTS] = {0.5f, 2};
    float outputs[WS_MAX_TREE_OUTPUTS];
    cJSON *file = NULL;
    ws_forest forest = {0};
    if (accepted(ws_tree_file_read(path, "sample", &file), path) &&
        ws_tree_file_get(file, "forest", FEATURES, 2, &forest) == WS_OK)
        ws_forest_predict(&forest, features, outputs);
    ws_forest_release(&forest);
    cJSON_Delete(file);

    static ws_perceptron perceptron;
    const ws_strings names = {(char *[]){"height", "length"}, FEATURES, FEATURES};
    if (accepted(ws_perceptron_read(path, NULL, &names, &perceptron), path))
        ws_perceptron_run(&perceptron, features, outputs);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size && *data == '{') {
        const char *path = fuzz_file("model.json", data, size);
        read_description(path);
        read_verifiers(path);
    } else {
        read_network(data, size);
    }
    return 0;
}
