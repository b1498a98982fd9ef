/* What is read line by line: records, poses, times and settings. */
#include "cli/tunables.h"
#include "dataset/stream.h"
#include "formats/record.h"
#include "formats/times.h"
#include "formats/trajectory_file.h"
#include "fuzz/fuzzing.h"

static void read_records(const char *path)
{
    ws_frame_stream stream;
    for (ws_status status = ws_frame_stream_open(path, &stream); status != WS_END;) {
        ws_entry entry = {0};
        cJSON *record = NULL;
        ws_placement mount;
        status = ws_frame_stream_next(&stream, &entry, &record, NULL);
        if (accepted(status, path)) {
            ws_record_placement(record, "mount", &mount);
            REQUIRE(ws_record_drop_labels(record, "tlights") == WS_OK);
            REQUIRE(ws_entry_to_record(&entry, record) == WS_OK);
            char *text = cJSON_PrintUnformatted(record);
            cJSON *again;
            REQUIRE(text && ws_json_parse(text, &again) == WS_OK);
            cJSON_Delete(again);
            cJSON_free(text);
        }
        cJSON_Delete(record);
        ws_entry_release(&entry);
    }
    ws_frame_stream_close(&stream);
}

static void read_motion(const char *path)
{
    const ws_placement MOUNT = {.z = 1.5};
    ws_trajectory trajectory = {0};
    ws_doubles times_ms = {0};
    ws_pose motion;
    if (accepted(ws_trajectory_read(path, &trajectory), path))
        ws_trajectory_motion(&trajectory, (ws_instant){0, 0}, (ws_instant){1, 0.1}, MOUNT, MOUNT,
                             &motion);
    accepted(ws_times_read(path, &times_ms), path);
    ws_trajectory_release(&trajectory);
    WS_RELEASE(&times_ms);
}

typedef struct {
    bool flag;
    int count, kind;
    float share;
    double height_m;
} settings;

static void read_settings(const char *path)
{
    static const char *const KINDS[] = {"cubic", "line", NULL};
    static const ws_config_field FIELDS[] = {
        WS_CONFIG_FIELD(settings, flag, 0, 0, 1, ""),
        WS_CONFIG_FIELD(settings, count, 3, 1, 9, ""),
        WS_CONFIG_CHOICE(settings, kind, 0, KINDS, ""),
        WS_CONFIG_FIELD(settings, share, 0.5, 0.1, 0.9, ""),
        WS_CONFIG_FIELD(settings, height_m, 1, -5, 5, ""),
        {0},
    };
    settings config;
    const cli_program program = {
        .settings = {{.section = "a", .fields = FIELDS, .config = &config}}};
    ws_config_set_defaults(FIELDS, &config);
    accepted(cli_read_tunables(&program, path), path);
    REQUIRE(ws_config_check(FIELDS, &config) == WS_OK);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = fuzz_file("lines.jsonl", data, size);
    read_records(path);
    read_motion(path);
    read_settings(path);
    return 0;
}
