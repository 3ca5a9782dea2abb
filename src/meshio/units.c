#include <vdes/meshio.h>

#include "base/encoding.h"

/* The symbol comes first. */
static const struct {
    double millimetres;
    const char *names[6];
} units[] = {{0.001, {"um", "µm", "micron", "microns", "micrometre", "micrometer"}},
             {1, {"mm", "millimetre", "millimetres", "millimeter", "millimeters"}},
             {10, {"cm", "centimetre", "centimetres", "centimeter", "centimeters"}},
             {1000, {"m", "metre", "metres", "meter", "meters"}},
             {25.4, {"in", "inch", "inches"}},
             {304.8, {"ft", "foot", "feet"}}};

double vdes_unit_from_name(const char *name) {
    if (!name) return 0;
    for (size_t i = 0; i < VD_COUNT(units); i++)
        for (size_t k = 0; k < VD_COUNT(units[i].names) && units[i].names[k]; k++)
            if (vd_span_is(vd_span_of(name), units[i].names[k])) return units[i].millimetres;
    return 0;
}

const char *vdes_unit_name(double unit) {
    for (size_t i = 0; i < VD_COUNT(units); i++)
        if (units[i].millimetres == unit) return units[i].names[0];
    return NULL;
}
