#include "model/catalogue.h"

#include "model/solid.h"

#include <strings.h>

const char qv_supported_elements[] =
    "C3D4, C3D10, C3D6, C3D15, C3D8, C3D8I, C3D8R, C3D20, C3D20R, S3, S4, S4R, B31, B33, B21, B23, T3D2, "
    "T2D2, SPRING1, SPRING2, SPRINGA, DASHPOT1, DASHPOT2, DASHPOTA, MASS, ROTARYI";

#define OUTLINE(type_name, kind, nodes)                           \
    &(const qv_element_type)                                      \
    {                                                             \
        .name = (type_name), .family = (kind), .n_nodes = (nodes) \
    }

static const struct {
    const char *name;
    const qv_element_type *type;
} fixed_types[] = {
    {"S3", &qv_shell_triangle},
    {"S3R", &qv_shell_triangle},
    {"S4", &qv_shell_quad},
    {"S4R", &qv_shell_quad},
    {"B31", &qv_beam},
    {"B31R", &qv_beam},
    {"B33", &qv_beam},
    {"B21", &qv_beam},
    {"B23", &qv_beam},
    {"T3D2", &qv_truss},
    {"T2D2", &qv_truss},
    {"SPRING1", &qv_spring},
    {"SPRING2", &qv_spring},
    {"SPRINGA", &qv_spring},
    {"DASHPOT1", &qv_dashpot},
    {"DASHPOT2", &qv_dashpot},
    {"DASHPOTA", &qv_dashpot},
    {"MASS", &qv_point_mass},
    {"ROTARYI", &qv_point_mass},
    {"T3D3", OUTLINE("T3D3", QV_FAMILY_MEMBER, 3)},
    {"CPS3", OUTLINE("CPS3", QV_FAMILY_SHELL, 3)},
    {"CPS4", OUTLINE("CPS4", QV_FAMILY_SHELL, 4)},
    {"CPS6", OUTLINE("CPS6", QV_FAMILY_SHELL, 6)},
    {"CPS8", OUTLINE("CPS8", QV_FAMILY_SHELL, 8)},
};

const qv_element_type *qv_mesh_element_type(qv_mesh *mesh, const char *name)
{
    for (int i = 0; i < QV_COUNT(fixed_types); i++)
        if (strcasecmp(fixed_types[i].name, name) == 0)
            return fixed_types[i].type;
    for (int i = 0; i < mesh->solid_types.count; i++)
        if (strcasecmp(mesh->solid_types.items[i]->name, name) == 0)
            return mesh->solid_types.items[i];
    const qv_element_type *type = qv_solid_type_create(mesh->arena, name);
    return type && QV_PUSH(mesh->arena, mesh->solid_types, type) ? type : NULL;
}
