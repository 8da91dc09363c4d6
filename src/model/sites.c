#include "model/sites.h"

#include "base/numeric.h"
#include "model/assembly.h"

#define IN_LINE 0.9 /* the cosine between the normals of two shells */

static bool open_site(qv_arena *arena, qv_point point, qv_family family, int side, qv_sites *sites)
{
    point.side = family == QV_FAMILY_SOLID ? NULL : side > 0 ? "top" : "bottom";
    return QV_PUSH(arena, sites->points, point) && QV_PUSH(arena, sites->first, sites->samples.count);
}

static int last_side(qv_family family)
{
    return family == QV_FAMILY_SHELL ? -1 : 1;
}

bool qv_integration_sites(qv_arena *arena, const qv_mesh *mesh, qv_family family, qv_sites *sites)
{
    for (int e = 0; e < mesh->elements.count; e++) {
        const qv_element_type *type = mesh->elements.items[e].type;
        for (int g = 0; g < type->n_points && type->family == family; g++)
            for (int side = 1; side >= last_side(family); side -= 2)
                if (!open_site(arena, (qv_point){-1, e, g + 1}, family, side, sites) ||
                    !QV_PUSH(arena, sites->samples, ((qv_sample){e, {g, false, side}})))
                    return false;
    }
    return QV_PUSH(arena, sites->first, sites->samples.count);
}

static bool are_alike(const qv_mesh *mesh, const qv_element *a, const qv_element *b)
{
    const qv_property *p = qv_element_property(mesh, a), *q = qv_element_property(mesh, b);
    if (a->type->family != b->type->family || p->material.young != q->material.young ||
        p->material.poisson != q->material.poisson)
        return false;
    if (a->type->family == QV_FAMILY_SOLID)
        return true;
    double normals[2][3];
    qv_shell_normal(mesh, a, normals[0]);
    qv_shell_normal(mesh, b, normals[1]);
    return p->thickness == q->thickness && p->offset == q->offset && qv_dot3(normals[0], normals[1]) > IN_LINE;
}

/* `leaders` holds, for each element at a node, the first that is like it. */
static bool add_node_sites(qv_arena *arena, const qv_mesh *mesh, qv_family family, const qv_sparse *incidence, int node,
                           int *leaders, qv_sites *sites)
{
    const int count = (int)(incidence->start[node + 1] - incidence->start[node]),
              *elements = incidence->column + incidence->start[node];
    const double *corners = incidence->value + incidence->start[node];
    for (int i = 0; i < count; i++) {
        leaders[i] = mesh->elements.items[elements[i]].type->family == family ? i : -1;
        for (int j = 0; j < i && leaders[i] == i; j++)
            if (leaders[j] == j &&
                are_alike(mesh, &mesh->elements.items[elements[i]], &mesh->elements.items[elements[j]]))
                leaders[i] = j;
    }
    for (int i = 0; i < count; i++)
        for (int side = 1; side >= last_side(family) && leaders[i] == i; side -= 2) {
            if (!open_site(arena, (qv_point){.node = node, .element = -1}, family, side, sites))
                return false;
            for (int j = i; j < count; j++)
                if (leaders[j] == i &&
                    !QV_PUSH(arena, sites->samples, ((qv_sample){elements[j], {(int)corners[j], true, side}})))
                    return false;
        }
    return true;
}

bool qv_nodal_sites(qv_arena *arena, const qv_mesh *mesh, qv_family family, int only_node, qv_sites *sites)
{
    qv_arena *scratch = qv_arena_child(arena);
    const qv_sparse *incidence = qv_node_elements(scratch, mesh);
    int *leaders = QV_NEW(scratch, int, mesh->connectivity.count);
    for (int node = qv_imax(only_node, 0); node < (only_node < 0 ? mesh->nodes.count : only_node + 1); node++)
        if (qv_failed(arena) || !add_node_sites(arena, mesh, family, incidence, node, leaders, sites))
            return false;
    qv_arena_free(scratch);
    return QV_PUSH(arena, sites->first, sites->samples.count);
}
