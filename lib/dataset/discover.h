/* From a path on the command line to its frames. */
#ifndef WS_DATASET_DISCOVER_H
#define WS_DATASET_DISCOVER_H

#include "dataset/layouts.h"

/* Appends the frames of a data set, of a part of one (its image folder, or one image), of a plain
 * file, or of any other folder, in which data sets and images are searched for. Fails if there are
 * none. */
ws_status ws_discover_frames(const char *path, const ws_layout_request *request,
                             ws_entries *entries);

#endif
