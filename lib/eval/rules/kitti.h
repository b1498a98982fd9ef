/* How the evidence of KITTI's object benchmark is filed. A task is one class, overlap and
 * difficulty, which the benchmark scores on its own. */
#ifndef WS_EVAL_RULES_KITTI_H
#define WS_EVAL_RULES_KITTI_H

#include "eval/trial.h"

typedef enum { WS_KITTI_2D, WS_KITTI_BEV, WS_KITTI_3D, WS_KITTI_VIEWS } ws_kitti_view;
enum { WS_KITTI_LEVELS = WS_HARD + 1 };

typedef struct {
    int class_index;
    ws_kitti_view view;
    ws_difficulty difficulty;
} ws_kitti_task;

/* The scores of the first pass's true positives, from which the thresholds are picked. */
static inline int ws_kitti_threshold_series(ws_kitti_task task)
{
    return 2 * ((task.class_index * WS_KITTI_VIEWS + (int)task.view) * WS_KITTI_LEVELS +
                (int)task.difficulty);
}

/* How true positives, false positives and similarity change as the threshold falls to a score. */
static inline int ws_kitti_change_series(ws_kitti_task task)
{
    return ws_kitti_threshold_series(task) + 1;
}

enum { WS_KITTI_WITHOUT_ALPHA = WS_VERDICT_COUNT, WS_KITTI_CLASS_SLOTS };

/* The objects that count. */
static inline int ws_kitti_object_slot(ws_kitti_task task)
{
    return WS_KITTI_CLASS_SLOTS + task.class_index * (WS_KITTI_LEVELS + WS_KITTI_VIEWS) +
           (int)task.difficulty;
}

/* The detections that have what this view needs. */
static inline int ws_kitti_usable_slot(ws_kitti_task task)
{
    task.difficulty = WS_EASY;
    return ws_kitti_object_slot(task) + WS_KITTI_LEVELS + (int)task.view;
}

ws_status ws_kitti_judge(const ws_scorer *scorer, ws_trial *trial);

#endif
