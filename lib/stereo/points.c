#include "stereo/points.h"

ws_status ws_disparity_to_cloud(const ws_stereo_camera *camera, const ws_mat3 *rotation,
                                const ws_image *disparity, const ws_image *gray, ws_cloud *cloud)
{
    WS_TRY(WS_RESERVE(cloud, ws_image_pixels(disparity)));
    cloud->count = 0;
    for (int y = 0; y < disparity->height; y++) {
        const float *row = ws_row_f32(disparity, y);
        const uint8_t *shades = ws_row_u8(gray, y);
        for (int x = 0; x < disparity->width; x++) {
            if (!(row[x] + camera->doffs_px > 0))
                continue;
            ws_vec3 point = ws_mat3_apply(rotation, ws_stereo_point(camera, x, y, row[x]));
            cloud->items[cloud->count++] = (ws_cloud_point){
                (float)point.x, (float)point.y, (float)point.z, (float)shades[x] / UINT8_MAX};
        }
    }
    return WS_OK;
}
