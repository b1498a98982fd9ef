#include "network.h"

#include "cli/model.h"
#include "detect/networks/boxes.h"

CLI_SHIPPED_MODEL(shipped_model, "models/objects")

double network_min_score = -1;

static ws_model model;
static ws_scored_boxes boxes;

ws_status network_start(const cli_run *run)
{
    cli_change_reads(CLI_READ_RGB, 0);
    ws_model_source shipped = shipped_model();
    WS_TRY(cli_model_load(run, &shipped, WS_OUTPUT_REGIONS, &model));
    if (network_min_score >= 0)
        model.output.min_score = network_min_score;
    return WS_OK;
}

ws_status network_detect(const cli_frame *frame, ws_labels *found)
{
    ws_labels_release(found);
    WS_TRY(ws_model_run(&model, (const ws_image *[]){&frame->rgb}, 1));
    WS_TRY(ws_model_boxes(&model, &boxes));
    for (size_t i = 0; i < boxes.count; i++) {
        const ws_scored_box *box = &boxes.items[i];
        ws_label *label;
        WS_TRY(ws_labels_add(found, model.output.classes.items[box->class_index], &label));
        label->score = box->score;
        label->alpha_rad = box->alpha_rad;
        label->box2d = box->box;
        label->has_box2d = true;
    }
    return WS_OK;
}

void network_stop(void)
{
    ws_model_release(&model);
    WS_RELEASE(&boxes);
}
