/* --stations: the table that a verifier is trained from. */
#include "cli/boundaries/stage.h"
#include "detect/boundaries/verifier.h"
#include "formats/files.h"

/* u and v are the foot's pixel; du and dv its change for a metre along the normal. */
static void print_stations(FILE *out, const ws_boundary_kind *kind, const ws_strings *names,
                           const ws_boundary_scene *scene, const ws_candidates *candidates)
{
    const double PROBE_M = 0.1;
    fputs("line\tu\tv\tdu\tdv\tlog_odds", out);
    for (size_t i = 0; i < names->count; i++)
        fprintf(out, "\t%s", names->items[i]);
    for (size_t l = 0; l < candidates->lines.count; l++) {
        const ws_station *line = candidates->stations.items + candidates->lines.items[l].first;
        for (size_t i = 0, count = candidates->lines.items[l].count; i < count; i++) {
            ws_vec3 probe = {line[i].normal.x * PROBE_M, line[i].normal.y * PROBE_M, 0};
            ws_vec2 pixel = ws_scene_pixel(scene, line[i].foot);
            ws_vec2 change =
                ws_vec2_sub(ws_scene_pixel(scene, ws_vec3_add(line[i].foot, probe)), pixel);
            fprintf(out, "\n%zu\t%.1f\t%.1f\t%.2f\t%.2f\t%.2f", l, pixel.x, pixel.y,
                    change.x / PROBE_M, change.y / PROBE_M, line[i].log_odds);
            float inputs[WS_PERCEPTRON_INPUTS];
            ws_verifier_inputs(kind, line, count, i, inputs);
            for (size_t k = 0; k < names->count; k++)
                fprintf(out, "\t%.4g", inputs[k]);
        }
    }
    fputc('\n', out);
}

ws_status cli_save_stations(const cli_frame *frame, const char *folder,
                            const ws_boundary_kind *kind, const ws_boundary_detector *detector)
{
    ws_strings names = {0};
    char *path = NULL;
    ws_new_file file;
    ws_status status = ws_verifier_input_names(kind, &names);
    if (status == WS_OK)
        status = cli_frame_output_path(frame, folder, ".tsv", &path);
    if (status == WS_OK && (status = ws_new_file_open(path, &file)) == WS_OK) {
        print_stations(file.stream, kind, &names, ws_boundary_detector_scene(detector),
                       ws_boundary_detector_candidates(detector));
        status = ws_new_file_finish(&file, WS_OK);
    }
    free(path);
    ws_strings_release(&names);
    return status;
}
