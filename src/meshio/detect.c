/* Which format a file is in, and what to do about one that cannot be read. */
#include <string.h>

#include "meshio/import.h"

#define HOW_TO_CONVERT                                                                                                 \
    "convert it to meshes first. Export the assembly from your CAD program as glTF, or as one STL per part in "        \
    "assembled position. In FreeCAD: open it, select the parts, and choose File > Export > glTF"

static bool has_extension(const char *name, const char *extension) {
    const char *dot = strrchr(name, '.');
    return dot && vd_span_is((vd_span){dot + 1, strlen(dot + 1)}, extension);
}

int32_t vdes_format_from_name(const char *name) {
    if (!name) return VDES_FORMAT_UNKNOWN;
    if (has_extension(name, "stl")) return VDES_FORMAT_STL;
    if (has_extension(name, "obj")) return VDES_FORMAT_OBJ;
    if (has_extension(name, "gltf") || has_extension(name, "glb")) return VDES_FORMAT_GLTF;
    return has_extension(name, "3mf") ? VDES_FORMAT_3MF : VDES_FORMAT_UNKNOWN;
}

/* In any letter case, after white space and a UTF-8 byte-order mark. */
static bool starts_with(vd_span file, const char *word) {
    size_t start = 0;
    while (start < file.size && file.data[start] && strchr(" \t\r\n\xEF\xBB\xBF", file.data[start])) start++;
    return start < file.size && vd_span_starts_with((vd_span){file.data + start, file.size - start}, word);
}

/* What often arrives under the name of a mesh file. */
static const char *describe_by_content(vd_span file) {
    static const char *const kinds[][2] = {
        {"iso-10303-21", "this is a STEP file, which has no triangles; " HOW_TO_CONVERT},
        {"version https://git-lfs",
         "this is a Git LFS pointer and not the file itself; fetch that with `git lfs pull`"},
        {"<!doctype html", "this is a web page about the file; download the file itself"},
        {"\x1F\x8B", "the file is compressed with gzip; unpack it first"}};
    for (size_t i = 0; i < VD_COUNT(kinds); i++)
        if (starts_with(file, kinds[i][0])) return kinds[i][1];
    return NULL;
}

static const char *describe_by_name(const char *name) {
    static const char *const cad_files[] = {"iges",    "igs",        "brep",   "x_t",   "x_b", "sat",
                                            "jt",      "sldprt",     "sldasm", "ipt",   "iam", "prt",
                                            "catpart", "catproduct", "f3d",    "fcstd", "3dm"};
    if (has_extension(name, "step") || has_extension(name, "stp"))
        return "a STEP file has no triangles; " HOW_TO_CONVERT;
    for (size_t i = 0; i < VD_COUNT(cad_files); i++)
        if (has_extension(name, cad_files[i])) return "this kind of CAD file cannot be read; " HOW_TO_CONVERT;
    return NULL;
}

static int32_t format_by_content(vd_span file) {
    if (vd_stl_has_binary_size(file) || starts_with(file, "solid")) return VDES_FORMAT_STL;
    if (starts_with(file, "gltf")) return VDES_FORMAT_GLTF;
    return starts_with(file, "pk\3\4") ? VDES_FORMAT_3MF : VDES_FORMAT_UNKNOWN;
}

vdes_status vd_refuse_foreign_file(const char *name, vd_span file, vdes_error *error) {
    const char *refusal = vd_stl_has_binary_size(file) ? NULL : describe_by_content(file);
    if (!refusal) refusal = describe_by_name(name);
    return refusal ? vd_fail(error, VDES_ERROR_UNSUPPORTED, "%s", refusal) : VDES_OK;
}

vdes_status vd_import_detect(const char *name, vd_span file, int32_t *format, vdes_error *error) {
    VD_TRY(vd_refuse_foreign_file(name, file, error));
    if (!file.size) return vd_fail(error, VDES_ERROR_FORMAT, "the file is empty, so it has no triangles");
    *format = format_by_content(file);
    if (*format == VDES_FORMAT_UNKNOWN) *format = vdes_format_from_name(name);
    if (*format != VDES_FORMAT_UNKNOWN) return VDES_OK;
    return vd_fail(error, VDES_ERROR_UNSUPPORTED,
                   "unknown format; a mesh file ends in .stl, .obj, .gltf, .glb or .3mf");
}
