#include "formats/sky_coordinates.h"

#include <string.h>
#include <wcslib/wcs.h>
#include <wcslib/wcsfix.h>
#include <wcslib/wcshdr.h>

#include "formats/image_file.h"

enum { CARD_LENGTH = 80, MAX_AXES = 8 };

struct ws_sky_map {
    struct wcsprm *systems; /* the first is used */
    int count;
};

/* Mends the usual departures from the standard. */
static int set_up(struct wcsprm *system)
{
    cdfix(system);
    unitfix(0, system);
    celfix(system);
    return wcsset(system);
}

static bool parse(const char *path, char *header, ws_sky_map *map)
{
    int rejected, cards = (int)(strlen(header) / CARD_LENGTH);
    if (wcspih(header, cards, WCSHDR_all, 0, &rejected, &map->count, &map->systems) != 0 ||
        map->count == 0)
        return false;
    int failure = set_up(map->systems);
    if (failure)
        ws_notice("%s: no sky coordinates: %s", path, wcs_errmsg[failure]);
    return !failure && map->systems->lng >= 0 && map->systems->naxis <= MAX_AXES;
}

ws_status ws_sky_map_read(const char *path, ws_sky_map **map)
{
    char *header = NULL;
    *map = NULL;
    ws_status status = ws_fits_header_read(path, &header);
    if (status == WS_OK)
        status = WS_NEW(*map, 1);
    if (status == WS_OK && !parse(path, header, *map)) {
        ws_sky_map_destroy(*map);
        *map = NULL;
    }
    free(header);
    return status == WS_END ? WS_OK : status;
}

void ws_sky_map_destroy(ws_sky_map *map)
{
    if (map && map->systems)
        wcsvfree(&map->count, &map->systems);
    free(map);
}

bool ws_sky_map_is_equatorial(const ws_sky_map *map)
{
    return strcmp(map->systems->lngtyp, "RA") == 0;
}

ws_vec2 ws_sky_map_at(ws_sky_map *map, ws_vec2 pixel)
{
    /* FITS counts from 1. */
    double from_one[MAX_AXES] = {pixel.x + 1, pixel.y + 1, 1, 1, 1, 1, 1, 1};
    double plane[MAX_AXES], world[MAX_AXES], phi, theta;
    int invalid;
    if (wcsp2s(map->systems, 1, MAX_AXES, from_one, plane, &phi, &theta, world, &invalid) != 0)
        return (ws_vec2){NAN, NAN};
    return (ws_vec2){fmod(world[map->systems->lng] + 360, 360), world[map->systems->lat]};
}
