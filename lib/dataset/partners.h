/* Finds, in a folder, the file that belongs to each frame: by name, else by the numbers in the
 * names, never by position. One rule serves a whole folder, so a missing file stays missing rather
 * than being replaced by a near miss. */
#ifndef WS_DATASET_PARTNERS_H
#define WS_DATASET_PARTNERS_H

#include "dataset/entry.h"

typedef enum {
    WS_PARTNER_LEFT, /* the image of a scan */
    WS_PARTNER_RIGHT,
    WS_PARTNER_DISPARITY,
    WS_PARTNER_SCAN,
    WS_PARTNER_CALIBRATION,
} ws_partner_role;

typedef struct ws_partners ws_partners;

/* `path` is a folder, or one file that serves every frame. Where partners are `required`, a frame
 * without one gets the path that it would have, so that reading it names the missing file. */
ws_status ws_partners_open(const char *path, ws_partner_role role, bool required,
                           ws_partners **partners);
/* Sets the entries' member for the role; a calibration is appended. May be called frame by frame.
 */
ws_status ws_partners_assign(ws_partners *partners, ws_entry *entries, size_t count);
void ws_partners_close(ws_partners *partners);

/* True for the name of an image, or of a bare NV12 frame. */
bool ws_is_frame_name(const char *name);
bool ws_is_nv12_name(const char *name);

#endif
