#include "clients/texture/plot/chart.h"

#include "base/common.h"
#include "base/text.h"
#include "os/file.h"

#include <stdio.h>
#include <string.h>

enum { FONT_SIZE = 13, TICK = 5, PIXELS_A_TICK = 45, KEY_GAP = 72, KEY_WIDTH = 14 };

const Colour ink = {0.1, 0.1, 0.1};
const Colour faint_ink = {0.85, 0.85, 0.85};
const Colour blue_ink = {0, 0.45, 0.7};
const Colour orange_ink = {0.85, 0.37, 0};

cairo_t *page_new(int width, int height)
{
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
    cairo_t *page = cairo_create(surface);
    cairo_surface_destroy(surface);
    cairo_set_source_rgb(page, 1, 1, 1);
    cairo_paint(page);
    cairo_select_font_face(page, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(page, FONT_SIZE);
    cairo_set_line_width(page, 1);
    return page;
}

typedef struct {
    TxAtomicFile temporary;
    TxStatus status;
    TxError *error;
} Saving;

static cairo_status_t save_bytes(void *context, const unsigned char *bytes, unsigned size)
{
    Saving *saving = context;
    saving->status = tx_atomic_file_write(&saving->temporary, bytes, size, saving->error);
    return saving->status == TX_OK ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

TxStatus page_save(cairo_t *page, const char *path, TxError *error)
{
    const char *extension = strrchr(path, '.');
    Saving saving = {.temporary.descriptor = -1, .error = error};
    saving.status =
        extension && strcasecmp(extension, ".png") == 0
            ? tx_atomic_file_open(&saving.temporary, path, error)
            : tx_fail(error, TX_INVALID,
                      "%s: a plot is a PNG picture, so its name must end in .png", path);
    cairo_status_t drawn = cairo_status(page);
    if (saving.status == TX_OK && drawn == CAIRO_STATUS_SUCCESS)
        drawn = cairo_surface_write_to_png_stream(cairo_get_target(page), save_bytes, &saving);
    if (saving.status == TX_OK)
        saving.status = drawn == CAIRO_STATUS_SUCCESS
                            ? tx_atomic_file_commit(&saving.temporary, false, error)
                            : tx_fail(error, TX_IO, "%s: %s", path, cairo_status_to_string(drawn));
    tx_atomic_file_abandon(&saving.temporary);
    cairo_destroy(page);
    return saving.status;
}

void use_colour(cairo_t *page, Colour colour)
{
    cairo_set_source_rgb(page, colour.red, colour.green, colour.blue);
}

/* Brightness rises steadily, so that it also reads in grey or to the colour-blind. */
Colour heat(double share)
{
    static const Colour stops[] = {
        {0, 0, 0.04}, {0.25, 0.06, 0.45}, {0.7, 0.2, 0.42}, {0.98, 0.55, 0.15}, {1, 1, 0.75},
    };
    const size_t last = TX_COUNT(stops) - 1;
    const double place = TX_CLAMP(share, 0, 1) * (double)last;
    const size_t index = TX_MIN((size_t)place, last - 1);
    const Colour from = stops[index];
    const Colour to = stops[index + 1];
    const double part = place - (double)index;
    return (Colour){from.red + part * (to.red - from.red),
                    from.green + part * (to.green - from.green),
                    from.blue + part * (to.blue - from.blue)};
}

void draw_text(cairo_t *page, double x, double y, double align, const char *text)
{
    char plain[256];
    snprintf(plain, sizeof plain, "%s", text);
    tx_text_make_plain(plain);
    cairo_text_extents_t extents;
    cairo_text_extents(page, plain, &extents);
    cairo_move_to(page, x - align * extents.x_advance, y + 0.35 * FONT_SIZE);
    cairo_show_text(page, plain);
    cairo_new_path(page);
}

static double share_of(Axis axis, double value)
{
    return axis.logarithmic ? log(value / axis.low) / log(axis.high / axis.low)
                            : (value - axis.low) / (axis.high - axis.low);
}

double chart_x(const Chart *chart, double value)
{
    return chart->left + chart->width * share_of(chart->x, value);
}

double chart_y(const Chart *chart, double value)
{
    return chart->top + chart->height * (1 - share_of(chart->y, value));
}

/* The least of 1, 2, 5, 10, 20 and so on that is not below a positive value. */
static double round_up(double value)
{
    const double decade = pow(10, floor(log10(value)));
    const double digits = value / decade - 1e-9;
    return decade * (digits <= 1 ? 1 : digits <= 2 ? 2 : digits <= 5 ? 5 : 10);
}

/* Tick number `index` from the low end, on an axis so many pixels long. */
static double tick_value(Axis axis, double pixels, int index)
{
    if (axis.logarithmic) {
        double value = round_up(axis.low);
        while (index-- > 0)
            value = round_up(1.5 * value);
        return value;
    }
    const double step = round_up((axis.high - axis.low) * PIXELS_A_TICK / pixels);
    return (ceil(axis.low / step) + index) * step + 0.0;
}

static void draw_tick(const Chart *chart, double value, bool upright)
{
    char text[32];
    snprintf(text, sizeof text, "%g", value);
    const double x = upright ? chart->left : round(chart_x(chart, value)) + 0.5;
    const double y = upright ? round(chart_y(chart, value)) + 0.5 : chart->top + chart->height;
    cairo_move_to(chart->page, x, y);
    cairo_rel_line_to(chart->page, upright ? -TICK : 0, upright ? 0 : TICK);
    cairo_stroke(chart->page);
    if (upright)
        draw_text(chart->page, x - TICK - 3, y, 1, text);
    else
        draw_text(chart->page, x, y + TICK + 9, 0.5, text);
}

static void draw_axis(const Chart *chart, bool upright)
{
    const Axis axis = upright ? chart->y : chart->x;
    const double pixels = upright ? 1.5 * chart->height : chart->width / 1.5;
    if (!axis.label)
        return;
    for (int index = 0; tick_value(axis, pixels, index) <= axis.high; index++)
        draw_tick(chart, tick_value(axis, pixels, index), upright);
    cairo_save(chart->page);
    if (upright) {
        cairo_translate(chart->page, chart->left - (axis.high < 1000 ? 46 : 60),
                        chart->top + chart->height / 2);
        cairo_rotate(chart->page, -M_PI_2);
    } else {
        cairo_translate(chart->page, chart->left + chart->width / 2,
                        chart->top + chart->height + 33);
    }
    draw_text(chart->page, 0, 0, 0.5, axis.label);
    cairo_restore(chart->page);
}

void chart_draw_axes(const Chart *chart, const char *title)
{
    use_colour(chart->page, ink);
    cairo_rectangle(chart->page, chart->left - 0.5, chart->top - 0.5, chart->width + 1,
                    chart->height + 1);
    cairo_stroke(chart->page);
    draw_axis(chart, false);
    draw_axis(chart, true);
    if (title)
        draw_text(chart->page, chart->left, chart->top - 14, 0, title);
}

void chart_draw_key(const Chart *chart, Axis scale)
{
    const Chart key = {chart->page,   chart->left + chart->width + KEY_GAP,
                       chart->top,    KEY_WIDTH,
                       chart->height, .y = scale};
    for (int row = 0; row < (int)key.height; row++) {
        use_colour(key.page, heat(1 - row / key.height));
        cairo_rectangle(key.page, key.left, key.top + row, key.width, 1);
        cairo_fill(key.page);
    }
    chart_draw_axes(&key, NULL);
}
