#include "geometry/ransac.h"

#include <assert.h>
#include <string.h>

#include "base/random.h"

static void draw_distinct(ws_random *random, size_t item_count, int sample_size, size_t *sample)
{
    for (int drawn = 0; drawn < sample_size;) {
        sample[drawn] = ws_random_index(random, item_count);
        int first = 0;
        while (sample[first] != sample[drawn])
            first++;
        drawn += first == drawn;
    }
}

double ws_ransac_run(const ws_ransac *problem, void *model)
{
    assert(problem->sample_size <= WS_RANSAC_MAX_SAMPLE);
    assert(problem->model_size <= WS_RANSAC_MAX_MODEL_SIZE);
    if (problem->item_count < (size_t)problem->sample_size)
        return 0;
    ws_random random = {problem->seed};
    _Alignas(max_align_t) unsigned char candidate[WS_RANSAC_MAX_MODEL_SIZE];
    double best = 0, trials = problem->max_trials;
    for (int trial = 0; trial < trials; trial++) {
        size_t sample[WS_RANSAC_MAX_SAMPLE];
        draw_distinct(&random, problem->item_count, problem->sample_size, sample);
        if (!problem->fit(problem->context, sample, candidate))
            continue;
        double support = problem->support(problem->context, candidate);
        if (!(support > best))
            continue;
        best = support;
        memcpy(model, candidate, problem->model_size);
        double all_inliers = pow(fmin(best / (double)problem->item_count, 1), problem->sample_size);
        if (problem->confidence > 0)
            trials = fmin(trials, log1p(-problem->confidence) / log1p(-all_inliers));
    }
    return best;
}
