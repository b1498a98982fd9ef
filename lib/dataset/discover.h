/* From a path on the command line to its frames. */
#ifndef WS_DATASET_DISCOVER_H
#define WS_DATASET_DISCOVER_H

#include "dataset/layouts.h"

/* The data set that was last listed, since the next path often lies in it too. All zeros is empty.
 */
typedef struct {
    const ws_layout *layout;
    char *root;
    ws_entries untaken;
} ws_discovery;

void ws_discovery_release(ws_discovery *discovery);

/* Appends the frames of a data set, of a part of one (its image folder, or one image), of a plain
 * file, or of any other folder, in which data sets and images are searched for. Fails if there are
 * none. */
ws_status ws_discover_frames(ws_discovery *discovery, const char *path,
                             const ws_layout_request *request, ws_entries *entries);

#endif
