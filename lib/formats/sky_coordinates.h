/* Sky coordinates of pixels, from a FITS header's world coordinate system, through wcslib. */
#ifndef WS_FORMATS_SKY_COORDINATES_H
#define WS_FORMATS_SKY_COORDINATES_H

#include <stdbool.h>

#include "image/plane.h"

typedef struct ws_sky_map ws_sky_map;

/* Points `map` at NULL for a file that is not FITS or has no celestial axes; also, with a notice,
 * where wcslib refuses them. */
ws_status ws_sky_map_read(const char *path, ws_sky_map **map);
void ws_sky_map_destroy(ws_sky_map *map);
/* True for right ascension and declination; otherwise they are galactic, ecliptic or the like. */
bool ws_sky_map_is_equatorial(const ws_sky_map *map);
/* Longitude and latitude in degrees for a 0-based pixel; NaN where the projection has none. */
ws_vec2 ws_sky_map_at(ws_sky_map *map, ws_vec2 pixel);

#endif
