/** @file
 * The concept of a product: its view entities, what is known or estimated of their attributes, and how its constraints
 * stand.
 *
 * All of it follows from records, which prototype.h edits and concept_edit.h restructures; docs/concept.md lists their
 * classes. A handle is the id of a record. Text and meshes are valid as long as the concept is.
 */
#ifndef VDES_CONCEPT_H
#define VDES_CONCEPT_H

#include <vdes/mesh.h>
#include <vdes/record.h>

#ifdef __cplusplus
extern "C" {
#endif

/** What follows from the concept records of a prototype; see vdes_prototype_get_concept(). */
typedef struct vdes_concept vdes_concept;

/** The numbers from `low` to `high`. An end that is unknown is infinite. The layout is fixed. */
typedef struct vdes_range {
    double low;  /**< The least. */
    double high; /**< The most. */
} vdes_range;

/** Counts, and the work that has been done since the prototype was made. */
typedef struct vdes_concept_info {
    uint32_t struct_size;        /**< `sizeof(vdes_concept_info)`. */
    uint32_t entity_count;       /**< Of all stages. */
    uint32_t constraint_count;   /**< Of all kinds. */
    uint32_t open_count;         /**< Constraints that may still go either way. */
    uint32_t violated_count;     /**< Constraints that can no longer be met. */
    uint32_t stand_in_count;     /**< Shapes that stand in for parts. */
    uint64_t work;               /**< Terms of formulas that were read or worked out. */
    uint64_t presentations_made; /**< Runs of shape, sound and touch operators. */
} vdes_concept_info;

/** Reads the counts. This looks at every item. */
VDES_API vdes_status vdes_concept_get_info(const vdes_concept *concept_model, vdes_concept_info *info,
                                           vdes_error *error);

/** Kinds of item, for vdes_concept_next(). */
enum {
    VDES_ITEM_STAGE = 1,        /**< A design stage. Their order is that of the design. */
    VDES_ITEM_SUBJECT = 2,      /**< A view subject. */
    VDES_ITEM_ENTITY = 3,       /**< A view entity. */
    VDES_ITEM_FEATURE = 4,      /**< A group of attributes in an entity. */
    VDES_ITEM_ATTRIBUTE = 5,    /**< A number with a unit, or a range. */
    VDES_ITEM_CONSTRAINT = 6,   /**< An edge, an inner relation, or an attribute whose sources must agree. */
    VDES_ITEM_PRESENTATION = 7, /**< A shape, sound or touch. */
    VDES_ITEM_ALTERNATIVE = 8   /**< A named set of changes. */
};

/** Returns the first item of a kind after the record `after`, in the order of the file; start with zero. Zero at the
 * end. */
VDES_API vdes_record vdes_concept_next(const vdes_concept *concept_model, int32_t kind, vdes_record after);

/** @name Subjects, entities and attributes
 * @{ */

/** One thing, seen in one view, through all stages. */
typedef struct vdes_subject {
    uint32_t struct_size;  /**< `sizeof(vdes_subject)`. */
    uint32_t reserved;     /**< Zero. */
    vdes_record composite; /**< The subject that it is part of, or zero. */
    const char *name;      /**< Its record's. */
    const char *view;      /**< Such as "geometry" or "electronics"; may be empty. */
} vdes_subject;

/** Reads a subject. */
VDES_API vdes_status vdes_concept_get_subject(const vdes_concept *concept_model, vdes_record record,
                                              vdes_subject *subject, vdes_error *error);

/** Values of vdes_entity::state. */
enum {
    VDES_ENTITY_VIRTUAL = 0, /**< It holds only estimates and ranges, or nothing. */
    VDES_ENTITY_GREY = 1,    /**< Some of it is designed. */
    VDES_ENTITY_REAL = 2     /**< Each attribute has its real value, in its features and members too. */
};

/** A subject at one stage, or a feature of one. */
typedef struct vdes_entity {
    uint32_t struct_size;     /**< `sizeof(vdes_entity)`. */
    int32_t state;            /**< One of the `VDES_ENTITY_` constants. */
    uint32_t stage_index;     /**< From 0. */
    int32_t expanded;         /**< 1 where members of its own stage have taken its place in the graph. */
    uint32_t attribute_count; /**< Those of its features and members too. */
    uint32_t real_count;      /**< Of those, the ones with real values. */
    vdes_record subject;      /**< Or zero. */
    vdes_record stage;        /**< Zero in a model without stages. */
    vdes_record whole;        /**< What it is a member or feature of, or zero. */
    vdes_record refines;      /**< The same thing at an earlier stage, or zero. */
    vdes_record part;         /**< The part that it is bound to, or zero. */
    const char *name;         /**< Its record's. */
} vdes_entity;

/** Reads an entity or a feature. */
VDES_API vdes_status vdes_concept_get_entity(const vdes_concept *concept_model, vdes_record record, vdes_entity *entity,
                                             vdes_error *error);

/** Values of vdes_attribute::origin. */
enum {
    VDES_FROM_NOTHING = 0,       /**< It is unknown. */
    VDES_FROM_SOLID = 1,         /**< Measured on the bound part. */
    VDES_FROM_LATER_STAGE = 2,   /**< The entity that refines this one has it. */
    VDES_FROM_SUM = 3,           /**< The sum over features and members. */
    VDES_FROM_STATEMENT = 4,     /**< Given as a number or range. */
    VDES_FROM_FORMULA = 5,       /**< Given as a formula. */
    VDES_FROM_EARLIER_STAGE = 6, /**< The entity that this one refines has it. */
    VDES_FROM_ESTIMATE = 7,      /**< A virtual feature: a stated estimate. */
    VDES_FROM_OPERATOR = 8       /**< A virtual feature: made by a generation operator. */
};

/** Bits of the `flags` of attributes, constraints and presentations. */
enum {
    VDES_CONCEPT_REAL = 1,      /**< The attribute has its real value. */
    VDES_CONCEPT_ESTIMATED = 2, /**< It rests on an estimate somewhere. */
    VDES_CONCEPT_GAVE_WAY = 4,  /**< Its estimate or stand-in has given way to something better. */
    VDES_CONCEPT_JOINTLY = 8,   /**< The constraint could be met alone, but not together with earlier ones. */
    VDES_CONCEPT_INNER = 16     /**< The constraint stands inside an entity. */
};

/** What is known of an attribute. */
typedef struct vdes_attribute {
    uint32_t struct_size; /**< `sizeof(vdes_attribute)`. */
    int32_t origin;       /**< One of the `VDES_FROM_` constants. */
    uint32_t flags;       /**< `VDES_CONCEPT_` bits. */
    uint32_t reserved;    /**< Zero. */
    vdes_record entity;   /**< That holds it, directly or in a feature. */
    vdes_range range;     /**< What it can be, by its sources. */
    vdes_range allowed;   /**< The part of that which the constraints leave. */
    const char *unit;     /**< Of both, such as "g"; empty for a plain number. */
    const char *source;   /**< The estimate's `source`, the operator, the part or the other stage's entity; or empty. */
    char name[256];       /**< Such as "battery.mass". */
} vdes_attribute;

/** Reads an attribute. */
VDES_API vdes_status vdes_concept_get_attribute(const vdes_concept *concept_model, vdes_record record,
                                                vdes_attribute *attribute, vdes_error *error);

/** @}
 * @name Constraints
 * @{ */

/** Values of vdes_constraint::kind. */
enum {
    VDES_CONSTRAINT_EXPLICIT = 0,    /**< Comparisons of named attributes. */
    VDES_CONSTRAINT_QUALITATIVE = 1, /**< A relation without numbers, whose status is stated. */
    VDES_CONSTRAINT_IMPLICIT = 2,    /**< A budget: it binds whichever entities have the attribute. */
    VDES_CONSTRAINT_AGREEMENT = 3    /**< An attribute's stated value against its solid, members or later stage. */
};

/** Values of vdes_constraint::state, from the best to the worst. */
enum {
    VDES_CONSTRAINT_MET = 0,     /**< It holds for all values in the ranges. */
    VDES_CONSTRAINT_OPEN = 1,    /**< It may still go either way. */
    VDES_CONSTRAINT_VIOLATED = 2 /**< It can no longer be met. */
};

/** How a constraint stands. Where it has several comparisons, the numbers are those of the worst. */
typedef struct vdes_constraint {
    uint32_t struct_size;   /**< `sizeof(vdes_constraint)`. */
    int32_t kind;           /**< ::VDES_CONSTRAINT_EXPLICIT or one of those that follow it. */
    int32_t state;          /**< ::VDES_CONSTRAINT_MET or one of those that follow it. */
    uint32_t flags;         /**< `VDES_CONCEPT_` bits. */
    vdes_record budget;     /**< The budget that it was planned from, or zero. */
    vdes_range value;       /**< What is constrained. */
    vdes_range limit;       /**< What that is compared with. */
    vdes_range margin;      /**< The room that is left; negative past the limit. */
    const char *comparison; /**< Such as "<="; empty where it has no numbers. */
    const char *unit;       /**< Of the three ranges. */
    const char *type;       /**< Its `type` as the file spells it, such as "signal"; may be empty. */
    char name[256];         /**< Dotted where it stands in an entity. */
} vdes_constraint;

/** Reads a constraint. */
VDES_API vdes_status vdes_concept_get_constraint(const vdes_concept *concept_model, vdes_record record,
                                                 vdes_constraint *constraint, vdes_error *error);

/** Finds the entities that a constraint joins. */
VDES_API vdes_status vdes_concept_find_ends(const vdes_concept *concept_model, vdes_record constraint,
                                            vdes_record *ends, uint32_t capacity, uint32_t *count, vdes_error *error);

/** One item of a chain. The layout is fixed. */
typedef struct vdes_chain_link {
    vdes_record record; /**< An attribute or a constraint. */
    int32_t kind;       /**< ::VDES_ITEM_ATTRIBUTE or ::VDES_ITEM_CONSTRAINT. */
    uint32_t depth;     /**< From 0. It feeds the nearest link before it with a lesser depth. */
} vdes_chain_link;

/** Gives what a constraint or attribute rests on, depth first and each item once: the constraints that it conflicts
 * with, then its attributes down to stated values and estimates. The walk ends at `capacity` links, and `*count` gets
 * the number that were written. */
VDES_API vdes_status vdes_concept_get_chain(const vdes_concept *concept_model, vdes_record record,
                                            vdes_chain_link *links, uint32_t capacity, uint32_t *count,
                                            vdes_error *error);

/** @}
 * @name Operators, and the presentation features that they give
 * @{ */

/** Values of vdes_operator::kind. The first four are generation operators, with one output. */
enum {
    VDES_OPERATOR_INTERPRET = 1,  /**< Works out what design features imply. */
    VDES_OPERATOR_SUPPLEMENT = 2, /**< Fills a gap with what is typical. */
    VDES_OPERATOR_VERIFY = 3,     /**< Gives a margin, which a `constraint` requires not to be negative. */
    VDES_OPERATOR_PLAN = 4,       /**< Works back from a goal to what it takes. */
    VDES_OPERATOR_SHAPE = 5,      /**< Gives a mesh for a `shape`. */
    VDES_OPERATOR_SOUND = 6,      /**< Gives the properties of a `sound`. */
    VDES_OPERATOR_TOUCH = 7       /**< Gives the properties of a `touch`. */
};

/** The most inputs or outputs of an operator. */
#define VDES_OPERATOR_PORTS 8

/** What an operator is given, and what it gives. */
typedef struct vdes_operator_call {
    uint32_t struct_size;                   /**< `sizeof(vdes_operator_call)`. */
    uint32_t reserved;                      /**< Zero. */
    vdes_range inputs[VDES_OPERATOR_PORTS]; /**< In the units that it asks for. One that is absent has infinite ends. */
    vdes_range outputs[VDES_OPERATOR_PORTS]; /**< To be set. They must hold for all values in the inputs' ranges. */
    double unit;                             /**< The model's unit of length in millimetres, for `mesh`. */
    vdes_context *context;                   /**< For `mesh`. */
    vdes_mesh *mesh; /**< To be set by a shape operator. The library takes the reference over. */
} vdes_operator_call;

/** Runs an operator. Equal inputs must give equal results. Where it fails, the result is unknown. */
typedef vdes_status (*vdes_operator_fn)(void *user, vdes_operator_call *call, vdes_error *error);

/** An operator, which a record names with `by=`. */
typedef struct vdes_operator {
    uint32_t struct_size; /**< `sizeof(vdes_operator)`. */
    int32_t kind;         /**< One of the `VDES_OPERATOR_` constants. */
    const char *name;     /**< Letters, digits and `_`. */
    const char *summary;  /**< What it assumes, in a line. */
    const char *inputs;   /**< Attributes and their units: "volume:cm^3 density?:g/cm^3", where `?` is optional. */
    const char *outputs;  /**< Likewise: "mass:g". */
    vdes_operator_fn run; /**< Called during edits and simulations. */
    void *user;           /**< Passed to `run`. */
} vdes_operator;

/** Reads an operator: first those that were added, then the library's. ::VDES_ERROR_NOT_FOUND past the last. */
VDES_API vdes_status vdes_concept_get_operator(const vdes_concept *concept_model, uint32_t index, vdes_operator *info,
                                               vdes_error *error);

/** A shape, sound or touch, as its operator last made it. */
typedef struct vdes_presentation {
    uint32_t struct_size;    /**< `sizeof(vdes_presentation)`. */
    int32_t kind;            /**< ::VDES_OPERATOR_SHAPE, ::VDES_OPERATOR_SOUND or ::VDES_OPERATOR_TOUCH. */
    uint32_t flags;          /**< `VDES_CONCEPT_` bits. */
    uint32_t property_count; /**< Zero where it could not be made. */
    vdes_record entity;      /**< That holds it. */
    const vdes_mesh *mesh;   /**< Of a shape, in its own frame; or NULL. */
    const char *by;          /**< The operator's name. */
    const char *problem;     /**< Why it cannot be made yet, or empty. */
    vdes_range values[VDES_OPERATOR_PORTS];   /**< Of each property. */
    char properties[VDES_OPERATOR_PORTS][32]; /**< Such as "frequency". */
    char units[VDES_OPERATOR_PORTS][32];      /**< Such as "Hz". */
    char name[256];                           /**< Such as "battery.body". */
} vdes_presentation;

/** Reads a presentation feature. */
VDES_API vdes_status vdes_concept_get_presentation(const vdes_concept *concept_model, vdes_record record,
                                                   vdes_presentation *presentation, vdes_error *error);

/** @} */

#ifdef __cplusplus
}
#endif
#endif
