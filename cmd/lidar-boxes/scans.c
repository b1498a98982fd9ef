#include "scans.h"

#include <string.h>

#include "dataset/partners.h"
#include "formats/cloud_file.h"
#include "geometry/cloud_merge.h"

enum { MAX_LIDARS = 16, MAX_MOUNT_VALUE = 1000 };

typedef struct {
    ws_placement mount;
    char *given; /* a file or a folder; NULL for the first lidar, which is the input */
    ws_partners *partners;
    char *scan; /* of the present frame */
} lidar;

static lidar lidars[MAX_LIDARS];
static int lidar_count = 1;
static bool mounted;
static ws_cloud merged, part;

static ws_status parse_placement(const char *text, ws_placement *mount)
{
    double v[6] = {0};
    char *end = NULL;
    int count = 0;
    for (const char *at = text; count < 6 && (!end || *end == ','); at = end + 1, count++) {
        v[count] = ws_read_number(at, &end);
        if (end == at || !(fabs(v[count]) <= MAX_MOUNT_VALUE))
            break;
    }
    if ((count != 3 && count != 6) || *end || end[-1] == ',')
        return ws_fail(WS_ERR_ARGUMENT,
                       "expected X,Y,Z or X,Y,Z,ROLL,PITCH,YAW in metres and degrees, found '%s'",
                       text);
    *mount = (ws_placement){v[0], v[1], v[2], v[3], v[4], v[5]};
    return WS_OK;
}

static ws_status parse_mount(const char *text)
{
    mounted = true;
    return parse_placement(text, &lidars[0].mount);
}

static ws_status parse_merge(const char *text)
{
    const char *at = strrchr(text, '@');
    if (!at || at == text)
        return ws_fail(WS_ERR_ARGUMENT, "expected PATH@X,Y,Z,ROLL,PITCH,YAW, found '%s'", text);
    if (lidar_count == MAX_LIDARS)
        return ws_fail(WS_ERR_ARGUMENT, "at most %d lidars are merged", MAX_LIDARS);
    lidar *added = &lidars[lidar_count++];
    WS_TRY(parse_placement(at + 1, &added->mount));
    return ws_format(&added->given, "%.*s", (int)(at - text), text);
}

const cli_option SCAN_OPTIONS[] = {
    {"mount", "X,Y,Z,ROLL,PITCH,YAW", "where the input's lidar sits on the vehicle",
     .parse = parse_mount},
    {"merge", "PATH@MOUNT", "another lidar's scan or folder of scans, and its mount; repeatable",
     .parse = parse_merge},
    {0},
};

ws_status scans_open(void)
{
    for (int i = 1; i < lidar_count; i++)
        WS_TRY(ws_partners_open(lidars[i].given, WS_PARTNER_SCAN, true, &lidars[i].partners));
    return WS_OK;
}

void scans_close(void)
{
    for (int i = 0; i < lidar_count; i++) {
        ws_partners_close(lidars[i].partners);
        free(lidars[i].given);
        free(lidars[i].scan);
    }
    WS_RELEASE(&merged);
    WS_RELEASE(&part);
}

bool scans_mount(ws_pose *cloud_from_lidar)
{
    *cloud_from_lidar = ws_pose_from_placement(lidars[0].mount);
    return mounted;
}

ws_vec2 scans_centre(void)
{
    ws_vec2 sum = {0, 0};
    for (int i = 0; i < lidar_count; i++)
        sum = ws_vec2_add(sum, (ws_vec2){lidars[i].mount.x, lidars[i].mount.y});
    return ws_vec2_scale(sum, 1.0 / lidar_count);
}

static ws_status merge_partner(const cli_frame *frame, lidar *other)
{
    ws_entry lookup = frame->entry; /* borrows all but `scan` */
    lookup.scan = NULL;
    ws_status status = ws_partners_assign(other->partners, &lookup, 1);
    free(other->scan);
    other->scan = lookup.scan;
    WS_TRY(status);
    if (!other->scan)
        return ws_fail(WS_ERR_IO, "%s: has no scan for this frame", other->given);
    WS_TRY(ws_cloud_read(other->scan, &part));
    return ws_cloud_append(&merged, &part, ws_pose_from_placement(other->mount));
}

ws_status scans_merge(const cli_frame *frame, const ws_cloud **cloud)
{
    *cloud = &frame->cloud;
    if (!mounted && lidar_count == 1)
        return WS_OK;
    *cloud = &merged;
    merged.count = 0;
    WS_TRY(ws_cloud_append(&merged, &frame->cloud, ws_pose_from_placement(lidars[0].mount)));
    for (int i = 1; i < lidar_count; i++)
        WS_TRY(merge_partner(frame, &lidars[i]));
    return WS_OK;
}

ws_status scans_list(cli_frame *frame, ws_pose vehicle_from_cloud)
{
    cJSON *list, *item;
    cJSON_DeleteItemFromObjectCaseSensitive(frame->record, "scans");
    WS_TRY(ws_json_array_at(frame->record, "scans", &list));
    for (int i = 0; i < lidar_count; i++) {
        ws_placement mount = ws_placement_from_pose(
            ws_pose_compose(vehicle_from_cloud, ws_pose_from_placement(lidars[i].mount)));
        WS_TRY(ws_json_object_at(list, NULL, &item));
        WS_TRY(ws_json_put_text(item, "url", i ? lidars[i].scan : frame->entry.scan));
        WS_TRY(ws_record_put_placement(item, "mount", &mount));
    }
    return WS_OK;
}
