/* The key `model`, and the parts that read its typed-in elements, generators and matrices. */
#ifndef QV_IO_JOB_BUILDER_H
#define QV_IO_JOB_BUILDER_H

#include "io/job/select.h"

typedef struct {
    qv_arena *arena;
    const char *path; /* of the job file */
    qv_mesh *mesh;
    int scope;
    const qv_yaml *materials, *sections;
} qv_builder;

bool qv_build_material(qv_arena *arena, const qv_yaml *map, qv_material *material);

/* The section that a value names, or spells out. */
bool qv_build_section(const qv_builder *builder, const qv_yaml *reference, const qv_element_type *type,
                      qv_property *property);

typedef struct {
    const qv_element_type *type;
    int property, divisions;
    const char *name; /* of the element set and node set that it joins; may be NULL */
} qv_member_plan;

/* Elements in a straight line between two nodes. */
bool qv_build_member(const qv_builder *builder, qv_member_plan plan, int from, int to);
bool qv_build_point_mass(const qv_builder *builder, const qv_property *property, int node);
bool qv_build_node_set(const qv_builder *builder, const char *name, int node);

bool qv_build_element(const qv_builder *builder, const qv_yaml *map);
bool qv_build_frame(const qv_builder *builder, const qv_yaml *map);
bool qv_build_shear_building(const qv_builder *builder, const qv_yaml *map);
bool qv_build_matrices(const qv_builder *builder, const qv_yaml *map);

#endif
