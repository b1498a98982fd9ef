/* The operators against ONNX's own test data (Debian's libonnx-testdata). A case must give its
 * outputs, or be refused as not supported; and no more may be refused than are today. */
#include "support/testing.h"

#include <stdio.h>
#include <string.h>

#include "formats/files.h"
#include "nn/network.h"

#define TEST_DATA "/usr/share/libonnx-testdata/data"
enum { MAX_TENSORS = 16, MAX_FILE_BYTES = 1 << 26 };

typedef struct {
    char folder[512];
    ws_network *network;
    ws_tensor inputs[MAX_TENSORS], outputs[MAX_TENSORS];
} test_case;

static ws_status read_tensors(const test_case *test, const char *kind, int count,
                              ws_tensor *tensors)
{
    assert_in_range(count, 0, MAX_TENSORS);
    ws_bytes bytes = {0};
    ws_status status = WS_OK;
    for (int i = 0; i < count && status == WS_OK; i++) {
        char path[640];
        snprintf(path, sizeof path, "%s/test_data_set_0/%s_%d.pb", test->folder, kind, i);
        assert_ok(ws_file_read(path, MAX_FILE_BYTES, &bytes));
        status = ws_tensor_from_onnx(bytes.items, bytes.count, &tensors[i]);
    }
    WS_RELEASE(&bytes);
    return status;
}

static ws_status load(test_case *test, ws_cpu cpu)
{
    char path[640];
    snprintf(path, sizeof path, "%s/model.onnx", test->folder);
    ws_bytes bytes = {0};
    assert_ok(ws_file_read(path, MAX_FILE_BYTES, &bytes));
    ws_status status = ws_network_create(bytes.items, bytes.count, NULL, cpu, &test->network);
    WS_RELEASE(&bytes);
    WS_TRY(status);
    WS_TRY(read_tensors(test, "input", ws_network_input_count(test->network), test->inputs));
    return read_tensors(test, "output", ws_network_output_count(test->network), test->outputs);
}

/* With ONNX's own relative tolerance. */
static ws_status compare(const ws_tensor *actual, const ws_tensor *expected)
{
    if (!ws_extents_equal(&actual->shape, &expected->shape))
        return ws_fail(WS_ERR_FORMAT, "the shape is %s, not %s",
                       ws_extents_text(&actual->shape).text,
                       ws_extents_text(&expected->shape).text);
    for (int i = 0; i < ws_tensor_count(actual); i++) {
        float a = actual->values[i], b = expected->values[i];
        if (!(a == b || fabsf(a - b) <= 1e-6 + 1e-3 * fabsf(b) || (isnan(a) && isnan(b))))
            return ws_fail(WS_ERR_FORMAT, "value %d is %g, not %g", i, a, b);
    }
    return WS_OK;
}

/* The cases pass shapes and axes as inputs, where real networks have constants. So each runs with
 * ever more of its inputs variable, from none, for as long as that is supported. */
static ws_status check(test_case *test)
{
    for (int variable = 0; variable <= ws_network_input_count(test->network); variable++) {
        if (variable > 0)
            test->inputs[variable - 1].constant = false;
        ws_status status = ws_network_run(test->network, test->inputs);
        if (status != WS_OK)
            return strstr(ws_error_text(), "depends on the input") && variable > 0 ? WS_OK : status;
        for (int i = 0; i < ws_network_output_count(test->network); i++)
            WS_TRY(compare(ws_network_output(test->network, i), &test->outputs[i]));
    }
    return WS_OK;
}

static ws_status run_case(const char *suite, const char *name, ws_cpu cpu)
{
    test_case test = {0};
    snprintf(test.folder, sizeof test.folder, "%s/%s", suite, name);
    ws_status status = load(&test, cpu);
    if (status == WS_OK)
        status = check(&test);
    for (int i = 0; i < MAX_TENSORS; i++) {
        free(test.inputs[i].values);
        free(test.outputs[i].values);
    }
    ws_network_destroy(test.network);
    return status;
}

static void run_suite(const char *suite, int least_passed)
{
    ws_strings names = {0};
    if (!ws_is_folder(suite))
        skip();
    assert_ok(ws_folder_list(suite, &names));
    int passed = 0, wrong = 0;
    for (size_t i = 0; i < names.count; i++) {
        ws_status status = run_case(suite, names.items[i], WS_CPU_SCALAR);
        if (status == WS_OK)
            status = run_case(suite, names.items[i], ws_cpu_best());
        bool is_wrong = status != WS_OK && !strstr(ws_error_text(), "not supported");
        if (is_wrong || (status != WS_OK && getenv("WAYSIDE_LIST_REFUSED")))
            print_message("%s: %s\n", names.items[i], ws_error_text());
        passed += status == WS_OK;
        wrong += is_wrong;
    }
    print_message("%s: %d of %zu cases pass\n", suite, passed, names.count);
    ws_strings_release(&names);
    assert_int_equal(wrong, 0);
    assert_in_range(passed, least_passed, INT32_MAX);
}

static void single_operators(void **state)
{
    (void)state;
    run_suite(TEST_DATA "/node", 413);
}

static void pytorch_s_layers(void **state)
{
    (void)state;
    run_suite(TEST_DATA "/pytorch-converted", 74);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(single_operators),
        cmocka_unit_test(pytorch_s_layers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
