/* The records that describe assemblies. docs/assembly.md says what each key means. */
#include "assembly/assembly.h"

static const vd_key instance_keys[] = {
    {"of", VD_KEY_REFERENCE, VD_KEY_REQUIRED, "part assembly"},
    {"fixed", VD_KEY_FLAG, 0, NULL},
    {"flexible", VD_KEY_FLAG, 0, NULL},
    {0},
};

static const vd_key mate_keys[] = {
    {"a", VD_KEY_REFERENCE, VD_KEY_REQUIRED, "instance feature"},
    {"b", VD_KEY_REFERENCE, VD_KEY_REQUIRED, "instance feature"},
    {"a_rotate", VD_KEY_ANGLE, 0, NULL},
    {"a_at", VD_KEY_LENGTH, 0, NULL},
    {"b_rotate", VD_KEY_ANGLE, 0, NULL},
    {"b_at", VD_KEY_LENGTH, 0, NULL},
    {"tolerance", VD_KEY_LENGTH, 0, NULL},
    {0},
};

static const vd_key gap_keys[] = {
    {"offset", VD_KEY_LENGTH, 0, NULL},
    {"min_offset", VD_KEY_LENGTH, 0, NULL},
    {"max_offset", VD_KEY_LENGTH, 0, NULL},
    {0},
};

static const vd_key turn_keys[] = {
    {"angle", VD_KEY_ANGLE, 0, NULL},
    {"min_angle", VD_KEY_ANGLE, 0, NULL},
    {"max_angle", VD_KEY_ANGLE, 0, NULL},
    {0},
};

static const vd_key sense_keys[] = {{"sense", VD_KEY_NAME, 0, "same opposed"}, {0}};
static const vd_key tangent_keys[] = {{"offset", VD_KEY_LENGTH, 0, NULL}, {0}};

/* What every joint on an axis takes; some take limits as well. */
static const vd_key joint_keys[] = {
    {"sense", VD_KEY_NAME, 0, "same opposed"},
    {"offset", VD_KEY_LENGTH, 0, NULL},
    {"angle", VD_KEY_ANGLE, 0, NULL},
    {0},
};

static const vd_key slide_limits[] = {
    {"min_offset", VD_KEY_LENGTH, 0, NULL}, {"max_offset", VD_KEY_LENGTH, 0, NULL}, {0}};

static const vd_key both_limits[] = {
    {"min_offset", VD_KEY_LENGTH, 0, NULL},
    {"max_offset", VD_KEY_LENGTH, 0, NULL},
    {"min_angle", VD_KEY_ANGLE, 0, NULL},
    {"max_angle", VD_KEY_ANGLE, 0, NULL},
    {0},
};

const vd_class vd_assembly_classes[] = {
    {"assembly", "assembly", "top", VD_CLASS_BLOCK, NULL, {NULL}, 0},
    {"instance", "instance", "top assembly", 0, "of", {instance_keys, vd_placement_keys}, 0},
    {"against", "mate", "top assembly", 0, NULL, {mate_keys, gap_keys}, VDES_MATE_AGAINST},
    {"fits", "mate", "top assembly", 0, NULL, {mate_keys, sense_keys}, VDES_MATE_FITS},
    {"flush", "mate", "top assembly", 0, NULL, {mate_keys, gap_keys}, VDES_MATE_FLUSH},
    {"offset", "mate", "top assembly", 0, NULL, {mate_keys, gap_keys, sense_keys}, VDES_MATE_OFFSET},
    {"parallel", "mate", "top assembly", 0, NULL, {mate_keys, sense_keys}, VDES_MATE_PARALLEL},
    {"perpendicular", "mate", "top assembly", 0, NULL, {mate_keys}, VDES_MATE_PERPENDICULAR},
    {"angle", "mate", "top assembly", 0, NULL, {mate_keys, turn_keys}, VDES_MATE_ANGLE},
    {"tangent", "mate", "top assembly", 0, NULL, {mate_keys, tangent_keys, sense_keys}, VDES_MATE_TANGENT},
    {"point_on", "mate", "top assembly", 0, NULL, {mate_keys}, VDES_MATE_POINT_ON},
    {"fixed", "mate", "top assembly", 0, NULL, {mate_keys, joint_keys}, VDES_MATE_FIXED},
    {"revolute", "mate", "top assembly", 0, NULL, {mate_keys, joint_keys, both_limits}, VDES_MATE_REVOLUTE},
    {"slider", "mate", "top assembly", 0, NULL, {mate_keys, joint_keys, slide_limits}, VDES_MATE_SLIDER},
    {"cylindrical", "mate", "top assembly", 0, NULL, {mate_keys, joint_keys, both_limits}, VDES_MATE_CYLINDRICAL},
    {"ball", "mate", "top assembly", 0, NULL, {mate_keys, turn_keys}, VDES_MATE_BALL},
    {0},
};
