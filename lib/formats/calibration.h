/* Calibration files: ours, and other tools'. Safe on several threads. */
#ifndef WS_FORMATS_CALIBRATION_H
#define WS_FORMATS_CALIBRATION_H

#include "formats/json.h"
#include "geometry/rig.h"

enum { WS_CALIBRATION_SCHEMA = 1 };

/* What a file may leave open. All zeros asks for the defaults, or for a decision from evidence. */
typedef struct {
    const char *camera; /* "gray", "color", a ZED resolution... */
    const char *lens;   /* the name of the lens model */
    const char *unit;   /* of lengths: "m", "cm", "mm"..., or a number of metres */
    int width, height;  /* of the images; a calibration for another size is refused */
} ws_calibration_request;

/* Reads a rig from one file, or from several that belong together. */
ws_status ws_calibration_read(const char *const *paths, size_t path_count,
                              const ws_calibration_request *request, ws_rig *rig);
/* Our own format. The caller owns `json`. */
ws_status ws_calibration_to_json(const ws_rig *rig, cJSON **json);

#endif
