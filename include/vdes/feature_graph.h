/** @file
 * The feature relation graph: how the design, machining and assembly features of a part bear on each other.
 *
 * It is kept as a sparse double-data matrix. The cell in one feature's row and another's column holds two texts: the
 * pair, "DF0, DF1", and the types of their relations, "1, 3". Memory follows the cells that are not empty.
 */
#ifndef VDES_FEATURE_GRAPH_H
#define VDES_FEATURE_GRAPH_H

#include <vdes/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The kinds of feature. */
enum {
    VDES_FEATURE_DESIGN = 0,    /**< What a designer added or cut. */
    VDES_FEATURE_MACHINING = 1, /**< A volume that is removed from the stock. */
    VDES_FEATURE_ASSEMBLY = 2   /**< A face that mates with another part. */
};

/** The types of relation. Those that name no direction hold both ways. A set of types has the bit `1 << type` for
 * each, and an empty set given to a query means all. */
enum {
    VDES_RELATION_SUBORDINATE = 1,     /**< From a design feature to one that is based on a face of it. */
    VDES_RELATION_TOLERANCE = 2,       /**< Two design features share a position tolerance. */
    VDES_RELATION_LOCATING = 3,        /**< From a design feature to one that it places. */
    VDES_RELATION_INTERSECTING = 4,    /**< Two design features meet, and neither is subordinate to the other. */
    VDES_RELATION_EQUIVALENT = 5,      /**< A machining feature is the space that one design feature cuts. */
    VDES_RELATION_COMPLEMENTARY = 6,   /**< A machining feature is stock that is removed to leave a design feature. */
    VDES_RELATION_COMPOSITE = 7,       /**< A machining or assembly feature is composed of design features. */
    VDES_RELATION_INDEPENDENT = 8,     /**< A machining feature is spare stock; the design feature is under it. */
    VDES_RELATION_MACHINING_ORDER = 9, /**< From a machining feature to one that is made after it. */
    VDES_RELATION_ASSEMBLY_ORDER = 10  /**< From an assembly feature to one that is mated after it. */
};

/** Returns the name of a type of relation, such as "locating", or NULL where there is no such type. */
VDES_API const char *vdes_relation_name(int32_t type);

/** Features, numbered from 0 in the order of adding, and their relations. */
typedef struct vdes_feature_graph vdes_feature_graph;

/** Makes an empty graph. vdes_features_graph() gives the one that follows from a model. */
VDES_API vdes_status vdes_feature_graph_create(vdes_context *context, vdes_feature_graph **graph, vdes_error *error);

/** Frees a graph. NULL is ignored. */
VDES_API void vdes_feature_graph_destroy(vdes_feature_graph *graph);

/** Adds a feature of a `VDES_FEATURE_` kind. Its name must be new to the graph. `feature` may be NULL. */
VDES_API vdes_status vdes_feature_graph_add(vdes_feature_graph *graph, int32_t kind, const char *name,
                                            uint32_t *feature, vdes_error *error);

/** Adds a relation, and where its type has no direction the opposite one too. The type must suit the features' kinds.
 */
VDES_API vdes_status vdes_feature_graph_relate(vdes_feature_graph *graph, uint32_t from, uint32_t to, int32_t type,
                                               vdes_error *error);

/** Takes such a relation away, if it is there. */
VDES_API vdes_status vdes_feature_graph_unrelate(vdes_feature_graph *graph, uint32_t from, uint32_t to, int32_t type,
                                                 vdes_error *error);

/** Returns the number of features. */
VDES_API uint32_t vdes_feature_graph_count(const vdes_feature_graph *graph);

/** Returns a feature's name, or NULL past the end. */
VDES_API const char *vdes_feature_graph_name(const vdes_feature_graph *graph, uint32_t feature);

/** Returns a feature's kind, or -1 past the end. */
VDES_API int32_t vdes_feature_graph_kind(const vdes_feature_graph *graph, uint32_t feature);

/** Returns the feature with this name, or ::VDES_NO_INDEX. */
VDES_API uint32_t vdes_feature_graph_find(const vdes_feature_graph *graph, const char *name);

/** Returns the set of types of the relations from one feature to another. */
VDES_API uint32_t vdes_feature_graph_types(const vdes_feature_graph *graph, uint32_t from, uint32_t to);

/** One cell of the matrix. */
typedef struct vdes_feature_cell {
    uint32_t struct_size; /**< `sizeof(vdes_feature_cell)`. */
    char types[36];       /**< Such as "1, 3", or "0" where the features are unrelated. */
    char pair[2048];      /**< Such as "DF0, DF1", or "NULL" on the diagonal. Names have at most 1,000 bytes. */
} vdes_feature_cell;

/** Reads any cell, empty or not. */
VDES_API vdes_status vdes_feature_graph_get_cell(const vdes_feature_graph *graph, uint32_t row, uint32_t column,
                                                 vdes_feature_cell *cell, vdes_error *error);

/** The ways in which relations are followed. */
enum {
    VDES_NEIGHBOURS_FROM = 1,  /**< Those that the feature's relations lead to: its row. */
    VDES_NEIGHBOURS_TO = 2,    /**< Those whose relations lead to it: its column. */
    VDES_NEIGHBOURS_EITHER = 3 /**< Both. */
};

/** Lists, in rising order, the features that have a relation of one of `types` with this one. */
VDES_API vdes_status vdes_feature_graph_find_neighbours(const vdes_feature_graph *graph, uint32_t feature,
                                                        uint32_t types, int32_t way, uint32_t *features,
                                                        uint32_t capacity, uint32_t *count, vdes_error *error);

/** Lists, in rising order, the other features that a change to this one affects.
 *
 * A change to a machining or assembly feature is one to its design features. A design feature takes along all that it
 * locates or that is subordinate to it, at any remove. Those in turn affect what they intersect or share a tolerance
 * with. The machining and assembly features of all that moves or is intersected are affected too. */
VDES_API vdes_status vdes_feature_graph_find_affected(const vdes_feature_graph *graph, uint32_t feature,
                                                      uint32_t *features, uint32_t capacity, uint32_t *count,
                                                      vdes_error *error);

/** Lists the features of one kind in an order that their relations allow: the modelling order from the locating
 * relations, the machining order, or the assembly order. Where there is a choice the lower number comes first. Fails
 * with ::VDES_ERROR_MODEL where the relations form a cycle. */
VDES_API vdes_status vdes_feature_graph_find_order(const vdes_feature_graph *graph, int32_t kind, uint32_t *features,
                                                   uint32_t capacity, uint32_t *count, vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif
