#include "detect/objects/classes.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"

// clang-format off
#define BLOCK {{-0.48, 0.48, 0.95, 0.15, 0.95}}
#define FIGURE {{-0.2, 0.2, 0.5, 0.25, 0.85}}

/* Cars, vans, pedestrians and cyclists have the means of KITTI's labels (Geiger, Lenz and Urtasun);
 * the other sizes are round figures. */
static const ws_object_class CLASSES[] = {
    {"|car|", {1.51, 1.61, 3.88}, {0.09, 0.06, 0.11},
     {{-0.46, 0.44, 0.92, 0.2, 0.6}, {-0.34, 0.12, 0.8, 0.6, 0.95}}},
    {"|van|", {2.4, 1.93, 5.57}, {0.15, 0.09, 0.15},
     {{-0.48, 0.48, 0.95, 0.15, 0.5}, {-0.47, 0.28, 0.9, 0.5, 0.95}}},
    {"|truck|trailer|other vehicle|", {3, 2.4, 8}, {0.2, 0.1, 0.35}, BLOCK},
    {"|bus|", {3.1, 2.5, 11}, {0.15, 0.06, 0.25}, BLOCK},
    {"|tram|train|", {3.5, 2.5, 16}, {0.08, 0.08, 0.5}, BLOCK},
    {"|pedestrian|person|other person|", {1.72, 0.61, 0.74}, {0.08, 0.2, 0.3}, FIGURE},
    {"|person_sitting|", {1.3, 0.6, 0.8}, {0.1, 0.2, 0.3}, FIGURE},
    {"|cyclist|rider|", {1.67, 0.58, 1.78}, {0.07, 0.15, 0.15}, FIGURE},
    {"|bicycle|bike|motorcycle|motor|", {1.15, 0.65, 1.9}, {0.15, 0.25, 0.15},
     {{-0.35, 0.35, 0.4, 0.2, 0.8}}},
};

const ws_object_class WS_UNKNOWN_OBJECT = {"", {1.3, 1, 1.5}, {0.7, 0.7, 0.7}, BLOCK};
// clang-format on

const ws_object_class *ws_object_class_find(const char *name)
{
    char barred[32];
    snprintf(barred, sizeof barred, "|%s|", name);
    for (size_t i = 0; i < WS_COUNT_OF(CLASSES); i++)
        if (strcasestr(CLASSES[i].names, barred))
            return &CLASSES[i];
    return NULL;
}
