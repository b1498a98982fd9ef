#include "formats/cloud_file.h"

#include "formats/clouds/table.h"
#include "formats/files.h"

enum { KITTI_FLOATS = 4, NUSCENES_FLOATS = 5 };
static const size_t MAX_FILE_BYTES = (size_t)8 << 30;

bool ws_is_cloud_name(const char *name)
{
    return ws_ends_with(name, ".bin") || ws_ends_with(name, ".pcd") || ws_ends_with(name, ".ply");
}

/* Bare floats, of which the first four a point are x, y, z and intensity. */
static ws_status decode_scan(const ws_bytes *file, size_t floats, ws_cloud *cloud)
{
    ws_point_table table = {.row_size = floats * sizeof(float), .encoding = WS_ROWS_LITTLE_ENDIAN};
    if (file->count % table.row_size)
        return ws_fail(WS_ERR_FORMAT,
                       "cut short, or not a scan: %zu bytes are no whole points of %zu floats",
                       file->count, floats);
    table.rows = (double)file->count / (double)table.row_size;
    for (size_t i = 0; i < WS_COUNT_OF(table.columns); i++)
        table.columns[i] = (ws_point_column){'F', sizeof(float), i * sizeof(float), i};
    return ws_point_table_read(&table, file->items, file->count, cloud);
}

static ws_status decode(const char *path, ws_bytes *file, ws_cloud *cloud)
{
    const char *start = (const char *)file->items;
    if (ws_starts_with(start, "ply\n") || ws_ends_with(path, ".ply"))
        return ws_ply_decode(file, cloud);
    if (ws_starts_with(start, "# .PCD") || ws_ends_with(path, ".pcd"))
        return ws_pcd_decode(file, cloud);
    if (ws_ends_with(path, ".bin"))
        return decode_scan(file, ws_ends_with(path, ".pcd.bin") ? NUSCENES_FLOATS : KITTI_FLOATS,
                           cloud);
    return ws_fail(WS_ERR_FORMAT, "not a scan: those are KITTI .bin, PCD or PLY");
}

ws_status ws_cloud_read(const char *path, ws_cloud *cloud)
{
    ws_bytes file = {0};
    ws_status status = ws_file_read(path, MAX_FILE_BYTES, &file);
    if (status == WS_OK)
        status = ws_in_context(decode(path, &file, cloud), path);
    WS_RELEASE(&file);
    return status;
}

ws_status ws_cloud_write(const char *path, const ws_cloud *cloud)
{
    ws_new_file file;
    WS_TRY(ws_new_file_open(path, &file));
    fprintf(file.stream,
            "ply\nformat binary_little_endian 1.0\nelement vertex %zu\nproperty float x\n"
            "property float y\nproperty float z\nproperty float intensity\nend_header\n",
            cloud->count);
    if (cloud->count)
        fwrite(cloud->items, sizeof *cloud->items, cloud->count, file.stream);
    return ws_new_file_finish(&file, WS_OK);
}
