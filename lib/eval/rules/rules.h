/* The protocols, one file to a family. Each list ends in an empty protocol. */
#ifndef WS_EVAL_RULES_RULES_H
#define WS_EVAL_RULES_RULES_H

#include "eval/scores.h"

extern const ws_protocol WS_LINE_PROTOCOLS[], WS_LIGHT_PROTOCOLS[], WS_POTHOLE_PROTOCOLS[],
    WS_DISPARITY_PROTOCOLS[], WS_POSITION_PROTOCOLS[], WS_CURB_POSITION_PROTOCOLS[],
    WS_KITTI_PROTOCOLS[], WS_BDD_DET_PROTOCOLS[], WS_BDD_LANE_PROTOCOLS[], WS_MASK_PROTOCOLS[];

/* For the lists of a ws_protocol. */
#define WS_NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* "classes\tNAME\t", to go before the keys of one class's scores. */
typedef struct {
    char text[160];
} ws_class_prefix;

static inline ws_class_prefix ws_class_prefix_of(const ws_scorer *scorer, size_t index)
{
    ws_class_prefix prefix;
    snprintf(prefix.text, sizeof prefix.text, "classes\t%.140s\t", scorer->classes.items[index]);
    return prefix;
}

#endif
