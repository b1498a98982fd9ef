/* Places where the grid is hollow: the candidates for potholes (Oniga 5.3.2.2).
 *
 * The Laplacian is taken at several scales, of inverse-variance means over boxes. Where it peaks, a
 * covering plane is fitted to the eight boxes around. A gutter, a groove or the foot of a curb is
 * hollow too, but what lies around it is no plane. */
#ifndef WS_DETECT_SURFACE_DIPS_H
#define WS_DETECT_SURFACE_DIPS_H

#include "ground/surface/grid.h"
#include "image/components.h"

typedef struct {
    ws_vec3 centre;      /* on the covering plane */
    double width_m;      /* of the box that found it */
    double reach_m;      /* the hole and some road lie this near the centre */
    double depth_m;      /* the box's mean; NaN for a patch without disparity */
    double significance; /* the depth in deviations of the noise */
    double roughness;    /* how far the ring is from a plane, beyond noise, per unit of depth */
    double evenness;     /* the least depth under two opposite boxes, per unit of depth */
    double road_share;   /* of the ring */
    double noise;        /* how many times larger the errors about it are than the images explain */
    double ring_share;   /* how much of the ring was seen */
    double tilt;         /* the plane's slope */
} ws_dip;

/* The ground in a cell or a box of them. */
typedef struct {
    float weight, weighted_height, road_weight;
} ws_ground_sums;

typedef WS_ARRAY(ws_ground_sums) ws_ground_level;

/* All zeros is an empty one; keeps its buffers between frames. */
typedef struct {
    WS_ARRAY(ws_dip) dips; /* by falling significance */
    ws_ground_level level, boxes, spare;
    ws_floats laplacian, samples, band_noise;
    ws_image mask;
    ws_components components;
} ws_dip_finder;

typedef struct {
    double min_width_m, max_width_m, min_depth_m, min_significance;
} ws_dip_limits;

ws_status ws_dips_find(ws_dip_finder *finder, const ws_surface *surface, ws_dip_limits limits);
void ws_dip_finder_release(ws_dip_finder *finder);

#endif
