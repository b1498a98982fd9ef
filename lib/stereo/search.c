#include "stereo/search.h"

#include "base/numeric.h"

typedef struct {
    const ws_stereo_kernels *kernels;
    ws_sweep sweep;
} sweep_job;

static void sweep_tile_row(void *context, int index, void *scratch)
{
    const sweep_job *job = context;
    job->kernels->sweep_rows(&job->sweep, index, scratch);
}

static void sweep_tile_column(void *context, int index, void *scratch)
{
    const sweep_job *job = context;
    job->kernels->sweep_columns(&job->sweep, index, scratch);
}

/* The most candidates in any of `lines` lines of `length` tiles. */
static size_t fullest_line(const ws_tile *tiles, int lines, size_t line_stride, int length,
                           size_t stride)
{
    size_t most = 0;
    for (int line = 0; line < lines; line++) {
        size_t sum = 0;
        for (int i = 0; i < length; i++)
            sum += tiles[line * line_stride + i * stride].count;
        most = WS_MAX(most, sum);
    }
    return most;
}

static size_t scratch_bytes(const ws_tiling *tiling)
{
    int across = tiling->across, down = tiling->down;
    size_t in_row = fullest_line(tiling->tiles.items, down, across, across, 1);
    size_t in_column = fullest_line(tiling->tiles.items, across, 1, down, across);
    return ws_sweep_scratch_size(across, WS_MAX(in_row, in_column)) * sizeof(ws_lanes);
}

static ws_penalties row_penalties(const ws_matcher_config *config, bool coarse)
{
    float share = coarse ? config->coarse_row_share : 1;
    float step = share * (float)config->row_step_penalty;
    float jump = share * (float)config->row_jump_penalty;
    return (ws_penalties){(uint8_t)step, (uint8_t)step, (uint8_t)jump,
                          (uint8_t)(jump * config->edge_share)};
}

static ws_penalties column_penalties(const ws_matcher_config *config, bool from_right)
{
    uint8_t nearer = config->column_rise_penalty, further = config->column_fall_penalty;
    uint8_t jump = config->column_jump_penalty;
    return (ws_penalties){from_right ? further : nearer, from_right ? nearer : further, jump,
                          (uint8_t)((float)jump * config->edge_share)};
}

ws_status ws_search_run(ws_search *search, ws_workers *workers, const ws_matcher_config *config,
                        const ws_search_request *request, ws_image *disparity)
{
    const ws_image *own = request->own;
    ws_tiling *tiling = &search->tiling;
    WS_TRY(ws_choose_candidates(workers, config, own, request->range, request->guess, tiling));
    WS_TRY(ws_arena_reserve(&search->volume, tiling->volume_size * sizeof(ws_lanes)));
    WS_TRY(ws_image_reshape(disparity, own->width, own->height, 1, WS_F32));
    WS_TRY(ws_image_reshape(&search->cost, own->width, own->height, 1, WS_U8));
    sweep_job job = {
        workers->kernels,
        {
            .left = own,
            .right = request->other,
            .tiles = tiling->tiles.items,
            .tiles_across = tiling->across,
            .tiles_down = tiling->down,
            .along_rows = row_penalties(config, request->coarse),
            .along_columns = column_penalties(config, request->from_right),
            .uniqueness = config->uniqueness,
            .volume = search->volume.data,
            .disparity = disparity,
            .cost = &search->cost,
        },
    };
    size_t scratch_size = scratch_bytes(tiling);
    WS_TRY(ws_workers_run(workers, tiling->down, scratch_size, sweep_tile_row, &job));
    return ws_workers_run(workers, tiling->across, scratch_size, sweep_tile_column, &job);
}

void ws_search_release(ws_search *search)
{
    WS_RELEASE(&search->tiling.tiles);
    ws_arena_release(&search->volume);
    ws_image_release(&search->cost);
}
