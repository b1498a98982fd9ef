/* Text. A glyph is a small bitmap whose neighbouring dots are joined by strokes, so that one
 * bitmap gives smooth letters of any size. */
#include "base/numeric.h"
#include "image/strokes.h"

enum { COLUMNS = 5, ROWS = 9, BASELINE_ROW = 6, LINKS_PER_DOT = 5, SPACE_COLUMNS = 2 };

static const double STROKE_DOTS = 0.95;

/* Rows from the top; the lowest bit is the left dot. */
static const uint8_t GLYPHS['~' + 1][ROWS] = {
    [' '] = {0},
    ['!'] = {1, 1, 1, 1, 1, 0, 1},
    ['"'] = {5, 5},
    ['#'] = {10, 10, 31, 10, 31, 10, 10},
    ['$'] = {4, 30, 5, 14, 20, 15, 4},
    ['%'] = {3, 19, 8, 4, 2, 25, 24},
    ['&'] = {6, 9, 5, 2, 21, 9, 22},
    ['\''] = {1, 1},
    ['('] = {2, 1, 1, 1, 1, 1, 1, 2},
    [')'] = {1, 2, 2, 2, 2, 2, 2, 1},
    ['*'] = {0, 21, 14, 21},
    ['+'] = {0, 4, 4, 31, 4, 4},
    [','] = {0, 0, 0, 0, 0, 2, 2, 1},
    ['-'] = {0, 0, 0, 15},
    ['.'] = {0, 0, 0, 0, 0, 0, 1},
    ['/'] = {4, 4, 2, 2, 2, 1, 1},
    ['0'] = {14, 17, 17, 17, 17, 17, 14},
    ['1'] = {4, 6, 5, 4, 4, 4, 4},
    ['2'] = {14, 17, 16, 8, 4, 2, 31},
    ['3'] = {14, 17, 16, 12, 16, 17, 14},
    ['4'] = {8, 12, 10, 9, 31, 8, 8},
    ['5'] = {31, 1, 15, 16, 16, 17, 14},
    ['6'] = {12, 2, 1, 15, 17, 17, 14},
    ['7'] = {31, 16, 8, 4, 4, 4, 4},
    ['8'] = {14, 17, 17, 14, 17, 17, 14},
    ['9'] = {14, 17, 17, 30, 16, 8, 6},
    [':'] = {0, 0, 1, 0, 0, 0, 1},
    [';'] = {0, 0, 2, 0, 0, 2, 2, 1},
    ['<'] = {0, 4, 2, 1, 2, 4},
    ['='] = {0, 0, 15, 0, 15},
    ['>'] = {0, 1, 2, 4, 2, 1},
    ['?'] = {14, 17, 16, 8, 4, 0, 4},
    ['@'] = {14, 17, 29, 21, 29, 1, 14},
    ['A'] = {4, 10, 17, 17, 31, 17, 17},
    ['B'] = {15, 17, 17, 15, 17, 17, 15},
    ['C'] = {14, 17, 1, 1, 1, 17, 14},
    ['D'] = {15, 17, 17, 17, 17, 17, 15},
    ['E'] = {31, 1, 1, 15, 1, 1, 31},
    ['F'] = {31, 1, 1, 15, 1, 1, 1},
    ['G'] = {14, 17, 1, 29, 17, 17, 14},
    ['H'] = {17, 17, 17, 31, 17, 17, 17},
    ['I'] = {7, 2, 2, 2, 2, 2, 7},
    ['J'] = {8, 8, 8, 8, 8, 9, 6},
    ['K'] = {17, 9, 5, 3, 5, 9, 17},
    ['L'] = {1, 1, 1, 1, 1, 1, 15},
    ['M'] = {17, 27, 21, 17, 17, 17, 17},
    ['N'] = {17, 19, 21, 25, 17, 17, 17},
    ['O'] = {14, 17, 17, 17, 17, 17, 14},
    ['P'] = {15, 17, 17, 15, 1, 1, 1},
    ['Q'] = {14, 17, 17, 17, 21, 9, 22},
    ['R'] = {15, 17, 17, 15, 5, 9, 17},
    ['S'] = {14, 17, 1, 14, 16, 17, 14},
    ['T'] = {31, 4, 4, 4, 4, 4, 4},
    ['U'] = {17, 17, 17, 17, 17, 17, 14},
    ['V'] = {17, 17, 17, 17, 17, 10, 4},
    ['W'] = {17, 17, 17, 21, 21, 21, 10},
    ['X'] = {17, 17, 10, 4, 10, 17, 17},
    ['Y'] = {17, 17, 10, 4, 4, 4, 4},
    ['Z'] = {31, 16, 8, 4, 2, 1, 31},
    ['['] = {3, 1, 1, 1, 1, 1, 1, 3},
    ['\\'] = {1, 1, 2, 2, 2, 4, 4},
    [']'] = {3, 2, 2, 2, 2, 2, 2, 3},
    ['^'] = {4, 10, 17},
    ['_'] = {0, 0, 0, 0, 0, 0, 0, 31},
    ['`'] = {1, 2},
    ['a'] = {0, 0, 14, 16, 30, 17, 30},
    ['b'] = {1, 1, 15, 17, 17, 17, 15},
    ['c'] = {0, 0, 14, 1, 1, 1, 14},
    ['d'] = {16, 16, 30, 17, 17, 17, 30},
    ['e'] = {0, 0, 14, 17, 31, 1, 14},
    ['f'] = {12, 2, 7, 2, 2, 2, 2},
    ['g'] = {0, 0, 30, 17, 17, 17, 30, 16, 14},
    ['h'] = {1, 1, 15, 17, 17, 17, 17},
    ['i'] = {1, 0, 1, 1, 1, 1, 1},
    ['j'] = {2, 0, 2, 2, 2, 2, 2, 2, 1},
    ['k'] = {1, 1, 9, 5, 3, 5, 9},
    ['l'] = {1, 1, 1, 1, 1, 1, 2},
    ['m'] = {0, 0, 15, 21, 21, 21, 21},
    ['n'] = {0, 0, 15, 17, 17, 17, 17},
    ['o'] = {0, 0, 14, 17, 17, 17, 14},
    ['p'] = {0, 0, 15, 17, 17, 17, 15, 1, 1},
    ['q'] = {0, 0, 30, 17, 17, 17, 30, 16, 16},
    ['r'] = {0, 0, 13, 3, 1, 1, 1},
    ['s'] = {0, 0, 30, 1, 14, 16, 15},
    ['t'] = {2, 2, 15, 2, 2, 2, 12},
    ['u'] = {0, 0, 17, 17, 17, 17, 30},
    ['v'] = {0, 0, 17, 17, 17, 10, 4},
    ['w'] = {0, 0, 17, 17, 21, 21, 10},
    ['x'] = {0, 0, 17, 10, 4, 10, 17},
    ['y'] = {0, 0, 17, 17, 17, 17, 30, 16, 14},
    ['z'] = {0, 0, 31, 8, 4, 2, 31},
    ['{'] = {4, 2, 2, 1, 2, 2, 4},
    ['|'] = {1, 1, 1, 1, 1, 1, 1, 1},
    ['}'] = {1, 2, 2, 4, 2, 2, 1},
    ['~'] = {0, 0, 2, 21, 8},
};

static const uint8_t *glyph_of(char character)
{
    return GLYPHS[character >= ' ' && character <= '~' ? character : '?'];
}

static bool has_dot(const uint8_t *glyph, int x, int y)
{
    return x >= 0 && y < ROWS && (glyph[y] >> x & 1);
}

static int advance_dots(const uint8_t *glyph)
{
    int used = 0, columns = 0;
    for (int y = 0; y < ROWS; y++)
        used |= glyph[y];
    while (used >> columns)
        columns++;
    return (columns ? columns : SPACE_COLUMNS) + 1;
}

/* A diagonal is drawn only where no corner leads round it. */
static bool links(const uint8_t *glyph, int x, int y, int right, int down)
{
    return has_dot(glyph, x, y) && has_dot(glyph, x + right, y + down) &&
           !(right && down && (has_dot(glyph, x + right, y) || has_dot(glyph, x, y + down)));
}

static void draw_glyph(ws_image *image, const uint8_t *glyph, ws_vec2 first_dot, double pitch,
                       ws_color color)
{
    static const int STEPS[LINKS_PER_DOT][2] = {{0, 0}, {1, 0}, {0, 1}, {1, 1}, {-1, 1}};
    ws_vec2 ends[ROWS * COLUMNS * LINKS_PER_DOT * 2];
    size_t count = 0;
    for (int dot = 0; dot < ROWS * COLUMNS; dot++) {
        int x = dot % COLUMNS, y = dot / COLUMNS;
        for (int i = 0; i < LINKS_PER_DOT; i++) {
            int right = STEPS[i][0], down = STEPS[i][1];
            if (!links(glyph, x, y, right, down))
                continue;
            /* Whole pixels keep upright strokes sharp. */
            ends[count++] =
                (ws_vec2){first_dot.x + round(x * pitch), first_dot.y + round(y * pitch)};
            ends[count++] = (ws_vec2){first_dot.x + round((x + right) * pitch),
                                      first_dot.y + round((y + down) * pitch)};
        }
    }
    ws_draw_strokes(image, &(ws_strokes){ends, count, WS_JOIN_PAIRS},
                    &(ws_pen){WS_MAX(1, STROKE_DOTS * pitch), color, .hard = false});
}

static double pitch_of(double size_px)
{
    return size_px / (BASELINE_ROW + 1);
}

void ws_draw_text(ws_image *image, ws_vec2 at, double size_px, const char *text, ws_color color)
{
    double pitch = pitch_of(size_px);
    ws_vec2 first_dot = {round(at.x + pitch / 2), round(at.y - (BASELINE_ROW + 0.5) * pitch)};
    for (; *text && first_dot.x < image->width + pitch; text++) {
        draw_glyph(image, glyph_of(*text), first_dot, pitch, color);
        first_dot.x += ceil(advance_dots(glyph_of(*text)) * pitch);
    }
}

double ws_text_width(const char *text, double size_px)
{
    double width = 0;
    for (; *text; text++)
        width += ceil(advance_dots(glyph_of(*text)) * pitch_of(size_px));
    return width;
}
