/* Model files made of decision trees:
 *
 *     {"schema": 1, "model": "KIND", "NAME": {"features": 4, "outputs": 2, "trees": [TREE, ...]}}
 *
 * A TREE is a flat list of numbers, from the root down. A split is its feature's index and its
 * threshold, then the branch up to the threshold, then the other. A leaf is -1 and its values. */
#ifndef WS_FORMATS_TREE_FILE_H
#define WS_FORMATS_TREE_FILE_H

#include "formats/json.h"
#include "nn/trees.h"

/* An object with only the schema and the kind. The caller owns it, also after a failure. */
ws_status ws_tree_file_create(const char *kind, cJSON **file);
ws_status ws_tree_file_put(cJSON *file, const char *name, const ws_forest *forest);
ws_status ws_tree_file_write(const char *path, const cJSON *file);

/* Fails, naming the file, unless it is of this kind. The caller owns it, also after a failure. */
ws_status ws_tree_file_read(const char *path, const char *kind, cJSON **file);
/* Replaces `forest`; fails unless the stored one has these counts. */
ws_status ws_tree_file_get(const cJSON *file, const char *name, int features, int outputs,
                           ws_forest *forest);

#endif
