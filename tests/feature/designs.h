/* Parts written feature by feature, and what is recognised in them. */
#ifndef TESTS_FEATURE_DESIGNS_H
#define TESTS_FEATURE_DESIGNS_H

#include <vdes/part.h>

#include "base/text.h"
#include "support/random_poses.h"
#include "support/testing.h"

/* The area of a circle's 64 facets. */
static inline double disc(double diameter) {
    return 8 * sin(VD_PI / 32) * diameter * diameter;
}

/* The lines of the part `p`, all of which is moved by `pose`. */
typedef struct design {
    vd_text text;
    vd_pose pose;
} design;

typedef enum heading {
    ALONG_Z,
    ALONG_X, /* Local x, y, z become y, z, x. */
    ALONG_Y  /* Local x, y, z become z, x, y. */
} heading;

/* Writes a line in which each `#` stands for the next number. With write_placed it is then put at `at`. */
void write_line(design *d, const char *line, const double *numbers);
void write_placed(design *d, const char *line, const double *numbers, heading way, vd_vec3 at);
#define NUMBERS(...) ((const double[]){__VA_ARGS__})

/* `head` is such as "box slot cut". */
void write_box(design *d, const char *head, vd_vec3 low, vd_vec3 size);
void write_cylinder(design *d, const char *head, heading way, vd_vec3 at, double diameter, double height);

typedef struct recognised {
    vdes_prototype *prototype;
    vdes_record part;
    vdes_features *features;
    const vdes_feature_graph *graph;
    vdes_features_info info;
} recognised;

/* Of the part `p` in a whole model, in the part with these lines, and in a design, which that frees. */
recognised recognise_model(const char *text);
recognised recognise_lines(const char *lines);
recognised recognise_design(design *d);

/* Of the part as it is now, in place of the earlier features. */
void recognise_again(recognised *r);
void free_recognised(recognised *r);

vdes_machining_feature machining_at(const recognised *r, uint32_t index);

/* The `nth` of a class, from 0, which must be there. */
vdes_machining_feature machining_of(const recognised *r, const char *class_name, uint32_t nth);
double parameter_of(const vdes_machining_feature *feature, const char *name);

/* The classes of all machining features must be these words, in any order. */
void assert_classes(const recognised *r, const char *classes);

/* The cell from one feature to another must read so. */
void assert_related(const recognised *r, const char *from, const char *to, const char *types);

/* The machining volumes must add up to stock minus part, and each of `samples` random points of the stock must be in
 * the part or in exactly one of them. */
void assert_partition(const recognised *r, int samples);

/* How many rounds a property test makes: `usual`, or the value of VDES_FEATURE_ROUNDS. */
uint32_t round_count(uint32_t usual);

#endif
