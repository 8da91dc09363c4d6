#include "model/surface.h"

#include "model/assembly.h"

/* By the number of corners. Each face runs anticlockwise as seen from outside, and a triangle ends with -1. */
static const struct {
    int count, corners[6][4];
} solid_faces[9] = {
    [4] = {4, {{0, 2, 1, -1}, {0, 1, 3, -1}, {1, 2, 3, -1}, {2, 0, 3, -1}}},
    [6] = {5, {{0, 2, 1, -1}, {3, 4, 5, -1}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}},
    [8] = {6, {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}},
};

static qv_facet make_facet(const qv_mesh *mesh, int element, int count, const int *corners)
{
    qv_facet facet = {element, count};
    for (int k = 0; k < count; k++)
        facet.nodes[k] = qv_element_nodes(mesh, &mesh->elements.items[element])[corners[k]];
    return facet;
}

/* The elements at each node ascend, so those at all the corners are found by one merge. */
static bool is_covered(const qv_mesh *mesh, const qv_sparse *incidence, const qv_facet *facet)
{
    int64_t at[4];
    for (int k = 0; k < facet->count; k++)
        at[k] = incidence->start[facet->nodes[k]];
    for (; at[0] < incidence->start[facet->nodes[0] + 1]; at[0]++) {
        const int other = incidence->column[at[0]];
        bool everywhere = other != facet->element;
        for (int k = 1; k < facet->count && everywhere; k++) {
            const int64_t end = incidence->start[facet->nodes[k] + 1];
            while (at[k] < end && incidence->column[at[k]] < other)
                at[k]++;
            everywhere = at[k] < end && incidence->column[at[k]] == other;
        }
        if (everywhere && mesh->elements.items[other].type->family == QV_FAMILY_SOLID)
            return true;
    }
    return false;
}

bool qv_mesh_surface(qv_arena *arena, const qv_mesh *mesh, qv_facets *facets)
{
    qv_sparse *incidence = qv_node_elements(arena, mesh);
    for (int e = 0; e < mesh->elements.count && !qv_failed(arena); e++) {
        const qv_element_type *type = mesh->elements.items[e].type;
        const bool is_solid = type->family == QV_FAMILY_SOLID;
        for (int f = 0; f < (is_solid ? solid_faces[type->n_corners].count : type->n_nodes > 1); f++) {
            const int *corners = is_solid ? solid_faces[type->n_corners].corners[f] : (const int[]){0, 1, 2, 3};
            const qv_facet facet = make_facet(mesh, e, !is_solid ? type->n_nodes : corners[3] < 0 ? 3 : 4, corners);
            bool placed = true;
            for (int k = 0; k < facet.count; k++)
                placed = placed && mesh->nodes.items[facet.nodes[k]].kind == QV_NODE_PLACED;
            if (placed && !(is_solid && is_covered(mesh, incidence, &facet)) && !QV_PUSH(arena, *facets, facet))
                return false;
        }
    }
    qv_sparse_release(incidence);
    return !qv_failed(arena);
}
