/* Semi-global aggregation of 32 parallel paths at a time, in 8 bits. Part of kernel_table.h.
 *
 * The paths along columns run over the result of those along rows, not beside them, so four paths
 * give every pixel support from the whole image, and one volume is all that is stored. */
#include "stereo/cost_kernels.h"

/* The front of 32 paths: their costs at the candidates of the tile that they are in. */
typedef struct {
    const ws_tile *tile;
    ws_lanes lowest, gray;
    ws_lanes costs[WS_MAX_CANDIDATES + 1]; /* after the last comes one that never wins */
} front;

/* Carries the costs over to the next tile's candidates; new ones can be reached by a jump. */
static void enter_tile(front *paths, const ws_tile *tile)
{
    const ws_tile *last = paths->tile;
    paths->tile = tile;
    if (!last) {
        memset(paths->costs, 0, tile->count * sizeof(ws_lanes));
        paths->lowest = paths->gray = paths->costs[0];
    } else {
        ws_lanes before[WS_MAX_CANDIDATES];
        memcpy(before, paths->costs, last->count * sizeof(ws_lanes));
        vector lowest = splat(UINT8_MAX);
        for (int i = 0, j = 0; i < tile->count; i++) {
            while (j + 1 < last->count && last->disparities[j] < tile->disparities[i])
                j++;
            bool shared = last->disparities[j] == tile->disparities[i];
            vector cost = shared ? load(&before[j]) : splat(UINT8_MAX);
            store(&paths->costs[i], cost);
            lowest = least(lowest, cost);
        }
        store(&paths->lowest, lowest);
    }
    store(&paths->costs[tile->count], splat(UINT8_MAX));
}

/* Moves the paths on to pixels with these `costs` and `gray` levels. The way out leaves its path
 * costs in `totals`; the way back averages its own into them. */
static inline void advance(front *paths, const ws_lanes *costs, vector gray, ws_penalties penalties,
                           bool way_back, ws_lanes *totals)
{
    vector edge = distance(gray, load(&paths->gray));
    edge = least(add(edge, edge), subtract(splat(penalties.jump), splat(penalties.edge_jump)));
    vector rise = splat(way_back ? penalties.fall : penalties.rise);
    vector fall = splat(way_back ? penalties.rise : penalties.fall);
    vector floor = load(&paths->lowest);
    vector jump = add(floor, subtract(splat(penalties.jump), edge));
    vector below = splat(UINT8_MAX), here = load(&paths->costs[0]), lowest = below;
#pragma GCC unroll 2
    for (int i = 0, count = paths->tile->count; i < count; i++) {
        vector above = load(&paths->costs[i + 1]);
        vector way = least(least(here, jump), least(add(below, rise), add(above, fall)));
        vector cost = add(load(&costs[i]), subtract(way, floor));
        store(&paths->costs[i], cost);
        store(&totals[i], way_back ? average(cost, load(&totals[i])) : cost);
        lowest = least(lowest, cost);
        below = here;
        here = above;
    }
    store(&paths->lowest, lowest);
    store(&paths->gray, gray);
}

static void sweep_rows(const ws_sweep *sweep, int tile_y, ws_lanes *scratch)
{
    int width = sweep->left->width, across = sweep->tiles_across;
    const ws_tile *tiles = sweep->tiles + (size_t)tile_y * across;
    features *left = (features *)scratch, *right = left + across * WS_TILE;
    ws_lanes *totals = (ws_lanes *)(right + across * WS_TILE);
    for (int t = 0; t < across; t++) {
        describe_tile(sweep->left, t, tile_y, left + t * WS_TILE);
        describe_tile(sweep->right, t, tile_y, right + t * WS_TILE);
    }

    front paths;
    paths.tile = NULL;
    for (int t = 0; t < across; t++) {
        ws_lanes *costs = sweep->volume + tiles[t].first_cost;
        int count = tiles[t].count, x0 = t * WS_TILE, steps = WS_MIN(WS_TILE, width - x0);
        enter_tile(&paths, &tiles[t]);
        for (int i = 0; i < steps; i++) {
            match_column(left, right, x0 + i, width, &tiles[t], costs + i * count);
            advance(&paths, costs + i * count, load(&left[x0 + i].plane[GRAY_PLANE]),
                    sweep->along_rows, false, totals + i * count);
        }
        totals += WS_TILE * count;
    }
    paths.tile = NULL;
    for (int t = across - 1; t >= 0; t--) {
        ws_lanes *costs = sweep->volume + tiles[t].first_cost;
        int count = tiles[t].count, x0 = t * WS_TILE, steps = WS_MIN(WS_TILE, width - x0);
        totals -= WS_TILE * count;
        enter_tile(&paths, &tiles[t]);
        for (int i = steps - 1; i >= 0; i--)
            advance(&paths, costs + i * count, load(&left[x0 + i].plane[GRAY_PLANE]),
                    sweep->along_rows, true, totals + i * count);
        for (int i = 0; i < count; i++)
            transpose(totals + i, count, costs + i);
    }
}

/* Each lane's best candidate, and the costs at it, beside it, and at the best of the others. */
typedef struct {
    ws_lanes index, cost, below, above, rival;
} winners;

static inline void find_winners(const ws_lanes *totals, int count, winners *best)
{
    const vector one = splat(1), never = splat(UINT8_MAX);
    vector cost = never, index = splat(0), i_lanes = index;
    for (int i = 0; i < count; i++, i_lanes = add(i_lanes, one)) {
        vector lower = least(cost, load(&totals[i]));
        index = choose(equal(lower, cost), index, i_lanes);
        cost = lower;
    }
    vector below = never, above = never, rival = never;
    vector won_before = splat(0), wins = equal(index, won_before);
    i_lanes = one;
    for (int i = 0; i < count; i++, i_lanes = add(i_lanes, one)) {
        vector total = load(&totals[i]), wins_next = equal(index, i_lanes);
        below = choose(wins_next, total, below);
        above = choose(won_before, total, above);
        rival = least(rival, either(either(total, wins), either(won_before, wins_next)));
        won_before = wins;
        wins = wins_next;
    }
    store(&best->index, index);
    store(&best->cost, cost);
    store(&best->below, below);
    store(&best->above, above);
    store(&best->rival, rival);
}

/* Places each minimum between its neighbours by a symmetric V. */
static inline void write_winners(const ws_sweep *sweep, const ws_tile *tile, const winners *best,
                                 int x0, int y)
{
    int whole[WS_TILE];
    float found[WS_TILE];
    for (int i = 0; i < WS_TILE; i++)
        whole[i] = tile->disparities[best->index.lane[i]];
    int width = sweep->left->width, uniqueness = tile->blind ? UINT8_MAX + 1 : sweep->uniqueness;
    for (int i = 0; i < WS_TILE; i++) {
        int cost = best->cost.lane[i], below = best->below.lane[i], above = best->above.lane[i];
        int rise = WS_MAX(below, above), partner = x0 + i - whole[i];
        float offset = (float)(below - above) / (float)(2 * WS_MAX(rise - cost, 1));
        float disparity = (float)whole[i] + (rise < UINT8_MAX ? offset : 0);
        bool sure = (best->rival.lane[i] - cost >= uniqueness) & (partner >= 0) & (partner < width);
        found[i] = sure ? disparity : NAN;
    }
    if (x0 + WS_TILE <= width) {
        memcpy(ws_row_f32(sweep->disparity, y) + x0, found, sizeof found);
        memcpy(ws_row_u8(sweep->cost, y) + x0, &best->cost, WS_TILE);
    } else {
        memcpy(ws_row_f32(sweep->disparity, y) + x0, found, (width - x0) * sizeof(float));
        memcpy(ws_row_u8(sweep->cost, y) + x0, &best->cost, width - x0);
    }
}

static void sweep_columns(const ws_sweep *sweep, int tile_x, ws_lanes *totals)
{
    int height = sweep->left->height, x0 = tile_x * WS_TILE;
    front paths;
    paths.tile = NULL;
    for (int t = 0; t < sweep->tiles_down; t++) {
        const ws_tile *tile = &sweep->tiles[(size_t)t * sweep->tiles_across + tile_x];
        const ws_lanes *costs = sweep->volume + tile->first_cost;
        int count = tile->count, y0 = t * WS_TILE, steps = WS_MIN(WS_TILE, height - y0);
        enter_tile(&paths, tile);
        for (int i = 0; i < steps; i++)
            advance(&paths, costs + i * count, load(ws_row_u8(sweep->left, y0 + i) + x0),
                    sweep->along_columns, false, totals + i * count);
        totals += WS_TILE * count;
    }
    paths.tile = NULL;
    for (int t = sweep->tiles_down - 1; t >= 0; t--) {
        const ws_tile *tile = &sweep->tiles[(size_t)t * sweep->tiles_across + tile_x];
        const ws_lanes *costs = sweep->volume + tile->first_cost;
        int count = tile->count, y0 = t * WS_TILE, steps = WS_MIN(WS_TILE, height - y0);
        totals -= WS_TILE * count;
        enter_tile(&paths, tile);
        for (int i = steps - 1; i >= 0; i--) {
            winners best;
            advance(&paths, costs + i * count, load(ws_row_u8(sweep->left, y0 + i) + x0),
                    sweep->along_columns, true, totals + i * count);
            find_winners(totals + i * count, count, &best);
            write_winners(sweep, tile, &best, x0, y0 + i);
        }
    }
}
