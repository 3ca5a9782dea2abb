/* The records that describe parts. docs/modelling.md says what each key means. */
#include "part/history.h"

const vd_key vd_placement_keys[] = {{"rotate", VD_KEY_ANGLE, 0, NULL}, {"at", VD_KEY_LENGTH, 0, NULL}, {0}};

static const vd_key faceting_keys[] = {{"facets", VD_KEY_NUMBER, 0, NULL}, {"chord", VD_KEY_LENGTH, 0, NULL}, {0}};

static const vd_key file_keys[] = {
    {"file", VD_KEY_TEXT, 0, NULL}, {"object", VD_KEY_TEXT, 0, NULL}, {"unit", VD_KEY_LENGTH, 0, NULL}, {0}};

static const vd_key feature_keys[] = {
    {"cut", VD_KEY_FLAG, 0, NULL},
    {"intersect", VD_KEY_FLAG, 0, NULL},
    {"facets", VD_KEY_NUMBER, 0, NULL},
    {"chord", VD_KEY_LENGTH, 0, NULL},
    {"rotate", VD_KEY_ANGLE, 0, NULL},
    {"at", VD_KEY_LENGTH, 0, NULL},
    {"on", VD_KEY_REFERENCE, 0, "feature"},
    {"offset", VD_KEY_LENGTH, 0, NULL},
    {"coaxial", VD_KEY_REFERENCE, 0, "feature"},
    {"from", VD_KEY_REFERENCE, 0, "feature"},
    {"distance", VD_KEY_LENGTH, 0, NULL},
    {0},
};

static const vd_key box_keys[] = {{"size", VD_KEY_LENGTH, VD_KEY_REQUIRED, NULL}, {0}};

static const vd_key cylinder_keys[] = {
    {"diameter", VD_KEY_LENGTH, VD_KEY_REQUIRED, NULL},
    {"height", VD_KEY_LENGTH, 0, NULL},
    {"to", VD_KEY_REFERENCE, 0, "feature"},
    {0},
};

static const vd_key cone_keys[] = {{"top_diameter", VD_KEY_LENGTH, 0, NULL}, {0}};
static const vd_key sphere_keys[] = {{"diameter", VD_KEY_LENGTH, VD_KEY_REQUIRED, NULL}, {0}};
static const vd_key torus_keys[] = {{"tube_diameter", VD_KEY_LENGTH, VD_KEY_REQUIRED, NULL}, {0}};

static const vd_key section_keys[] = {
    {"points", VD_KEY_LENGTH, 0, "arc fillet"}, {"diameter", VD_KEY_LENGTH, 0, NULL},
    {"sides", VD_KEY_NUMBER, 0, NULL},          {"edges", VD_KEY_NAME, 0, NULL},
    {"holes", VD_KEY_REFERENCE, 0, "section"},  {0},
};

static const vd_key sweep_keys[] = {
    {"section", VD_KEY_REFERENCE, VD_KEY_REQUIRED, "section"},
    {"path", VD_KEY_LENGTH, 0, "arc fillet"},
    {"closed", VD_KEY_FLAG, 0, NULL},
    {"height", VD_KEY_LENGTH, 0, NULL},
    {"pitch", VD_KEY_LENGTH, 0, NULL},
    {"turns", VD_KEY_NUMBER, 0, NULL},
    {"axis", VD_KEY_LENGTH, 0, NULL},
    {"left_hand", VD_KEY_FLAG, 0, NULL},
    {0},
};

static const vd_key revolve_keys[] = {
    {"section", VD_KEY_REFERENCE, VD_KEY_REQUIRED, "section"},
    {"axis", VD_KEY_LENGTH, VD_KEY_REQUIRED, NULL},
    {"angle", VD_KEY_ANGLE, 0, NULL},
    {0},
};

static const vd_key blend_keys[] = {{"sections", VD_KEY_REFERENCE, VD_KEY_REQUIRED, "section"}, {0}};
static const vd_key surface_keys[] = {{"points", VD_KEY_LENGTH, VD_KEY_REQUIRED, NULL}, {0}};
static const vd_key free_keys[] = {{"surfaces", VD_KEY_REFERENCE, 0, "surface"}, {0}};

static const vd_key pattern_keys[] = {
    {"of", VD_KEY_REFERENCE, VD_KEY_REQUIRED, "feature"},
    {"count", VD_KEY_NUMBER, VD_KEY_REQUIRED, NULL},
    {"step", VD_KEY_LENGTH, 0, NULL},
    {"axis", VD_KEY_LENGTH, 0, NULL},
    {"around", VD_KEY_REFERENCE, 0, "feature"},
    {"angle", VD_KEY_ANGLE, 0, NULL},
    {0},
};

static const vd_key stock_keys[] = {
    {"size", VD_KEY_LENGTH, 0, NULL},
    {"diameter", VD_KEY_LENGTH, 0, NULL},
    {"height", VD_KEY_LENGTH, 0, NULL},
    {0},
};

const vd_class vd_part_classes[] = {
    {"part", "part", "top", VD_CLASS_BLOCK, NULL, {faceting_keys, file_keys}, VD_CLASS_OTHER},
    {"section", "section", "part top", 0, NULL, {section_keys, faceting_keys, vd_placement_keys}, VD_CLASS_OTHER},
    {"surface", "surface", "part top", 0, NULL, {surface_keys, vd_placement_keys}, VD_CLASS_OTHER},
    {"box", "feature", "part", 0, NULL, {box_keys, feature_keys}, VD_CLASS_BOX},
    {"cylinder", "feature", "part", 0, NULL, {cylinder_keys, feature_keys}, VD_CLASS_CYLINDER},
    {"cone", "feature", "part", 0, NULL, {cylinder_keys, cone_keys, feature_keys}, VD_CLASS_CONE},
    {"sphere", "feature", "part", 0, NULL, {sphere_keys, feature_keys}, VD_CLASS_SPHERE},
    {"torus", "feature", "part", 0, NULL, {sphere_keys, torus_keys, feature_keys}, VD_CLASS_TORUS},
    {"sweep", "feature", "part", 0, NULL, {sweep_keys, feature_keys}, VD_CLASS_SWEEP},
    {"revolve", "feature", "part", 0, NULL, {revolve_keys, feature_keys}, VD_CLASS_REVOLVE},
    {"blend", "feature", "part", 0, NULL, {blend_keys, feature_keys}, VD_CLASS_BLEND},
    {"free", "feature", "part", 0, NULL, {free_keys, file_keys, feature_keys}, VD_CLASS_FREE},
    {"pattern", "feature", "part", 0, NULL, {pattern_keys, vd_placement_keys}, VD_CLASS_PATTERN},
    {"stock", "stock", "part", 0, NULL, {stock_keys, faceting_keys, vd_placement_keys}, VD_CLASS_STOCK},
    {0},
};
