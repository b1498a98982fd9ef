#include "nn/graph.h"

#include <errno.h>
#include <search.h>
#include <stdint.h>
#include <string.h>

#include "nn/schema.h"
#include "nn/step.h"

enum { MAX_OPSET = 21 };

typedef struct {
    ws_graph *graph;
    struct hsearch_data names; /* borrowed from the messages; each maps to its value's index */
} reader;

static int find_value(reader *from, char *name)
{
    ENTRY *found;
    if (!name || !hsearch_r((ENTRY){name, NULL}, FIND, &found, &from->names))
        return WS_NO_VALUE;
    return (int)(intptr_t)found->data;
}

static ws_status add_value(reader *from, char *name, ws_tensor tensor, int *value)
{
    if (!name || !*name)
        return ws_fail(WS_ERR_FORMAT, "a value has no name");
    if (find_value(from, name) != WS_NO_VALUE)
        return ws_fail(WS_ERR_FORMAT, "'%s' is defined twice", name);
    *value = (int)from->graph->values.count;
    ENTRY *added, entry = {name, (void *)(intptr_t)*value}; /* NOLINT(performance-no-int-to-ptr) */
    if (!hsearch_r(entry, ENTER, &added, &from->names))
        return ws_fail_memory();
    return WS_PUSH(&from->graph->values, (ws_value){tensor, 0});
}

static ws_status use_value(reader *from, char *name, int *value)
{
    *value = find_value(from, name);
    if (*value == WS_NO_VALUE)
        return ws_fail(WS_ERR_FORMAT, "'%s' is read before it is made", name ? name : "");
    from->graph->values.items[*value].readers++;
    return WS_OK;
}

static ws_status copy_name(ws_graph *graph, const char *name, const char **copy)
{
    return ws_store_text(&graph->store, name, name ? strlen(name) : 0, copy);
}

static ws_status read_attribute(ws_graph *graph, const Onnx__AttributeProto *message,
                                ws_node_attribute *attribute)
{
    WS_TRY(copy_name(graph, message->name, &attribute->name));
    ws_tensor *numbers = &attribute->numbers;
    if (message->t)
        return ws_onnx_tensor(message->t, &graph->store, numbers);
    if (message->has_s)
        WS_TRY(ws_store_text(&graph->store, message->s.data, message->s.len, &attribute->text));

    bool scalar = message->has_i || message->has_f;
    *numbers = (ws_tensor){.constant = true, .whole = !message->has_f && !message->n_floats};
    if (!scalar)
        WS_TRY(ws_extents_append(&numbers->shape,
                                 numbers->whole ? message->n_ints : message->n_floats));
    WS_TRY(ws_store_tensor(&graph->store, numbers));
    if (scalar)
        numbers->values[0] = message->has_f ? message->f : (float)message->i;
    else
        for (int i = 0; i < numbers->shape.sizes[0]; i++)
            numbers->values[i] = numbers->whole ? (float)message->ints[i] : message->floats[i];
    return WS_OK;
}

static bool lists_word(const char *list, const char *word)
{
    size_t length = strlen(word);
    for (const char *at = list; *at; at += strspn(at, " ")) {
        size_t listed = strcspn(at, " ");
        if (listed == length && strncmp(at, word, length) == 0)
            return true;
        at += listed;
    }
    return false;
}

/* An attribute that we do not know might change the result, so it is refused. */
static ws_status read_attributes(ws_graph *graph, const Onnx__NodeProto *message, ws_node *node)
{
    node->attribute_count = (int)message->n_attribute;
    WS_TRY(WS_STORE_NEW(&graph->store, node->attributes, message->n_attribute));
    for (int i = 0; i < node->attribute_count; i++) {
        WS_TRY(read_attribute(graph, message->attribute[i], &node->attributes[i]));
        if (!lists_word(node->op->attributes, node->attributes[i].name))
            return ws_fail(WS_ERR_FORMAT, "attribute '%s' is not supported",
                           node->attributes[i].name);
    }
    return WS_OK;
}

static ws_status connect_node(reader *from, const Onnx__NodeProto *message, ws_node *node)
{
    const ws_operator *op = node->op;
    node->input_count = (int)message->n_input;
    node->output_count = (int)message->n_output;
    if (node->input_count < op->min_inputs || node->input_count > op->max_inputs)
        return ws_fail(WS_ERR_FORMAT, "%d inputs are not supported", node->input_count);
    if (node->output_count < 1 || (node->output_count > 1 && !(op->traits & WS_OP_MANY_OUTPUTS)))
        return ws_fail(WS_ERR_FORMAT, "%d outputs are not supported", node->output_count);

    WS_TRY(WS_STORE_NEW(&from->graph->store, node->inputs, message->n_input));
    WS_TRY(WS_STORE_NEW(&from->graph->store, node->outputs, message->n_output));
    for (int i = 0; i < node->input_count; i++) {
        node->inputs[i] = WS_NO_VALUE;
        if (*message->input[i] || i < op->min_inputs || op->max_inputs == WS_ANY_COUNT)
            WS_TRY(use_value(from, message->input[i], &node->inputs[i]));
    }
    for (int i = 0; i < node->output_count; i++)
        WS_TRY(add_value(from, message->output[i], (ws_tensor){0}, &node->outputs[i]));
    return WS_OK;
}

static bool is_standard(const char *domain)
{
    return !domain || !*domain || strcmp(domain, "ai.onnx") == 0;
}

static ws_status read_node(reader *from, const Onnx__NodeProto *message, ws_node *node)
{
    const char *type = message->op_type ? message->op_type : "";
    node->op = is_standard(message->domain) ? ws_operator_find(type) : NULL;
    if (!node->op)
        return ws_fail(WS_ERR_FORMAT, "operator '%s' is not supported", type);
    WS_TRY(copy_name(from->graph, message->n_output ? message->output[0] : "", &node->name));
    WS_TRY(ws_in_node(read_attributes(from->graph, message, node), node));
    return ws_in_node(connect_node(from, message, node), node);
}

static ws_status declared_tensor(const Onnx__ValueInfoProto *message, ws_tensor *tensor)
{
    if (!message->type || message->type->value_case != ONNX__TYPE_PROTO__VALUE_TENSOR_TYPE)
        return ws_fail(WS_ERR_FORMAT, "an input that is no tensor is not supported");
    const Onnx__TypeProto__Tensor *type = message->type->tensor_type;
    WS_TRY(ws_onnx_type_is_whole(type->elem_type, &tensor->whole));
    for (size_t axis = 0; type->shape && axis < type->shape->n_dim; axis++) {
        const Onnx__TensorShapeProto__Dimension *size = type->shape->dim[axis];
        bool fixed = size->value_case == ONNX__TENSOR_SHAPE_PROTO__DIMENSION__VALUE_DIM_VALUE &&
                     size->dim_value > 0;
        WS_TRY(ws_extents_append(&tensor->shape, fixed ? (double)size->dim_value : 0));
    }
    return WS_OK;
}

static ws_status read_inputs(reader *from, const Onnx__GraphProto *message)
{
    ws_graph *graph = from->graph;
    for (size_t i = 0; i < message->n_initializer; i++) {
        ws_tensor tensor;
        int value;
        WS_TRY(ws_onnx_tensor(message->initializer[i], &graph->store, &tensor));
        WS_TRY(add_value(from, message->initializer[i]->name, tensor, &value));
    }
    WS_TRY(WS_STORE_NEW(&graph->store, graph->inputs, message->n_input));
    for (size_t i = 0; i < message->n_input; i++) {
        if (find_value(from, message->input[i]->name) != WS_NO_VALUE)
            continue; /* older files list their weights as inputs too */
        ws_port *port = &graph->inputs[graph->input_count++];
        ws_tensor tensor = {0};
        WS_TRY(declared_tensor(message->input[i], &tensor));
        WS_TRY(add_value(from, message->input[i]->name, tensor, &port->value));
        WS_TRY(copy_name(graph, message->input[i]->name, &port->name));
    }
    return WS_OK;
}

static ws_status read_parts(reader *from, const Onnx__GraphProto *message)
{
    ws_graph *graph = from->graph;
    WS_TRY(read_inputs(from, message));
    WS_TRY(WS_STORE_NEW(&graph->store, graph->nodes, message->n_node));
    for (size_t i = 0; i < message->n_node; i++)
        WS_TRY(read_node(from, message->node[i], &graph->nodes[graph->node_count++]));
    WS_TRY(WS_STORE_NEW(&graph->store, graph->outputs, message->n_output));
    for (size_t i = 0; i < message->n_output; i++) {
        ws_port *port = &graph->outputs[graph->output_count++];
        WS_TRY(use_value(from, message->output[i]->name, &port->value));
        WS_TRY(copy_name(graph, message->output[i]->name, &port->name));
    }
    return WS_OK;
}

static ws_status read_model(const Onnx__ModelProto *model, ws_graph *graph)
{
    const Onnx__GraphProto *message = model->graph;
    for (size_t i = 0; i < model->n_opset_import; i++)
        if (is_standard(model->opset_import[i]->domain))
            graph->opset = (int)model->opset_import[i]->version;
    if (!message || !message->n_output)
        return ws_fail(WS_ERR_FORMAT, "there is no graph with outputs");
    if (graph->opset < 1)
        return ws_fail(WS_ERR_FORMAT, "a file without the standard operator set is not supported");
    if (graph->opset > MAX_OPSET)
        return ws_fail(WS_ERR_FORMAT, "operator set %d is not supported; %d is the newest",
                       graph->opset, MAX_OPSET);

    size_t names = message->n_initializer + message->n_input;
    for (size_t i = 0; i < message->n_node; i++)
        names += message->node[i]->n_output;
    reader from = {.graph = graph};
    if (!hcreate_r(2 * names + 1, &from.names))
        return ws_fail_memory();
    ws_status status = read_parts(&from, message);
    hdestroy_r(&from.names);
    return status;
}

ws_status ws_graph_from_onnx(const void *bytes, size_t size, ws_graph *graph)
{
    errno = 0;
    Onnx__ModelProto *model = ws_onnx_unpack(&onnx__model_proto__descriptor, bytes, size);
    if (!model && errno == ENOMEM)
        return ws_fail_memory();
    if (!model)
        return ws_fail(WS_ERR_FORMAT, "not an ONNX file, or a damaged one");
    ws_status status = read_model(model, graph);
    protobuf_c_message_free_unpacked(&model->base, NULL);
    return status;
}

void ws_graph_release(ws_graph *graph)
{
    WS_RELEASE(&graph->values);
    ws_store_release(&graph->store);
}
