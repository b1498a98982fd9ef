/* A network as its file gives it, checked: every operator and attribute is known, and every value
 * is made once, before it is read. */
#ifndef WS_NN_GRAPH_H
#define WS_NN_GRAPH_H

#include "nn/store.h"

enum { WS_NO_VALUE = -1 };

typedef struct ws_operator ws_operator;

typedef struct {
    const char *name;
    const char *text;  /* NULL unless it is a string */
    ws_tensor numbers; /* a scalar, list or tensor; empty for a string */
} ws_node_attribute;

typedef struct {
    const ws_operator *op;
    const char *name;
    int *inputs, *outputs; /* values, or WS_NO_VALUE for an optional one left out */
    ws_node_attribute *attributes;
    int input_count, output_count, attribute_count;
} ws_node;

typedef struct {
    ws_tensor tensor; /* a constant, or an input's declared shape */
    int readers;      /* the graph's outputs count too */
} ws_value;

typedef struct {
    const char *name;
    int value;
} ws_port;

typedef struct {
    int opset;
    WS_ARRAY(ws_value) values;
    ws_node *nodes;
    ws_port *inputs, *outputs;
    int node_count, input_count, output_count;
    ws_store store;
} ws_graph;

/* Release the graph even after a failure. */
ws_status ws_graph_from_onnx(const void *bytes, size_t size, ws_graph *graph);
void ws_graph_release(ws_graph *graph);

#endif
