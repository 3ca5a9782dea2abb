/* Pieces of the model file's own example, a plate with a hole and a bolt, which tests put together as they need. */
#ifndef SUPPORT_EXAMPLE_MODEL_H
#define SUPPORT_EXAMPLE_MODEL_H

#define EXAMPLE_PARAMETERS                                                                                             \
    "vdes 1\n"                                                                                                         \
    "units mm\n"                                                                                                       \
    "\n"                                                                                                               \
    "param thickness = 10   # of the plate\n"                                                                          \
    "param bore      = 8\n"

#define EXAMPLE_PLATE "  box      plate size=(80, 40, thickness)\n"
#define EXAMPLE_HOLE "  cylinder hole  cut diameter=bore height=thickness at=(20, 20, 0)\n"

#define EXAMPLE_BOLT                                                                                                   \
    "part bolt {\n"                                                                                                    \
    "  cylinder shaft diameter=bore height=25\n"                                                                       \
    "  cylinder cap   diameter=14 height=5 at=(0, 0, 25)\n"                                                            \
    "}\n"

#define EXAMPLE_INSTANCES                                                                                              \
    "instance frame of=base fixed\n"                                                                                   \
    "instance screw of=bolt at=(22, 19, 30) rotate=(0, 10, 0)\n"

#endif
