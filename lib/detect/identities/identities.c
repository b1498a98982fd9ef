#include "detect/identities/identities.h"

#include "base/numeric.h"

/* How far a detection may be from where its object is expected. */
static const double GATE_M = 1.5, GATE_PER_RANGE = 0.04, UNKNOWN_STEP_M = 1.5;

enum { MAX_UNSEEN_FRAMES = 3, MAX_GAP_FRAMES = 20, TAKEN = -1 };

static double miss_m(const ws_identity *object, ws_vec2 place)
{
    ws_vec2 moved = ws_vec2_scale(object->step_m, (double)object->unseen_frames);
    return ws_vec2_distance(ws_vec2_add(object->place_m, moved), place);
}

static ws_identity *partner_of(const ws_identities *identities, const ws_polyline *places,
                               size_t index)
{
    ws_vec2 place = places->items[index];
    ws_identity *nearest = NULL;
    double least = INFINITY;
    for (size_t i = 0; i < identities->before.count; i++) {
        ws_identity *object = &identities->before.items[i];
        double gate = GATE_M + GATE_PER_RANGE * ws_vec2_length(place) +
                      (object->sightings == 1 ? UNKNOWN_STEP_M : 0);
        double miss = miss_m(object, place);
        if (object->id != TAKEN && miss < gate && miss < least)
            nearest = object, least = miss;
    }
    for (size_t i = index + 1; i < places->count && nearest; i++)
        if (miss_m(nearest, places->items[i]) < least)
            return NULL;
    return nearest;
}

static ws_identity seen_again(const ws_identity *object, ws_vec2 place)
{
    ws_vec2 step =
        ws_vec2_scale(ws_vec2_sub(place, object->place_m), 1.0 / (double)object->unseen_frames);
    step = object->sightings > 1 ? ws_vec2_mix(object->step_m, step, 0.5) : step;
    return (ws_identity){object->id, place, step, WS_MIN(object->sightings + 1, 2), 0};
}

ws_status ws_identities_update(ws_identities *identities, const ws_polyline *places, long frames)
{
    if (frames <= 0)
        identities->next_id = 0;
    if (frames <= 0 || frames > MAX_GAP_FRAMES)
        identities->known.count = 0;
    identities->before.count = 0;
    for (size_t i = 0; i < identities->known.count; i++) {
        identities->known.items[i].unseen_frames += frames;
        WS_TRY(WS_PUSH(&identities->before, identities->known.items[i]));
    }
    identities->known.count = 0;
    for (size_t i = 0; i < places->count; i++) {
        ws_identity *partner = partner_of(identities, places, i);
        ws_identity fresh = {identities->next_id, places->items[i], .sightings = 1};
        WS_TRY(WS_PUSH(&identities->known, partner ? seen_again(partner, fresh.place_m) : fresh));
        if (partner)
            partner->id = TAKEN;
        else
            identities->next_id++;
    }
    for (size_t i = 0; i < identities->before.count; i++) {
        ws_identity object = identities->before.items[i];
        if (object.id != TAKEN && object.unseen_frames <= MAX_UNSEEN_FRAMES)
            WS_TRY(WS_PUSH(&identities->known, object));
    }
    return WS_OK;
}

void ws_identities_release(ws_identities *identities)
{
    WS_RELEASE(&identities->known);
    WS_RELEASE(&identities->before);
}
