#include "formats/trajectory_file.h"

#include <ctype.h>
#include <string.h>

#include "base/numeric.h"
#include "formats/files.h"
#include "formats/text_reader.h"

enum { POSE_VALUES = 12, OXTS_VALUES = 30, MAX_COLUMNS = 64 };
enum { OXTS_FORWARD = 8, OXTS_LEFTWARD = 9, OXTS_YAW_RATE = 22 };
enum { SPEED, YAW_RATE, FRAME, TIME, QUANTITIES };

typedef struct {
    ws_trajectory *trajectory;
    double frame;           /* of the next line */
    char separator;         /* of a table, once its header is read */
    int column[QUANTITIES]; /* counted from 1; 0 if there is none */
    double scale[QUANTITIES];
    int column_count;
    bool yaw_unit_stated;
} reading;

static ws_status take_pose(reading *state, const double *values)
{
    ws_pose pose = ws_pose_from_rows(values);
    if (!ws_is_rotation(pose.rotation))
        return ws_fail(WS_ERR_FORMAT, "not a pose: its first three columns are no rotation");
    return WS_PUSH(&state->trajectory->world_from_camera, pose);
}

static ws_status take_velocity(reading *state, ws_velocity velocity)
{
    const ws_trajectory *trajectory = state->trajectory;
    if (trajectory->velocities.count) {
        ws_instant last = trajectory->velocities.items[trajectory->velocities.count - 1].at;
        if (velocity.at.frame <= last.frame || velocity.at.time_s <= last.time_s)
            return ws_fail(WS_ERR_FORMAT, "frames and times must count upwards");
    }
    state->frame++;
    return WS_PUSH(&state->trajectory->velocities, velocity);
}

static ws_status take_oxts(reading *state, const double *values)
{
    const double CAMERA_AHEAD_OF_IMU_M = 1.08; /* on KITTI's car */
    double yaw_rate = values[OXTS_YAW_RATE];
    return take_velocity(state,
                         (ws_velocity){{state->frame, NAN},
                                       values[OXTS_FORWARD],
                                       values[OXTS_LEFTWARD] + yaw_rate * CAMERA_AHEAD_OF_IMU_M,
                                       yaw_rate});
}

static bool has_word(const char *title, const char *word)
{
    size_t length = strlen(word);
    for (const char *at = title; (at = strcasestr(at, word)); at++)
        if ((at == title || !isalpha((unsigned char)at[-1])) && !isalpha((unsigned char)at[length]))
            return true;
    return false;
}

static bool has_any(const char *title, const char *const *parts)
{
    while (*parts && !strcasestr(title, *parts))
        parts++;
    return *parts;
}

static void read_title(reading *state, const char *title, int column)
{
    int quantity;
    double scale = 1;
    if (has_any(title, (const char *[]){"lateral", "vertical", NULL}))
        return;
    if (strcasestr(title, "yaw")) {
        /* Without any of these it is a heading. */
        if (state->column[YAW_RATE] ||
            !has_any(title,
                     (const char *[]){"rate", "/s", "_s", "ps", "vel", "speed", "dot", NULL}))
            return;
        quantity = YAW_RATE;
        bool degrees = strcasestr(title, "deg") || strcasestr(title, "dps") || strstr(title, "°");
        state->yaw_unit_stated = degrees || strcasestr(title, "rad");
        scale = degrees ? ws_radians(1) : 1;
    } else if (strcasestr(title, "speed") || strcasestr(title, "velocity") ||
               has_word(title, "v")) {
        quantity = SPEED;
        scale = strcasestr(title, "km") || strcasestr(title, "kph") ? 1 / 3.6
                : strcasestr(title, "mph")                          ? 0.44704
                                                                    : 1;
    } else if (strcasestr(title, "time") || has_word(title, "t")) {
        quantity = TIME;
        scale = has_word(title, "ms")   ? 1e-3
                : has_word(title, "us") ? 1e-6
                : has_word(title, "ns") ? 1e-9
                                        : 1;
    } else if (strcasestr(title, "frame") || strcasestr(title, "index")) {
        quantity = FRAME;
    } else {
        return;
    }
    if (state->column[quantity]) {
        ws_notice("the column '%s' is passed over for an earlier one like it", title);
        return;
    }
    state->column[quantity] = column;
    state->scale[quantity] = scale;
}

/* Cuts the next cell off `*rest`, without its quotes; NULL after the last. */
static char *next_cell(char **rest, char separator)
{
    if (!*rest)
        return NULL;
    char *cell = *rest + strspn(*rest, " "), *search_from = cell;
    if (*cell == '"' && strchr(cell + 1, '"')) {
        search_from = strchr(++cell, '"');
        *search_from++ = '\0';
    }
    *rest = strchr(search_from, separator);
    if (*rest)
        *(*rest)++ = '\0';
    return cell;
}

static void take_header(reading *state, char *line)
{
    const char *separator = "\t;, ";
    while (separator[1] && !strchr(line, *separator))
        separator++;
    state->separator = *separator;
    state->column_count = 0;
    for (char *title; (title = next_cell(&line, state->separator));)
        read_title(state, title, ++state->column_count);
}

static ws_status take_row(reading *state, char *line)
{
    double values[QUANTITIES] = {NAN, NAN, NAN, NAN};
    int column = 1;
    for (char *cell; (cell = next_cell(&line, state->separator)); column++) {
        if (column > state->column_count && *cell)
            return ws_fail(WS_ERR_FORMAT, "the row has more cells than the header");
        char *comma = strchr(cell, ',');
        if (comma)
            *comma = '.';
        for (int i = 0; i < QUANTITIES; i++)
            if (state->column[i] == column && !ws_parse_number(cell, &values[i]))
                return ws_fail(WS_ERR_FORMAT, "'%.40s' in column %d is not a number", cell, column);
    }
    for (int i = 0; i < QUANTITIES; i++) {
        if (state->column[i] >= column)
            return ws_fail(WS_ERR_FORMAT, "the row has no column %d", state->column[i]);
        values[i] *= state->scale[i];
    }
    if (!state->column[FRAME] && !state->column[TIME])
        values[FRAME] = state->frame;
    return take_velocity(
        state, (ws_velocity){{values[FRAME], values[TIME]}, values[SPEED], 0, values[YAW_RATE]});
}

static ws_status take_line(void *context, char *line)
{
    reading *state = context;
    if (!line[strspn(line, ",;\"\t ")])
        return WS_OK;
    if (strcasestr(line, "yaw") && !state->trajectory->velocities.count) {
        take_header(state, line + (*line == '#'));
        return state->column[SPEED] ? WS_OK : ws_fail(WS_ERR_FORMAT, "the header names no speed");
    }
    if (*line == '#' || ws_starts_with(line, "sep="))
        return WS_OK;
    if (state->separator)
        return take_row(state, line);
    double values[MAX_COLUMNS];
    int count;
    ws_status status = ws_text_numbers(line, values, MAX_COLUMNS, &count);
    if (status == WS_OK && count == POSE_VALUES && !state->trajectory->velocities.count)
        return take_pose(state, values);
    if (status == WS_OK && count == OXTS_VALUES && !state->trajectory->world_from_camera.count)
        return take_oxts(state, values);
    if (status == WS_OK)
        ws_set_error_text("%d numbers", count);
    return ws_fail(WS_ERR_FORMAT,
                   "%s; expected a KITTI pose (12 numbers), oxts (30), or a header such as "
                   "frame,speed_m_s,yaw_rate_deg_s",
                   ws_error_text());
}

static bool is_numbered_text(const char *name)
{
    return isdigit((unsigned char)*name) && ws_ends_with(name, ".txt");
}

static ws_status read_oxts_folder(const char *folder, reading *state)
{
    ws_strings names = {0};
    char *path = NULL;
    ws_status status = ws_folder_search(folder, is_numbered_text, &names);
    for (size_t i = 0; i < names.count && status == WS_OK; i++) {
        state->frame = ws_read_number(ws_path_name(names.items[i]), NULL);
        if ((status = ws_format(&path, "%s/%s", folder, names.items[i])) == WS_OK)
            status = ws_text_for_each_line(path, take_line, state);
    }
    free(path);
    ws_strings_release(&names);
    return status;
}

/* No road vehicle turns at more than this, so larger numbers are degrees. */
static void settle_yaw_unit(const char *path, ws_trajectory *trajectory)
{
    const double FASTEST_TURN_RAD_S = 1.2;
    bool degrees = false;
    for (size_t i = 0; i < trajectory->velocities.count; i++)
        degrees |= fabs(trajectory->velocities.items[i].yaw_rad_s) > FASTEST_TURN_RAD_S;
    for (size_t i = 0; i < trajectory->velocities.count && degrees; i++)
        trajectory->velocities.items[i].yaw_rad_s *= ws_radians(1);
    ws_notice(
        "%s: by its size, the yaw rate is taken as %s a second; write deg or rad in its title",
        path, degrees ? "degrees" : "radians");
}

ws_status ws_trajectory_read(const char *path, ws_trajectory *trajectory)
{
    ws_trajectory_release(trajectory);
    reading state = {.trajectory = trajectory};
    WS_TRY(ws_is_folder(path) ? read_oxts_folder(path, &state)
                              : ws_text_for_each_line(path, take_line, &state));
    if (!trajectory->velocities.count && !trajectory->world_from_camera.count)
        return ws_fail(WS_ERR_FORMAT, "%s: holds no poses and no speeds", path);
    if (state.separator && !state.yaw_unit_stated)
        settle_yaw_unit(path, trajectory);
    return WS_OK;
}
