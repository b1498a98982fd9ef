/* A candidate line is judged at stations, about one a map row. What makes a curb differ from a
 * barrier is gathered in a ws_boundary_kind; all else is shared. */
#ifndef WS_DETECT_BOUNDARIES_STATION_H
#define WS_DETECT_BOUNDARIES_STATION_H

#include "base/config.h"
#include "ground/terrain.h"

enum { WS_MAX_MEASURES = 32 };

typedef struct {
    ws_vec3 foot;
    ws_vec2 normal;                  /* unit; from the road towards the raised side */
    float height_m;                  /* NaN where it cannot be told */
    float noise_m;                   /* of a height here */
    float wobble_m;                  /* how far the ridge lay from the smoothed line */
    float evidence;                  /* on the ridge */
    float measures[WS_MAX_MEASURES]; /* NaN where unseen */
    float log_odds;                  /* that this is a boundary */
    float hint_odds; /* from tracks and cues: lengthens a line, but does not raise its score */
    float shift_m;   /* along the normal, to its true foot */
} ws_station;

typedef WS_ARRAY(ws_station) ws_stations;

/* A run of stations. */
typedef struct {
    size_t first, count;
} ws_stretch;

typedef WS_ARRAY(ws_stretch) ws_stretches;

/* All that is known of a frame. */
typedef struct {
    const ws_stereo_view *view;
    ws_pose camera_from_vehicle;
    const ws_elevation_map *map;
    const ws_terrain *terrain;
} ws_boundary_scene;

static inline ws_vec2 ws_scene_pixel(const ws_boundary_scene *scene, ws_vec3 point)
{
    return ws_stereo_pixel(&scene->view->camera, ws_pose_apply(&scene->camera_from_vehicle, point));
}

/* The cells on a line through a station, from `first` steps along its normal; -1 outside the map.
 * A step is one cell, which is longer ahead than across. Returns its length. */
float ws_station_section(const ws_boundary_scene *scene, const ws_station *station, int first,
                         int count, int *cells);

/* The mean of the values that are not NaN; NaN if none is. */
float ws_mean_of_known(const float *values, int count);

typedef struct {
    /* The float image, cell for cell with the map, in which the boundary is an edge. */
    ws_status (*relief)(const ws_boundary_scene *scene, ws_image *relief);
    /* For each cell of one line of the relief, the evidence of an edge that rises towards higher
     * indices. WS_RELIEF_MARGIN cells beyond both ends may be read. */
    void (*weigh)(const float *relief, const float *noise_m, int count, float *evidence);
    /* Sets the station's foot.z, height and the first `measure_count` measures. */
    void (*measure)(const ws_boundary_scene *scene, ws_station *station);
    int measure_count;
    const char *const *measure_names;
    const ws_config_field *config_fields;
    double separation_m; /* lines closer than this are one boundary */
    bool resembles_traffic;
} ws_boundary_kind;

enum { WS_RELIEF_MARGIN = 8 };

/* From a list X(a) X(b)..., makes the struct `measures` of those floats, and MEASURE_NAMES. */
#define WS_MEASURE_MEMBER(name) float name;
#define WS_MEASURE_NAME(name) #name,
#define WS_DECLARE_MEASURES(list)                                                                  \
    typedef struct {                                                                               \
        list(WS_MEASURE_MEMBER)                                                                    \
    } measures;                                                                                    \
    static const char *const MEASURE_NAMES[] = {list(WS_MEASURE_NAME)}

extern const ws_boundary_kind WS_CURBS, WS_BARRIERS;

#endif
