/* The least value of a function of one number that is convex, or nearly so. */
#ifndef VD_INTERFERE_MINIMUM_H
#define VD_INTERFERE_MINIMUM_H

typedef double (*vd_line_fn)(void *user, double at);

typedef struct vd_minimum_goal {
    double accuracy;
    double useless; /* The search ends once the least cannot be below this, */
    double enough;  /* or once a value is below this. */
} vd_minimum_goal;

/* Searches from 0 to 1, and returns the least value that it met. */
double vd_find_minimum(vd_line_fn function, void *user, vd_minimum_goal goal);

#endif
