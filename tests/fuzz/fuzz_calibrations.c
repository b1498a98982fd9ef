/* Every syntax and family. A form feed parts two files. What is accepted must survive our format.
 */
#include <string.h>

#include "formats/calibration.h"
#include "fuzz/fuzzing.h"

static void check_written(const ws_rig *rig)
{
    cJSON *json;
    REQUIRE(ws_calibration_to_json(rig, &json) == WS_OK);
    char *text = cJSON_PrintUnformatted(json);
    REQUIRE(text && !strstr(text, "null"));
    const char *path = fuzz_file("again.json", text, strlen(text));
    ws_rig again;
    /* Rounding can take a value across a limit, but it cannot lose a key. */
    if (accepted(ws_calibration_read(&path, 1, &(ws_calibration_request){0}, &again), path))
        REQUIRE(again.camera.lens == rig->camera.lens && again.has_right == rig->has_right);
    else
        REQUIRE(!strstr(ws_error_text(), "missing"));
    cJSON_free(text);
    cJSON_Delete(json);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const ws_calibration_request REQUESTS[] = {
        {0},
        {.camera = "HD", .unit = "mm"},
        {.camera = "rectified", .lens = "fisheye"},
        {.camera = "gray-raw"},
        {.camera = "cam1,cam2"},
        {.width = 1280, .height = 720},
    };
    const uint8_t *cut = size ? memchr(data, '\f', size) : NULL;
    size_t first = cut ? (size_t)(cut - data) : size;
    const char *paths[] = {fuzz_file("rig-1", data, first),
                           cut ? fuzz_file("rig-2", cut + 1, size - first - 1) : NULL};
    ws_rig rig;
    if (accepted(
            ws_calibration_read(paths, cut ? 2 : 1, &REQUESTS[size % WS_COUNT_OF(REQUESTS)], &rig),
            "rig-"))
        check_written(&rig);
    return 0;
}
