#include "stereo/candidates.h"

#include <string.h>

#include "base/numeric.h"

/* A tile looks further afield while under a third of the guesses around it are known. */
enum { MIN_KNOWN_SHARE = 3, MAX_WIDENINGS = 3 };

typedef struct {
    const ws_matcher_config *config;
    ws_disparity_range range;
    const ws_image *guess;
    ws_tiling *tiling;
    int most_candidates;
} ballot;

/* Counts the guesses within `reach` of a tile, on a lattice that misses no row or column.
 * `votes` has a last entry for the unknown. False if too few are known. */
static bool count_votes(const ballot *vote, int tile_x, int tile_y, int reach, int *votes)
{
    const ws_image *guess = vote->guess;
    int side = WS_TILE / 2, span = ws_range_span(vote->range), asked = 0;
    int x0 = WS_MAX(tile_x * side - reach, 0), y0 = WS_MAX(tile_y * side - reach, 0);
    int x1 = WS_MIN((tile_x + 1) * side + reach, guess->width);
    int y1 = WS_MIN((tile_y + 1) * side + reach, guess->height);
    float shift = 0.5f - (float)vote->range.min;
    memset(votes, 0, (span + 1) * sizeof *votes);
    for (int y = y0; y < y1; y++) {
        const float *row = ws_row_f32(guess, y);
        for (int x = x0 + y % 4; x < x1; x += 4, asked++) {
            float bin = 2 * row[x] + shift;
            votes[isnan(bin) ? span : (int)WS_CLAMP(bin, 0.0f, (float)(span - 1))]++;
        }
    }
    return (asked - votes[span]) * MIN_KNOWN_SHARE > asked;
}

/* Each disparity's support: the votes within the margin of it. */
static void spread_votes(const int *votes, int span, int margin, int *support)
{
    int sum = 0;
    for (int i = -margin; i < span; i++) {
        sum += i + margin < span ? votes[i + margin] : 0;
        sum -= i - margin > 0 ? votes[i - margin - 1] : 0;
        if (i >= 0)
            support[i] = sum;
    }
}

static int count_above(const int *support, int span, int threshold)
{
    int count = 0;
    for (int i = 0; i < span; i++)
        count += support[i] > threshold;
    return count;
}

static void elect(const ballot *vote, const int *support, ws_tile *tile)
{
    int span = ws_range_span(vote->range), threshold = 0;
    while (count_above(support, span, threshold) > vote->most_candidates)
        threshold += 1 + threshold / 4;
    tile->count = 0;
    for (int i = 0; i < span; i++)
        if (support[i] > threshold)
            tile->disparities[tile->count++] = vote->range.min + i;
}

static void choose_for_tile_row(void *context, int tile_y, void *scratch)
{
    const ballot *vote = context;
    int span = ws_range_span(vote->range), *votes = scratch, *support = votes + span + 1;
    for (int tile_x = 0; tile_x < vote->tiling->across; tile_x++) {
        ws_tile *tile = &vote->tiling->tiles.items[(size_t)tile_y * vote->tiling->across + tile_x];
        int reach = vote->config->candidate_reach_px / 2;
        tile->blind = true;
        for (int i = 0; tile->blind && i <= MAX_WIDENINGS; i++, reach += WS_TILE / 2)
            tile->blind = !count_votes(vote, tile_x, tile_y, reach, votes);
        spread_votes(votes, span, vote->config->candidate_margin_px, support);
        elect(vote, support, tile);
        if (tile->count == 0) {
            tile->blind = true;
            tile->disparities[tile->count++] = vote->range.min;
        }
    }
}

static void choose_whole_range(ws_disparity_range range, ws_tiling *tiling)
{
    for (size_t i = 0; i < tiling->tiles.count; i++) {
        ws_tile *tile = &tiling->tiles.items[i];
        tile->blind = false;
        tile->count = ws_range_span(range);
        for (int j = 0; j < tile->count; j++)
            tile->disparities[j] = range.min + j;
    }
}

static void lay_out_volume(ws_tiling *tiling)
{
    tiling->volume_size = 0;
    for (size_t i = 0; i < tiling->tiles.count; i++) {
        tiling->tiles.items[i].first_cost = tiling->volume_size;
        tiling->volume_size += (size_t)tiling->tiles.items[i].count * WS_TILE;
    }
}

static int most_in_a_tile(const ws_tiling *tiling)
{
    int most = 0;
    for (size_t i = 0; i < tiling->tiles.count; i++)
        most = WS_MAX(most, tiling->tiles.items[i].count);
    return most;
}

ws_status ws_choose_candidates(ws_workers *workers, const ws_matcher_config *config,
                               const ws_image *image, ws_disparity_range range,
                               const ws_image *guess, ws_tiling *tiling)
{
    tiling->across = (image->width + WS_TILE - 1) / WS_TILE;
    tiling->down = (image->height + WS_TILE - 1) / WS_TILE;
    WS_TRY(WS_RESIZE(&tiling->tiles, (size_t)tiling->across * tiling->down));
    if (!guess) {
        choose_whole_range(range, tiling);
        lay_out_volume(tiling);
        return WS_OK;
    }
    ballot vote = {config, range, guess, tiling, WS_MAX_CANDIDATES};
    size_t scratch_size = (2 * (size_t)ws_range_span(range) + 1) * sizeof(int);
    do {
        WS_TRY(ws_workers_run(workers, tiling->down, scratch_size, choose_for_tile_row, &vote));
        lay_out_volume(tiling);
        vote.most_candidates = most_in_a_tile(tiling) * 3 / 4;
    } while (tiling->volume_size > tiling->tiles.count * WS_TILE * config->mean_candidates);
    return WS_OK;
}
