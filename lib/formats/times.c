#include "formats/times.h"

#include <math.h>
#include <string.h>
#include <time.h>

#include "base/text.h"
#include "formats/text_reader.h"

typedef struct {
    ws_doubles *times_ms;
    double first_date_s;
} time_list;

static ws_status take_time(void *context, char *line)
{
    time_list *list = context;
    char *comma = strchr(line, ',');
    if (comma)
        *comma = '.';
    struct tm date = {0};
    const char *rest = strptime(line, "%Y-%m-%d %H:%M:", &date);
    double seconds;
    if (!ws_parse_number(rest ? rest : line, &seconds))
        return ws_fail(WS_ERR_FORMAT, "'%.40s' is neither seconds nor a date and time", line);
    if (rest) {
        seconds += (double)timegm(&date);
        if (isnan(list->first_date_s))
            list->first_date_s = seconds;
        seconds -= list->first_date_s;
    }
    return WS_PUSH(list->times_ms, seconds * 1000);
}

ws_status ws_times_read(const char *path, ws_doubles *times_ms)
{
    return ws_text_for_each_line(path, take_time, &(time_list){times_ms, NAN});
}
