#include "detect/surface/feature.h"

#include "image/bounds.h"

ws_status ws_features_add(ws_features *features, ws_feature_kind kind, ws_feature **added)
{
    WS_TRY(WS_PUSH(features,
                   (ws_feature){.kind = kind, .relief_m = NAN, .area_m2 = NAN, .volume_m3 = NAN}));
    *added = &features->items[features->count - 1];
    return WS_OK;
}

void ws_features_clear(ws_features *features)
{
    for (size_t i = 0; i < features->count; i++)
        WS_RELEASE(&features->items[i].outline);
    features->count = 0;
}

void ws_features_release(ws_features *features)
{
    ws_features_clear(features);
    WS_RELEASE(features);
}

ws_box2d ws_feature_bounds(const ws_feature *feature)
{
    ws_box2d box = WS_EMPTY_BOUNDS;
    for (size_t i = 0; i < feature->outline.count; i++) {
        ws_vec3 point = feature->outline.items[i];
        ws_bounds_add(&box, (ws_vec2){point.x, point.y});
    }
    return box;
}
