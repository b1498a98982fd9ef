/* What scores are called, in text and in JSON. */
#include <string.h>

#include "metrics/outputs.h"

key_text score_name(const ws_protocol *protocol, const char *key)
{
    key_text name;
    const char *tab = strchr(key, '\t');
    if (tab && protocol->slashed_keys) {
        snprintf(name.text, sizeof name.text, "%s/%.*s", tab + 1, (int)(tab - key), key);
        return name;
    }
    snprintf(name.text, sizeof name.text, "%s", key);
    for (char *p = name.text; (p = strchr(p, '\t'));)
        *p = '.';
    return name;
}

/* The first level of `*key`, which moves on to the next, or becomes NULL after the last. */
static key_text next_level(const ws_protocol *protocol, const char **key)
{
    key_text level = score_name(protocol, *key);
    const char *tab = protocol->slashed_keys ? NULL : strchr(*key, '\t');
    if (tab)
        snprintf(level.text, sizeof level.text, "%.*s", (int)(tab - *key), *key);
    *key = tab ? tab + 1 : NULL;
    return level;
}

const cJSON *score_in_json(const ws_protocol *protocol, const cJSON *object, const char *key)
{
    while (key)
        object = ws_json_get(object, next_level(protocol, &key).text);
    return object;
}

ws_status put_score_in_json(const ws_protocol *protocol, cJSON *object, const char *key,
                            cJSON *value)
{
    for (;;) {
        key_text level = next_level(protocol, &key);
        if (!key)
            return ws_json_put(object, level.text, value);
        if (ws_json_object_at(object, level.text, &object) != WS_OK) {
            cJSON_Delete(value);
            return WS_ERR_MEMORY;
        }
    }
}

bool is_shown(const ws_protocol *protocol, const ws_score *score)
{
    return !protocol->omits_absent || !isnan(score->value);
}

const char *confusion_class(const metrics_study *study, size_t index)
{
    const ws_doubles *matrix = &study->run.evidence.confusion;
    size_t side = study->scorer.classes.count + 1;
    double sum = 0;
    for (size_t i = 0; matrix->count && i < side; i++)
        sum += matrix->items[index * side + i] + matrix->items[i * side + index];
    return sum == 0 ? NULL : index + 1 < side ? study->scorer.classes.items[index] : "none";
}
