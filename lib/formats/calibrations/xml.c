#include <expat.h>
#include <string.h>

#include "formats/calibrations/document.h"
#include "formats/text_reader.h"

/* An element becomes an object of its children or, if it has none, the value of its text. */
typedef struct {
    cJSON *open[WS_DOCUMENT_MAX_DEPTH + 1];
    int depth;
    ws_text text;
    ws_status status;
} builder;

static void start_element(void *context, const char *name, const char **attributes)
{
    (void)name, (void)attributes;
    builder *tree = context;
    tree->text.count = 0;
    if (tree->status == WS_OK && tree->depth == WS_DOCUMENT_MAX_DEPTH)
        tree->status = ws_fail(WS_ERR_LIMIT, "nested more than %d deep", WS_DOCUMENT_MAX_DEPTH);
    if (tree->status == WS_OK && !(tree->open[++tree->depth] = cJSON_CreateObject()))
        tree->status = ws_fail_memory();
}

static void take_text(void *context, const char *text, int length)
{
    builder *tree = context;
    for (int i = 0; i < length && tree->status == WS_OK; i++)
        tree->status = WS_PUSH(&tree->text, text[i]);
}

static void end_element(void *context, const char *name)
{
    builder *tree = context;
    take_text(tree, "", 1);
    if (tree->status != WS_OK)
        return;
    cJSON *value = tree->open[tree->depth--];
    if (!value->child) {
        cJSON_Delete(value);
        value = ws_document_value(tree->text.items);
    }
    if (!cJSON_AddItemToObject(tree->open[tree->depth], name, value)) {
        cJSON_Delete(value);
        tree->status = ws_fail_memory();
    }
}

ws_status ws_document_from_xml(const char *text, cJSON **document)
{
    XML_Parser parser = XML_ParserCreate("ISO-8859-1"); /* takes any byte; only ASCII matters */
    if (!parser)
        return ws_fail_memory();
    builder tree = {.open = {cJSON_CreateObject()}};
    XML_SetUserData(parser, &tree);
    XML_SetElementHandler(parser, start_element, end_element);
    XML_SetCharacterDataHandler(parser, take_text);
    if (XML_Parse(parser, text, (int)strlen(text), true) != XML_STATUS_OK && tree.status == WS_OK)
        tree.status =
            ws_fail(WS_ERR_FORMAT, "not valid XML on line %lu: %s",
                    XML_GetCurrentLineNumber(parser), XML_ErrorString(XML_GetErrorCode(parser)));
    *document = cJSON_DetachItemFromArray(tree.open[0], 0);
    for (int i = 0; i <= tree.depth; i++)
        cJSON_Delete(tree.open[i]);
    WS_RELEASE(&tree.text);
    XML_ParserFree(parser);
    return tree.status;
}
