/* Charts with labelled axes on a page, drawn with cairo. */
#ifndef TEXTURE_PLOT_CHART_H
#define TEXTURE_PLOT_CHART_H

#include "base/error.h"

#include <cairo.h>

typedef struct {
    double red;
    double green;
    double blue;
} Colour;

extern const Colour ink, faint_ink, blue_ink, orange_ink;

typedef struct {
    const char *label; /* NULL leaves the axis bare */
    double low;
    double high;
    bool logarithmic;
} Axis;

/* The box, in pixels, holds the data. The labels go round it. */
typedef struct {
    cairo_t *page;
    double left;
    double top;
    double width;
    double height;
    Axis x;
    Axis y;
} Chart;

/* Cairo keeps any failure to itself until page_save(), which also frees the page. */
cairo_t *page_new(int width, int height);
TxStatus page_save(cairo_t *page, const char *path, TxError *error);

void use_colour(cairo_t *page, Colour colour);
/* From dark at 0 to bright at 1. */
Colour heat(double share);
/* `align` is 0 to begin at `x`, 0.5 to centre there and 1 to end there. */
void draw_text(cairo_t *page, double x, double y, double align, const char *text);

double chart_x(const Chart *chart, double value);
double chart_y(const Chart *chart, double value);
/* The frame, ticks and labels, and above them a title unless it is NULL. */
void chart_draw_axes(const Chart *chart, const char *title);
/* A bar to the right of the chart that explains heat() over the range of `scale`. */
void chart_draw_key(const Chart *chart, Axis scale);

#endif
