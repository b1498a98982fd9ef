/* --format json: one object, which also serves as a later run's baseline. */
#include "metrics/outputs.h"

enum { DECIMALS = 10, INTERVAL_DECIMALS = 4 };

static cJSON *number_or_null(double value)
{
    return isfinite(value) ? cJSON_CreateNumber(ws_round_decimals(value, DECIMALS))
                           : cJSON_CreateNull();
}

static ws_status put_scores(const ws_protocol *protocol, const ws_scores *scores, cJSON *object)
{
    for (size_t i = 0; i < scores->list.count; i++) {
        const ws_score *score = &scores->list.items[i];
        if (is_shown(protocol, score))
            WS_TRY(put_score_in_json(protocol, object, score->key, number_or_null(score->value)));
    }
    cJSON *intervals;
    WS_TRY(ws_json_object_at(object, "intervals", &intervals));
    for (size_t i = 0; i < scores->list.count; i++) {
        const ws_score *score = &scores->list.items[i];
        const double ends[] = {ws_round_decimals(score->low, INTERVAL_DECIMALS),
                               ws_round_decimals(score->high, INTERVAL_DECIMALS)};
        if (!isnan(score->value) && isfinite(ends[0] + ends[1]))
            WS_TRY(put_score_in_json(protocol, intervals, score->key,
                                     cJSON_CreateDoubleArray(ends, 2)));
    }
    return WS_OK;
}

static ws_status put_curves(const ws_protocol *protocol, const ws_scores *scores, cJSON *object)
{
    for (size_t i = 0; i < scores->curves.count; i++) {
        const ws_curve *curve = &scores->curves.items[i];
        cJSON *values = cJSON_CreateArray();
        WS_TRY(put_score_in_json(protocol, object, curve->key, values));
        for (size_t k = 0; k < curve->points.count; k++)
            WS_TRY(ws_json_put_number(values, NULL, curve->points.items[k].y, DECIMALS));
    }
    return WS_OK;
}

static ws_status put_texts(cJSON *object, const char *key, const ws_strings *texts)
{
    cJSON *array;
    WS_TRY(ws_json_array_at(object, key, &array));
    for (size_t i = 0; i < texts->count; i++)
        WS_TRY(ws_json_put_text(array, NULL, texts->items[i]));
    return WS_OK;
}

static ws_status put_confusion(const metrics_study *study, cJSON *object)
{
    const ws_doubles *matrix = &study->run.evidence.confusion;
    size_t side = study->scorer.classes.count + 1;
    cJSON *confusion, *names, *rows, *row;
    if (!matrix->count)
        return WS_OK;
    WS_TRY(ws_json_object_at(object, "confusion", &confusion));
    WS_TRY(ws_json_array_at(confusion, "classes", &names));
    WS_TRY(ws_json_array_at(confusion, "truth_by_detected", &rows));
    for (size_t i = 0; i < side; i++) {
        if (!confusion_class(study, i))
            continue;
        WS_TRY(ws_json_put_text(names, NULL, confusion_class(study, i)));
        WS_TRY(ws_json_array_at(rows, NULL, &row));
        for (size_t k = 0; k < side; k++)
            if (confusion_class(study, k))
                WS_TRY(ws_json_put_number(row, NULL, matrix->items[i * side + k], 0));
    }
    return WS_OK;
}

static ws_status put_groups(const metrics_study *study, cJSON *object)
{
    cJSON *groups, *group;
    WS_TRY(ws_json_put_text(object, "by", study->request->by));
    WS_TRY(ws_json_array_at(object, "groups", &groups));
    for (size_t i = 0; i < study->groups.count; i++) {
        WS_TRY(ws_json_object_at(groups, NULL, &group));
        WS_TRY(ws_json_put_text(group, "name", study->groups.items[i].name));
        WS_TRY(ws_json_put_number(group, "frames", study->groups.items[i].frames, 0));
        WS_TRY(put_scores(study->scorer.protocol, &study->groups.items[i].scores, group));
    }
    return WS_OK;
}

static ws_status put_comparison(const metrics_study *study, cJSON *object)
{
    cJSON *part;
    WS_TRY(ws_json_object_at(object, "other", &part));
    WS_TRY(put_scores(study->scorer.protocol, &study->other.scores, part));
    WS_TRY(ws_json_object_at(object, "difference", &part));
    return put_scores(study->scorer.protocol, &study->lead, part);
}

static ws_status put_bootstrap(const metrics_study *study, cJSON *object)
{
    cJSON *bootstrap;
    WS_TRY(ws_json_object_at(object, "bootstrap", &bootstrap));
    WS_TRY(ws_json_put_number(bootstrap, "resamples", study->resamples, 0));
    WS_TRY(ws_json_put_number(bootstrap, "seed", study->request->seed, 0));
    WS_TRY(ws_json_put_text(bootstrap, "unit", study->units.sequences ? "sequence" : "frame"));
    return ws_json_put_number(bootstrap, "units", study->units.count, 0);
}

static ws_status put_frames(const metrics_study *study, cJSON *object)
{
    cJSON *frames, *frame;
    WS_TRY(put_texts(object, "missing_frames", &study->gaps.missing));
    WS_TRY(put_texts(object, "empty_frames", &study->gaps.empty));
    WS_TRY(put_texts(object, "failed_frames", &study->gaps.failed));
    WS_TRY(ws_json_put_number(object, "unlabelled_records", (double)study->gaps.unlabelled, 0));
    WS_TRY(ws_json_array_at(object, "per_frame", &frames));
    for (size_t i = 0; i < study->run.pairs.count; i++) {
        const ws_frame_outcome *outcome = &study->run.evidence.frames.items[i];
        WS_TRY(ws_json_object_at(frames, NULL, &frame));
        WS_TRY(ws_json_put_text(frame, "name", pair_title(&study->run.pairs.items[i]).text));
        WS_TRY(ws_json_put_number(frame, "digest", outcome->digest, 0));
        if (study->scorer.protocol->loss) {
            WS_TRY(ws_json_put_number(frame, "loss", outcome->loss, DECIMALS));
        } else {
            WS_TRY(ws_json_put_number(frame, "missed", outcome->missed, 0));
            WS_TRY(ws_json_put_number(frame, "false", outcome->false_alarms, 0));
        }
    }
    return WS_OK;
}

static ws_status put_mistake(void *list, const ws_frame_pair *pair, const ws_mark *mark)
{
    cJSON *item;
    WS_TRY(ws_json_object_at(list, NULL, &item));
    WS_TRY(ws_json_put_text(item, "frame", pair_title(pair).text));
    WS_TRY(ws_json_put_text(item, "verdict", mark->verdict == WS_MISSED ? "missed" : "false"));
    if (mark->label)
        WS_TRY(ws_json_put_text(item, "category", mark->label->category));
    if (mark->label && !isnan(mark->label->score))
        WS_TRY(ws_json_put_number(item, "score", mark->label->score, DECIMALS));
    return ws_json_put_numbers(
        item, "box", (const double[]){mark->box.x1, mark->box.y1, mark->box.x2, mark->box.y2}, 4,
        1);
}

static ws_status put_study(const metrics_study *study, cJSON *object)
{
    const ws_protocol *protocol = study->scorer.protocol;
    WS_TRY(ws_json_put_number(object, "schema", METRICS_SCHEMA, 0));
    WS_TRY(ws_json_put_text(object, "kind", protocol->kind));
    WS_TRY(ws_json_put_text(object, "protocol", protocol->name));
    WS_TRY(ws_json_put_text(object, "rule", study->scorer.rule));
    WS_TRY(ws_json_put_number(object, "frames", (double)study->truth.count, 0));
    WS_TRY(put_scores(protocol, &study->run.scores, object));
    WS_TRY(put_curves(protocol, &study->run.scores, object));
    WS_TRY(put_bootstrap(study, object));
    WS_TRY(put_confusion(study, object));
    if (study->request->by)
        WS_TRY(put_groups(study, object));
    if (study->request->others.count)
        WS_TRY(put_comparison(study, object));
    WS_TRY(put_texts(object, "notes", &study->notes));
    WS_TRY(put_frames(study, object));
    if (!study->request->list)
        return WS_OK;
    cJSON *mistakes;
    WS_TRY(ws_json_array_at(object, "mistakes", &mistakes));
    return study_visit_mistakes(study, put_mistake, mistakes);
}

ws_status print_json(const metrics_study *study)
{
    cJSON *object = cJSON_CreateObject();
    ws_status status = object ? put_study(study, object) : ws_fail_memory();
    if (status == WS_OK)
        status = ws_json_print_line(object, stdout, "standard output");
    cJSON_Delete(object);
    return status;
}
