#include <string.h>
#include <yaml.h>

#include "base/text.h"
#include "formats/calibrations/document.h"

static const char NO_BREAK_SPACE[] = "\xC2\xA0";

typedef struct {
    cJSON *open[WS_DOCUMENT_MAX_DEPTH + 1]; /* the first is a list of the file's documents */
    int depth;
    char *key; /* that awaits its value */
} builder;

static ws_status attach(builder *tree, cJSON *value)
{
    cJSON *parent = tree->open[tree->depth];
    bool added = cJSON_IsArray(parent)
                     ? cJSON_AddItemToArray(parent, value)
                     : cJSON_AddItemToObject(parent, tree->key ? tree->key : "", value);
    free(tree->key);
    tree->key = NULL;
    if (!added)
        cJSON_Delete(value);
    return added ? WS_OK : ws_fail_memory();
}

static ws_status take_event(builder *tree, const yaml_event_t *event)
{
    bool is_map = event->type == YAML_MAPPING_START_EVENT;
    if (is_map || event->type == YAML_SEQUENCE_START_EVENT) {
        if (tree->depth == WS_DOCUMENT_MAX_DEPTH)
            return ws_fail(WS_ERR_LIMIT, "nested more than %d deep", WS_DOCUMENT_MAX_DEPTH);
        cJSON *container = is_map ? cJSON_CreateObject() : cJSON_CreateArray();
        WS_TRY(attach(tree, container));
        tree->open[++tree->depth] = container;
    } else if (event->type == YAML_MAPPING_END_EVENT || event->type == YAML_SEQUENCE_END_EVENT) {
        tree->depth--;
    } else if (event->type == YAML_ALIAS_EVENT) {
        return attach(tree, cJSON_CreateString("an alias"));
    } else if (event->type == YAML_SCALAR_EVENT) {
        const char *text = (const char *)event->data.scalar.value;
        if (cJSON_IsObject(tree->open[tree->depth]) && !tree->key)
            return ws_format(&tree->key, "%s", text);
        return attach(tree, ws_document_value(text));
    }
    return event->type == YAML_STREAM_END_EVENT ? WS_END : WS_OK;
}

static ws_status take_events(yaml_parser_t *parser, builder *tree)
{
    ws_status status = WS_OK;
    for (yaml_event_t event; status == WS_OK; yaml_event_delete(&event)) {
        if (!yaml_parser_parse(parser, &event))
            return ws_fail(WS_ERR_FORMAT, "not valid YAML on line %zu: %s",
                           parser->problem_mark.line + 1,
                           parser->problem ? parser->problem : "out of memory");
        status = take_event(tree, &event);
    }
    return status == WS_END ? WS_OK : status;
}

ws_status ws_document_from_yaml(char *text, cJSON **document)
{
    if (ws_starts_with(text, "%YAML")) /* OpenCV's "%YAML:1.0" is no directive that YAML has */
        *text = '#';
    /* Nor has it tabs; and a name or comment may be in any code page. */
    for (char *p = text; *p; p++) {
        if (ws_starts_with(p, NO_BREAK_SPACE))
            p[0] = p[1] = ' ';
        else if (*p == '\t' || (unsigned char)*p > '~')
            *p = *p == '\t' ? ' ' : '_';
    }
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser))
        return ws_fail_memory();
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
    builder tree = {.open = {cJSON_CreateArray()}};
    ws_status status = tree.open[0] ? take_events(&parser, &tree) : ws_fail_memory();
    *document = cJSON_DetachItemFromArray(tree.open[0], 0);
    cJSON_Delete(tree.open[0]);
    free(tree.key);
    yaml_parser_delete(&parser);
    return status;
}
