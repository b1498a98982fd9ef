#include "detect/boundaries/linking.h"

enum { MIN_STATIONS = 3 };

/* Bounded, so that no one station makes or breaks a line. */
static double belief_in(const ws_station *station)
{
    float odds = station->log_odds + station->hint_odds;
    return WS_CLAMP(odds, WS_MOST_AGAINST, WS_MOST_FOR);
}

static ws_vec2 place_of(const ws_station *station)
{
    return ws_vec2_add((ws_vec2){station->foot.x, station->foot.y},
                       ws_vec2_scale(station->normal, station->shift_m));
}

static ws_vec2 heading_of(const ws_station *station)
{
    return (ws_vec2){station->normal.y, -station->normal.x};
}

static ws_status add_piece(ws_chains *chains, size_t first, size_t end, double strength)
{
    if (end < first + MIN_STATIONS)
        return WS_OK;
    return WS_PUSH(&chains->pieces, (ws_piece){{first, end - first}, strength, -1, false});
}

/* A piece runs on while its sum of beliefs stays positive and near its peak, and ends at the peak.
 */
static ws_status cut_line(ws_chains *chains, const ws_station *stations, ws_stretch line)
{
    const double DEEPEST_DIP = 7;
    for (size_t first = line.first, end = line.first + line.count; first < end;) {
        double sum = 0, peak = 0;
        size_t peak_end = first;
        for (size_t i = first; i < end && sum >= 0 && sum > peak - DEEPEST_DIP; i++)
            if ((sum += belief_in(&stations[i])) > peak)
                peak = sum, peak_end = i + 1;
        WS_TRY(add_piece(chains, first, peak_end, peak));
        first = peak_end + 1;
    }
    return WS_OK;
}

static int compare_pieces(const void *a, const void *b)
{
    const ws_piece *p = a, *q = b;
    int order = ws_order(q->strength, p->strength);
    return order ? order : ws_order((double)p->stretch.first, (double)q->stretch.first);
}

static bool lies_on(const ws_station *station, const ws_station *stations, const ws_piece *pieces,
                    size_t count, double separation_m)
{
    const double ABREAST_M = 0.3, PER_M = 0.02;
    ws_vec2 place = place_of(station);
    double slack = PER_M * place.x;
    for (const ws_piece *piece = pieces; piece < pieces + count; piece++) {
        const ws_station *other = stations + piece->stretch.first;
        for (size_t i = 0; i < piece->stretch.count; i++) {
            ws_vec2 apart = ws_vec2_sub(place_of(&other[i]), place);
            if (fabs(ws_vec2_cross(apart, other[i].normal)) < ABREAST_M + slack &&
                fabs(ws_vec2_dot(apart, other[i].normal)) < separation_m + slack &&
                ws_vec2_dot(other[i].normal, station->normal) > 0)
                return true;
        }
    }
    return false;
}

/* Each piece keeps its longest part that no stronger one has. */
static void drop_repeats(ws_chains *chains, const ws_station *stations, double separation_m)
{
    ws_piece *pieces = chains->pieces.items;
    size_t kept = 0;
    for (size_t p = 0; p < chains->pieces.count; p++) {
        ws_stretch whole = pieces[p].stretch, run = {whole.first, 0}, longest = run;
        for (size_t i = whole.first; i < whole.first + whole.count; i++) {
            run = lies_on(&stations[i], stations, pieces, kept, separation_m)
                      ? (ws_stretch){i + 1, 0}
                      : (ws_stretch){run.first, run.count + 1};
            if (run.count > longest.count)
                longest = run;
        }
        pieces[p].stretch = longest;
        if (longest.count >= MIN_STATIONS)
            pieces[kept++] = pieces[p];
    }
    chains->pieces.count = kept;
}

/* The gap from the end of one piece to the start of another; infinite unless it runs with both. */
static double gap_between(const ws_station *end, const ws_station *start, double max_gap_m)
{
    const double NEAR_M = 10, SHARPEST_TURN_COSINE = 0, SIDESTEP_M = 0.3, SIDESTEP_PER_M = 0.15;
    ws_vec2 gap = ws_vec2_sub(place_of(start), place_of(end));
    ws_vec2 heading = ws_vec2_add(heading_of(end), heading_of(start));
    double length = ws_vec2_length(gap),
           along = ws_vec2_dot(gap, heading) / ws_vec2_length(heading);
    double across = fabs(ws_vec2_cross(gap, heading)) / ws_vec2_length(heading);
    bool fits = length <= max_gap_m * fmax(1, end->foot.x / NEAR_M) && along > 0 &&
                across < SIDESTEP_M + SIDESTEP_PER_M * along &&
                ws_vec2_dot(end->normal, start->normal) > SHARPEST_TURN_COSINE;
    return fits ? length : INFINITY;
}

static bool leads_to(const ws_piece *pieces, int from, int to)
{
    while (from >= 0 && from != to)
        from = pieces[from].next;
    return from == to;
}

static void join_ends(ws_chains *chains, const ws_station *stations, double max_gap_m)
{
    ws_piece *pieces = chains->pieces.items;
    for (int p = 0; p < (int)chains->pieces.count; p++) {
        const ws_station *end = &stations[pieces[p].stretch.first + pieces[p].stretch.count - 1];
        double shortest = INFINITY;
        for (int q = 0; q < (int)chains->pieces.count; q++) {
            double gap = gap_between(end, &stations[pieces[q].stretch.first], max_gap_m);
            if (gap < shortest && !pieces[q].continues_another && !leads_to(pieces, q, p))
                shortest = gap, pieces[p].next = q;
        }
        if (pieces[p].next >= 0)
            pieces[pieces[p].next].continues_another = true;
    }
}

static ws_status add_chain(ws_chains *chains, const ws_station *stations, int head)
{
    size_t first = chains->stations.count;
    for (int p = head; p >= 0; p = chains->pieces.items[p].next) {
        ws_stretch stretch = chains->pieces.items[p].stretch;
        for (size_t i = stretch.first; i < stretch.first + stretch.count; i++) {
            ws_station station = stations[i];
            ws_vec2 place = place_of(&station);
            station.foot = (ws_vec3){place.x, place.y, station.foot.z};
            WS_TRY(WS_PUSH(&chains->stations, station));
        }
    }
    return WS_PUSH(&chains->chains, (ws_stretch){first, chains->stations.count - first});
}

ws_status ws_chains_link(ws_chains *chains, const ws_stations *stations, const ws_stretches *lines,
                         double separation_m, double max_gap_m)
{
    chains->stations.count = chains->chains.count = chains->pieces.count = 0;
    for (size_t i = 0; i < lines->count; i++)
        WS_TRY(cut_line(chains, stations->items, lines->items[i]));
    WS_SORT(&chains->pieces, compare_pieces);
    drop_repeats(chains, stations->items, separation_m);
    join_ends(chains, stations->items, max_gap_m);
    for (size_t p = 0; p < chains->pieces.count; p++)
        if (!chains->pieces.items[p].continues_another)
            WS_TRY(add_chain(chains, stations->items, (int)p));
    return WS_OK;
}

void ws_chains_release(ws_chains *chains)
{
    WS_RELEASE(&chains->stations);
    WS_RELEASE(&chains->chains);
    WS_RELEASE(&chains->pieces);
}
