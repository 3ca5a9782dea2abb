/* The 3MF reader: 3mf_read.c reads the models, and 3mf_slicer.c what slicers keep beside them. */
#ifndef VD_MESHIO_3MF_H
#define VD_MESHIO_3MF_H

#include "meshio/import.h"
#include "meshio/xml.h"
#include "meshio/zip.h"

/* A component, or an item of the build. */
typedef struct vd_3mf_use {
    uint32_t entry; /* Of the archive: the model that has the object. */
    uint32_t id;
    vd_affine affine;
    vd_span name; /* From a slicer. */
    bool is_left_out;
} vd_3mf_use;

typedef struct vd_3mf_object {
    vd_span name;
    uint32_t soup; /* VDES_NO_INDEX without a mesh. */
    size_t first_component, component_count;
    bool has_note;
} vd_3mf_object;

typedef enum vd_3mf_role {
    VD_3MF_SOLID,
    VD_3MF_HELPER,  /* A modifier, or a place where supports are wanted or not. */
    VD_3MF_NEGATIVE /* The slicer cuts it from the rest. */
} vd_3mf_role;

/* What a slicer's settings say of an object of the root model. The notes on its pieces follow the one on the whole. */
typedef struct vd_3mf_note {
    enum {
        VD_3MF_WHOLE,
        VD_3MF_COMPONENT,
        VD_3MF_TRIANGLES
    } kind;
    uint32_t first; /* An object's id, or the first triangle. */
    uint32_t last;
    vd_3mf_role role;
    vd_span name;
} vd_3mf_note;

typedef struct vd_3mf {
    vd_import *import;
    vd_zip zip;
    uint32_t root_entry;
    bool *is_read; /* For each entry. */
    VD_ARRAY(vd_3mf_object) objects;
    vd_map object_of_key; /* By entry and id. */
    VD_ARRAY(vd_3mf_use) components;
    VD_ARRAY(vd_3mf_use) items;
    bool has_lattice;
    VD_ARRAY(vd_3mf_note) notes;
    size_t whole_note; /* The last one on a whole object. */

    /* Of the entry being read. */
    uint32_t entry;
    vd_xml xml;
    vd_span core_prefix;
    double scale; /* From its unit to the root model's. */
    vd_point_array vertices;
    uint8_t open[VD_XML_MOST_DEPTH + 1]; /* What kind of element is open at each depth. */
} vd_3mf;

typedef vdes_status (*vd_3mf_element_fn)(vd_3mf *self, vdes_error *error);

/* Calls `each` at every element of an entry. An error has its place. */
vdes_status vd_3mf_read_entry(vd_3mf *self, uint32_t entry, vd_3mf_element_fn each, vdes_error *error);

/* An attribute of the current element. A text that is absent is empty. */
vdes_status vd_3mf_read_index(vd_3mf *self, const char *name, uint32_t *index, vdes_error *error);
vdes_status vd_3mf_read_text(vd_3mf *self, const char *name, bool prefixed, vd_span *text, vdes_error *error);

/* After the root model: names its objects and components as a slicer shows them, and leaves out what is no solid. */
vdes_status vd_3mf_apply_slicer_settings(vd_3mf *self, vdes_error *error);

#endif
