#include "formats/calibrations/document.h"

#include <math.h>
#include <string.h>

#include "base/text.h"

static const char BREAKS[] = " \t\n;[]\"";

/* One comma inside a word is a decimal one; any other parts numbers. */
static void settle_commas(char *text)
{
    while (*(text += strspn(text, BREAKS))) {
        char *end = text + strcspn(text, BREAKS), *comma = memchr(text, ',', end - text);
        if (comma && comma + 1 < end && !memchr(comma + 1, ',', end - comma - 1) &&
            !memchr(text, '.', end - text))
            *comma = '.';
        for (; text < end; text++)
            if (*text == ',')
                *text = ' ';
    }
}

static cJSON *numbers_in(char *text)
{
    settle_commas(text);
    cJSON *list = cJSON_CreateArray();
    char *rest;
    double value;
    for (char *word = strtok_r(text, BREAKS, &rest); word; word = strtok_r(NULL, BREAKS, &rest)) {
        if (!ws_parse_number(word, &value) || ws_json_put_number(list, NULL, value, -1) != WS_OK) {
            cJSON_Delete(list);
            return NULL;
        }
    }
    if (!list || !list->child || list->child->next)
        return list;
    cJSON *only = cJSON_DetachItemFromArray(list, 0);
    cJSON_Delete(list);
    return only;
}

cJSON *ws_document_value(const char *text)
{
    char *copy = strdup(text);
    if (!copy)
        return NULL;
    cJSON *numbers = numbers_in(copy);
    free(copy);
    return numbers ? numbers : cJSON_CreateString(text);
}

static ws_status take_keyed_line(char *line, cJSON *document, cJSON **section)
{
    if (*line == '[') {
        line[strcspn(line, "]")] = '\0';
        return ws_json_put(document, line + 1, *section = cJSON_CreateObject());
    }
    char *value = line + strcspn(line, ":= \t"), *key_end = value;
    value += strspn(value, ":= \t");
    *key_end = '\0';
    cJSON *parsed = ws_document_value(value), *earlier = ws_json_get(*section, line);
    if (parsed && earlier && !cJSON_Compare(parsed, earlier, true) && !cJSON_IsString(parsed)) {
        cJSON_Delete(parsed);
        return ws_fail(WS_ERR_FORMAT, "'%.40s' is given twice, differently", line);
    }
    return ws_json_put(*section, line, parsed);
}

static ws_status from_keyed_lines(char *text, cJSON **document)
{
    enum { MAX_LINES = 2000 };
    cJSON *section = *document = cJSON_CreateObject();
    char *rest;
    int count = 0;
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        line[strcspn(line, "#")] = '\0';
        line = ws_trim(line);
        if (*line && *line != ';' && ++count <= MAX_LINES)
            WS_TRY(take_keyed_line(line, *document, &section));
    }
    return count > MAX_LINES ? ws_fail(WS_ERR_LIMIT, "over the limit of %d lines", MAX_LINES)
                             : WS_OK;
}

static bool is_yaml(const char *text)
{
    return ws_starts_with(text, "%YAML") || ws_starts_with(text, "---") || strstr(text, "data:") ||
           strstr(text, "intrinsics:") || strstr(text, "camera_matrix:") ||
           strstr(text, "distortion_model:") || strstr(text, "mirror_parameters:") ||
           strstr(text, "camera:\n");
}

ws_status ws_document_parse(char *text, cJSON **document)
{
    *document = NULL;
    text = ws_trim(text);
    if (!*text)
        return ws_fail(WS_ERR_FORMAT, "the file is empty");
    if (*text == '{')
        return ws_json_parse(text, document);
    if (*text == '<')
        return ws_document_from_xml(text, document);
    return is_yaml(text) ? ws_document_from_yaml(text, document) : from_keyed_lines(text, document);
}

int ws_document_numbers(const cJSON *node, double *values, int capacity)
{
    if (cJSON_IsObject(node))
        return ws_document_numbers(ws_json_get(node, "data"), values, capacity);
    if (cJSON_IsString(node))
        return capacity > 0 && ws_parse_number(node->valuestring, values) ? 1 : -1;
    if (cJSON_IsNumber(node) && capacity > 0 && isfinite(node->valuedouble)) {
        *values = node->valuedouble;
        return 1;
    }
    if (!cJSON_IsArray(node))
        return -1;
    int count = 0;
    for (const cJSON *item = node->child; item; item = item->next) {
        int more = ws_document_numbers(item, values + count, capacity - count);
        if (more < 0)
            return -1;
        count += more;
    }
    return count;
}
