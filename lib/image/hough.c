#include "image/hough.h"

#include "base/cpu.h"
#include "base/numeric.h"

/* The votes have a row for each sign and intercept, and a column for each shape. */
static void vote(const ws_hough_search *search, const ws_edge_point *point, int change,
                 ws_image *votes)
{
    const int32_t *shapes = ws_row_i32(search->shapes, point->x);
    uint16_t *cells = ws_row_u16(votes, point->gradient_y > 0 ? search->height + 1 : 0);
    int count = votes->width, y = point->y;
    unsigned height = (unsigned)search->height;
    for (int shape = 0; shape < count; shape++) {
        int intercept = y - shapes[shape];
        if ((unsigned)intercept < height)
            cells[intercept * count + shape] += change;
    }
}

WS_VECTORISED static uint16_t most_in_two_rows(const uint16_t *row, int width)
{
    uint16_t most = 0;
    for (int i = 0; i < width; i++) {
        uint16_t sum = row[i] + row[i + width];
        most = WS_MAX(most, sum);
    }
    return most;
}

static ws_hough_line best_line(const ws_image *votes, int height)
{
    ws_hough_line best = {0};
    const uint16_t *best_row = votes->data;
    for (int side = 0; side < 2; side++)
        for (int intercept = 0; intercept < height; intercept++) {
            const uint16_t *row = ws_row_u16(votes, side * (height + 1) + intercept);
            int most = most_in_two_rows(row, votes->width);
            if (most > best.votes) {
                best = (ws_hough_line){0, intercept, side ? 1 : -1, most};
                best_row = row;
            }
        }
    /* Neighbouring shapes often tie: the middle one of them is the best guess. */
    int first = 0, end;
    while (best_row[first] + best_row[first + votes->width] < best.votes)
        first++;
    for (end = first; end < votes->width; end++)
        if (best_row[end] + best_row[end + votes->width] < best.votes)
            break;
    best.shape = (first + end) / 2;
    return best;
}

static void withdraw_points(const ws_hough_search *search, ws_hough_line line, ws_hough *hough)
{
    size_t kept = 0;
    for (size_t i = 0; i < hough->free_points.count; i++) {
        ws_edge_point point = hough->free_points.items[i];
        int below = point.y - line.intercept - ws_row_i32(search->shapes, point.x)[line.shape];
        if (below >= -1 && below <= 2 && (point.gradient_y > 0) == (line.sign > 0))
            vote(search, &point, -1, &hough->votes);
        else
            hough->free_points.items[kept++] = point;
    }
    hough->free_points.count = kept;
}

ws_status ws_hough_find(const ws_hough_search *search, const ws_edge_points *points,
                        ws_hough *hough)
{
    WS_TRY(ws_image_reshape(&hough->votes, search->shapes->width, 2 * (search->height + 1), 1,
                            WS_U16));
    ws_image_fill(&hough->votes, 0);
    WS_TRY(WS_RESIZE(&hough->free_points, points->count));
    for (size_t i = 0; i < points->count; i++) {
        hough->free_points.items[i] = points->items[i];
        vote(search, &points->items[i], 1, &hough->votes);
    }
    hough->lines.count = 0;
    while (hough->lines.count < (size_t)search->max_lines) {
        ws_hough_line line = best_line(&hough->votes, search->height);
        if (line.votes < WS_MAX(search->min_votes, 1))
            break;
        WS_TRY(WS_PUSH(&hough->lines, line));
        withdraw_points(search, line, hough);
    }
    return WS_OK;
}

void ws_hough_release(ws_hough *hough)
{
    WS_RELEASE(&hough->lines);
    ws_image_release(&hough->votes);
    WS_RELEASE(&hough->free_points);
}
