/* A curb or a barrier, as reported. */
#ifndef WS_DETECT_BOUNDARIES_BOUNDARY_H
#define WS_DETECT_BOUNDARIES_BOUNDARY_H

#include "geometry/fit.h"
#include "geometry/pose.h"
#include "image/plane.h"

typedef enum { WS_MODEL_CUBIC, WS_MODEL_POLYLINE } ws_boundary_model;
typedef enum { WS_SIDE_LEFT, WS_SIDE_RIGHT, WS_SIDE_AHEAD } ws_side;

/* By ws_boundary_model and ws_side, ending in NULL. */
extern const char *const ws_boundary_model_names[], *const ws_side_names[];

typedef struct {
    ws_vec3 foot;
    double top_z;
    /* From 0 to 1, for the place and for the two heights (Oniga 5.3.3.4). */
    double place_confidence, foot_confidence, top_confidence;
} ws_boundary_vertex;

typedef struct {
    long id;
    int age;    /* frames since it was first seen */
    int missed; /* frames since it was last seen */
    double score, height_m;
    ws_side side;
    WS_ARRAY(ws_boundary_vertex) vertices; /* owned; from near to far */

    ws_boundary_model model;
    /* Of a cubic (Ghidini 3.3): y and z as polynomials of x or, if `crosswise`, x and z of y. */
    bool crosswise;
    ws_polynomial horizontal, vertical;
} ws_boundary;

typedef WS_ARRAY(ws_boundary) ws_boundary_list;

/* The distance from a place on the ground to the foot. */
double ws_boundary_distance(const ws_boundary *boundary, ws_vec2 place);
/* Empties the list and keeps its buffer. */
void ws_boundary_list_clear(ws_boundary_list *list);
void ws_boundary_list_release(ws_boundary_list *list);

#endif
