#include "detect/boundaries/smoothing.h"

#include <math.h>

ws_local_line ws_fit_local_line(const ws_fit_point *points, size_t count, size_t index, int radius)
{
    double total = 0, x = 0, y = 0, xx = 0, xy = 0;
    for (size_t i = index > (size_t)radius ? index - radius : 0; i <= index + radius && i < count;
         i++) {
        if (isnan(points[i].y))
            continue;
        double weight = points[i].weight * (radius + 1 - fabs((double)i - (double)index));
        double along = points[i].x - points[index].x;
        total += weight, x += weight * along, y += weight * points[i].y;
        xx += weight * along * along, xy += weight * along * points[i].y;
    }
    double spread = total * xx - x * x;
    double slope = spread > 1e-6 * total * xx ? (total * xy - x * y) / spread : 0;
    return (ws_local_line){total > 0 ? (y - slope * x) / total : NAN, slope};
}
