/* The readers against independent decoders' figures for real files, where those are at hand. */
#include "support/testing.h"

#include <string.h>

#include "base/numeric.h"
#include "formats/cloud_file.h"
#include "formats/files.h"
#include "formats/image_file.h"
#include "formats/text_reader.h"
#include "image/convert.h"

enum { COLUMNS = 10 };

typedef struct {
    char *folder, *path;
    int checked;
} table;

static void split_row(table *t, char *line, char **cells)
{
    for (int i = 0; i < COLUMNS; i++)
        cells[i] = line ? strsep(&line, "\t") : "";
    assert_ok(ws_format(&t->path, "%s/%s", t->folder, cells[0]));
}

static double mean_of(const ws_image *gray, int width, int height)
{
    double sum = 0, count = 0;
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            if (!isnan(ws_row_f32(gray, y)[x]))
                sum += ws_row_f32(gray, y)[x], count++;
    return sum / count;
}

static ws_status check_image(void *context, char *line)
{
    enum { WIDTH = 1, HEIGHT, MEAN = 5, CORNER_MEAN, MIN, MAX };
    table *t = context;
    char *cells[COLUMNS];
    split_row(t, line, cells);
    if (t->checked++ == 0)
        return WS_OK;
    ws_image image = {0}, gray = {0};
    double mean, low, high;
    if (ws_parse_number(cells[MEAN], &mean)) {
        assert_ok(ws_image_read(t->path, &image));
        assert_ok(ws_image_to_float(&image, &gray));
        assert_near(ws_image_pixels(&image),
                    ws_read_number(cells[WIDTH], NULL) * ws_read_number(cells[HEIGHT], NULL), 0);
        if (!ws_parse_number(cells[MIN], &low) || !ws_parse_number(cells[MAX], &high))
            low = 0, high = image.type == WS_U8 ? UINT8_MAX : UINT16_MAX;
        double whole = (mean_of(&gray, gray.width, gray.height) - low) / (high - low);
        double corner =
            (mean_of(&gray, (gray.width + 1) / 2, (gray.height + 1) / 2) - low) / (high - low);
        if (!(fmax(fabs(whole - mean), fabs(corner - ws_read_number(cells[CORNER_MEAN], NULL))) <
              (strstr(t->path, ".jpg") ? 2e-3 : 2e-5)))
            fail_at(__FILE__, __LINE__, "%s has means %f and %f", t->path, whole, corner);
    } else {
        assert_fails(ws_image_read(t->path, &image), WS_ERR_FORMAT, t->path);
    }
    ws_image_release(&image);
    ws_image_release(&gray);
    return WS_OK;
}

static ws_status check_cloud(void *context, char *line)
{
    enum { FINITE = 4, MEAN_X, MEAN_Y, MEAN_Z };
    table *t = context;
    char *cells[COLUMNS];
    split_row(t, line, cells);
    if (t->checked++ == 0)
        return WS_OK;
    ws_cloud cloud = {0};
    assert_ok(ws_cloud_read(t->path, &cloud));
    double count = (double)cloud.count, sums[3] = {0};
    assert_near(count, ws_read_number(cells[FINITE], NULL), 0);
    for (size_t i = 0; i < cloud.count; i++)
        sums[0] += cloud.items[i].x, sums[1] += cloud.items[i].y, sums[2] += cloud.items[i].z;
    for (int i = 0; i < 3; i++)
        assert_near(sums[i] / count, ws_read_number(cells[MEAN_X + i], NULL), 1e-5);
    WS_RELEASE(&cloud);
    return WS_OK;
}

static void check_table(const char *name, ws_status (*check)(void *, char *), int least_rows)
{
    const char *data = getenv("WAYSIDE_DATA");
    if (!data || !ws_is_folder(data))
        skip();
    table t = {0};
    char *path = NULL;
    assert_ok(ws_format(&t.folder, "%s/formats", data));
    assert_ok(ws_format(&path, "%s/%s", t.folder, name));
    assert_ok(ws_text_for_each_line(path, check, &t));
    assert_true(t.checked > least_rows);
    free(path);
    free(t.folder);
    free(t.path);
}

static void images_match_other_decoders(void **state)
{
    (void)state;
    check_table("expected.tsv", check_image, 250);
}

static void clouds_match_other_decoders(void **state)
{
    (void)state;
    check_table("expected-clouds.tsv", check_cloud, 12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(images_match_other_decoders),
        cmocka_unit_test(clouds_match_other_decoders),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
