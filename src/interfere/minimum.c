/* Five even samples bracket the minimum, and the bracket is halved until convexity bounds it closely enough. */
#include "interfere/minimum.h"

#include "geom/vec.h"

enum {
    SAMPLES = 5,
    MOST_HALVINGS = 34
};

/* Between two samples, a convex function stays above the lines through the two pairs of samples beside them. */
static double floor_between(const double values[SAMPLES], int first) {
    double start = values[first];
    double end = values[first + 1];
    double least = vd_min(start, end);
    if (first == 0) return vd_min(least, 2 * end - values[2]);
    if (first == SAMPLES - 2) return vd_min(least, 2 * start - values[first - 1]);
    double fall = values[first - 1] - start;
    double rise = values[first + 2] - end;
    if (fall <= 0 || rise <= 0) return least;
    return vd_min(least, start - fall * vd_clamp((start - end + rise) / (fall + rise), 0, 1));
}

/* How far the samples are from convex, and so how far the bounds may be wrong. */
static double concavity(const double values[SAMPLES]) {
    double most = 0;
    for (int i = 1; i < SAMPLES - 1; i++) most = vd_max(most, 2 * values[i] - values[i - 1] - values[i + 1]);
    return most;
}

double vd_find_minimum(vd_line_fn function, void *user, vd_minimum_goal goal) {
    double values[SAMPLES];
    double start = 0;
    double step = 1.0 / (SAMPLES - 1);
    for (int i = 0; i < SAMPLES; i++) values[i] = function(user, i * step);
    for (int halvings = 0;; halvings++) {
        int best = 0;
        for (int i = 1; i < SAMPLES; i++)
            if (values[i] < values[best]) best = i;
        int first = best == 0 ? 0 : best == SAMPLES - 1 ? SAMPLES - 3 : best - 1;
        double bound = vd_min(floor_between(values, first), floor_between(values, first + 1)) - 2 * concavity(values);
        if (bound >= vd_min(values[best] - goal.accuracy, goal.useless) || values[best] < goal.enough ||
            halvings == MOST_HALVINGS)
            return values[best];

        double kept[3] = {values[first], values[first + 1], values[first + 2]};
        start += first * step;
        step /= 2;
        for (int i = 0; i < SAMPLES; i++) values[i] = i % 2 ? function(user, start + i * step) : kept[i / 2];
    }
}
