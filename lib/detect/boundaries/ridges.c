#include "detect/boundaries/ridges.h"

#include <string.h>

#include "base/cpu.h"
#include "base/numeric.h"

/* Columns per unit of row place. Roads mostly run ahead, so the steps are finest there. */
static const float SLOPES[] = {-1.2f,  -0.85f, -0.6f, -0.42f, -0.28f, -0.18f, -0.1f, -0.045f, 0,
                               0.045f, 0.1f,   0.18f, 0.28f,  0.42f,  0.6f,   0.85f, 1.2f};

enum {
    DIRECTIONS = WS_COUNT_OF(SLOPES),
    UNIT = 64,            /* evidence 1, as a score */
    TURN_COST = UNIT / 3, /* of going over to the next direction */
    CLAIMED_GAIN = -UNIT * 2,
    CLAIM_RADIUS = 3, /* cells on either side of a path that no other may use */
    MARGIN = 32,      /* zeros around each line of scores; also the greatest shift */
    ROUNDS = 2,
    MAX_PER_ROUND = 8,
};
enum { FREE, WALKED, CLAIMED };

typedef struct {
    ws_ridges *r;
    int rows, columns, stride;
    int min_score;
} search;

/* Directions -1 and DIRECTIONS, and row -1, exist and stay zero. */
static int16_t *scores_of(const search *s, int row, int direction)
{
    return s->r->scores.items + ((size_t)(row + 1) * (DIRECTIONS + 2) + direction + 1) * s->stride +
           MARGIN;
}

static int shift_of(const search *s, int row, int direction)
{
    return s->r->shifts.items[row * DIRECTIONS + direction];
}

static ws_status prepare(search *s, const ws_image *evidence, const float *row_places)
{
    ws_ridges *r = s->r;
    size_t cells = ws_image_pixels(evidence);
    WS_TRY(WS_RESIZE(&r->gains, cells));
    WS_TRY(WS_RESIZE(&r->best, cells));
    WS_TRY(WS_RESIZE(&r->marks, cells));
    WS_TRY(WS_RESIZE(&r->trail, (size_t)s->rows));
    WS_TRY(WS_RESIZE(&r->shifts, (size_t)s->rows * DIRECTIONS));
    WS_TRY(WS_RESIZE(&r->scores, (size_t)(s->rows + 1) * (DIRECTIONS + 2) * s->stride + MARGIN));
    memset(r->scores.items, 0, r->scores.count * sizeof *r->scores.items);
    memset(r->marks.items, FREE, cells);
    const float *values = evidence->data;
    int16_t *gains = r->gains.items;
    for (size_t i = 0; i < cells; i++)
        gains[i] = (int16_t)(values[i] * UNIT);
    /* Differences of rounded positions, so that a long run of one direction is a straight line. */
    for (int row = 0; row < s->rows; row++) {
        for (int d = 0; d < DIRECTIONS; d++) {
            float shift = floorf(SLOPES[d] * row_places[row]) -
                          floorf(SLOPES[d] * row_places[WS_MAX(row - 1, 0)]);
            r->shifts.items[row * DIRECTIONS + d] = (int)WS_CLAMP(shift, -MARGIN, MARGIN);
        }
    }
    return WS_OK;
}

/* A score is that of the best path ending there, which may start anywhere. */
WS_VECTORISED static void extend(const int16_t *straight, int stride, const int16_t *gains,
                                 int16_t *restrict scores, int16_t *restrict best, int count)
{
    for (int c = 0; c < count; c++) {
        int16_t turned = (int16_t)(WS_MAX(straight[c - stride], straight[c + stride]) - TURN_COST);
        int16_t before = WS_MAX(straight[c], turned);
        int16_t score = (int16_t)(WS_MIN(before, (int16_t)(INT16_MAX - 4 * UNIT)) + gains[c]);
        scores[c] = score = WS_MAX(score, (int16_t)0);
        best[c] = WS_MAX(best[c], score);
    }
}

static int compare_ends(const void *a, const void *b)
{
    const ws_ridge_end *p = a, *q = b;
    return p->score != q->score ? q->score - p->score
           : p->row != q->row   ? p->row - q->row
                                : p->column - q->column;
}

static ws_status score_paths(const search *s)
{
    ws_ridges *r = s->r;
    memset(r->best.items, 0, r->best.count * sizeof *r->best.items);
    r->ends.count = 0;
    for (int row = 0; row < s->rows; row++) {
        const int16_t *gains = r->gains.items + row * s->columns;
        int16_t *best = r->best.items + row * s->columns;
        for (int d = 0; d < DIRECTIONS; d++)
            extend(scores_of(s, row - 1, d) - shift_of(s, row, d), s->stride, gains,
                   scores_of(s, row, d), best, s->columns);
        for (int c = 1; c < s->columns - 1; c++)
            if (gains[c] > 0 && best[c] >= s->min_score && best[c] > best[c - 1] &&
                best[c] >= best[c + 1])
                WS_TRY(WS_PUSH(&r->ends, (ws_ridge_end){best[c], row, c}));
    }
    WS_SORT(&r->ends, compare_ends);
    return WS_OK;
}

/* Follows a path back from its end into `trail`, by row, until it starts or meets an earlier one.
 * Returns the first row of its best stretch, with that stretch's sum. */
static int walk_back(const search *s, ws_ridge_end end, int *sum, bool *met_another)
{
    ws_ridges *r = s->r;
    int direction = 0, column = end.column, first = end.row + 1, running = 0;
    while (scores_of(s, end.row, direction)[column] != end.score)
        direction++;
    *sum = 0;
    for (int row = end.row;; row--) {
        size_t cell = (size_t)row * s->columns + column;
        *met_another = r->marks.items[cell] != FREE;
        if (*met_another)
            break;
        r->marks.items[cell] = WALKED;
        r->trail.items[row] = column;
        running += r->gains.items[cell];
        if (running > *sum)
            *sum = running, first = row;
        column -= shift_of(s, row, direction);
        int before = 0, straight = direction;
        for (int d = straight - 1; d <= straight + 1; d++) {
            int score = scores_of(s, row - 1, d)[column] - (d == straight ? 0 : TURN_COST);
            if (score > before)
                before = score, direction = d;
        }
        if (before == 0)
            break;
    }
    return first;
}

static ws_status claim(const search *s, int first_row, int last_row)
{
    ws_ridges *r = s->r;
    WS_TRY(WS_PUSH(&r->found, (ws_ridge){first_row, last_row - first_row + 1, r->columns.count}));
    for (int row = first_row; row <= last_row; row++) {
        int column = r->trail.items[row];
        WS_TRY(WS_PUSH(&r->columns, column));
        for (int c = WS_MAX(column - CLAIM_RADIUS, 0); c <= column + CLAIM_RADIUS && c < s->columns;
             c++) {
            r->marks.items[row * s->columns + c] = CLAIMED;
            r->gains.items[row * s->columns + c] = CLAIMED_GAIN;
        }
    }
    return WS_OK;
}

/* A path that branches off a stronger one may have left a better start of its own for it, so it
 * waits for the next round, in which the stronger one is gone. */
static ws_status take_paths(const search *s, bool last_round)
{
    ws_ridges *r = s->r;
    size_t limit = r->found.count + MAX_PER_ROUND;
    for (size_t i = 0; i < r->ends.count && r->found.count < limit; i++) {
        int sum;
        bool branches;
        int first_row = walk_back(s, r->ends.items[i], &sum, &branches);
        if (sum >= s->min_score && (last_round || !branches))
            WS_TRY(claim(s, first_row, r->ends.items[i].row));
    }
    unsigned char *marks = r->marks.items;
    for (size_t i = 0, count = r->marks.count; i < count; i++)
        marks[i] &= CLAIMED;
    return WS_OK;
}

ws_status ws_ridges_find(ws_ridges *ridges, const ws_image *evidence, const float *row_places,
                         double min_evidence)
{
    search s = {ridges, evidence->height, evidence->width, evidence->width + MARGIN,
                WS_MAX((int)(min_evidence * UNIT), 1)};
    ridges->found.count = ridges->columns.count = 0;
    WS_TRY(prepare(&s, evidence, row_places));
    for (int round = 1; round <= ROUNDS; round++) {
        WS_TRY(score_paths(&s));
        WS_TRY(take_paths(&s, round == ROUNDS));
    }
    return WS_OK;
}

void ws_ridges_release(ws_ridges *ridges)
{
    WS_RELEASE(&ridges->found);
    WS_RELEASE(&ridges->columns);
    WS_RELEASE(&ridges->gains);
    WS_RELEASE(&ridges->scores);
    WS_RELEASE(&ridges->best);
    WS_RELEASE(&ridges->marks);
    WS_RELEASE(&ridges->shifts);
    WS_RELEASE(&ridges->trail);
    WS_RELEASE(&ridges->ends);
}
