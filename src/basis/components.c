/* Each component is reduced on its own, uncoupled. Their vectors, side by side, are the basis of the whole, less the
 * combinations that a tie between components forbids. */
#include "base/numeric.h"
#include "basis/basis.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

#include <lapacke.h>
#include <string.h>

#define MOST_UNREDUCED 3000 /* DOFs outside the components that have a basis */
#define TIED 1e-9           /* of the largest singular value of the ties' misfit */

typedef struct {
    const qv_basis_request *request;
    const qv_model *whole;
    int size;
    double *vectors; /* on the whole model's rows */
    bool *covered;   /* of each row */
} synthesis;

static bool is_inside(const qv_mesh *mesh, int node, int scope)
{
    return node == mesh->ground || qv_mesh_is_within(mesh, mesh->nodes.items[node].scope, scope);
}

static bool mark_joint(qv_arena *arena, int row, qv_ints *joints)
{
    return row < 0 || QV_PUSH(arena, *joints, row);
}

/* The mesh with only what lies inside a scope. `joints` gets the whole model's rows that anything else acts on. */
static qv_mesh *cut_out(qv_arena *arena, const qv_model *whole, int scope, qv_ints *joints)
{
    const qv_mesh *mesh = whole->mesh;
    qv_mesh *part = QV_NEW(arena, qv_mesh, 1);
    if (!part)
        return NULL;
    *part = *mesh;
    memset(&part->elements, 0, sizeof part->elements);
    memset(&part->imports, 0, sizeof part->imports);
    memset(&part->constraints, 0, sizeof part->constraints);
    for (const qv_element *e = mesh->elements.items; e < mesh->elements.items + mesh->elements.count; e++) {
        int rows[QV_MOST_DOFS];
        if (qv_mesh_is_within(mesh, e->scope, scope) && QV_PUSH(arena, part->elements, *e))
            continue;
        qv_model_element_rows(whole, e, rows);
        for (int i = 0, n = e->type->per_node; i < qv_element_size(e); i++)
            if (!e->type->components || e->type->components(mesh, e, i / n) >> i % n & 1)
                mark_joint(arena, rows[i], joints);
    }
    for (int i = 0; i < mesh->imports.count; i++)
        if (qv_mesh_is_within(mesh, mesh->imports.items[i].scope, scope))
            (void)QV_PUSH(arena, part->imports, mesh->imports.items[i]);
    for (const qv_constraint *c = mesh->constraints.items; c < mesh->constraints.items + mesh->constraints.count; c++) {
        bool inside = true;
        for (int i = 0; i < c->count; i++)
            inside = inside && is_inside(mesh, mesh->terms.items[c->first + i].dof.node, scope);
        for (int i = 0; i < c->count && !inside; i++)
            mark_joint(arena, qv_model_row(whole, mesh->terms.items[c->first + i].dof), joints);
        if (inside)
            (void)QV_PUSH(arena, part->constraints, *c);
    }
    return qv_failed(arena) ? NULL : part;
}

/* The whole model's rows from the component's free DOFs. */
static qv_sparse *placement(qv_arena *arena, const qv_model *whole, const qv_model *part, int scope, bool *covered)
{
    qv_entries entries = {0};
    for (int row = 0; row < part->n_rows; row++) {
        const int outer = qv_model_row(whole, part->dofs[row]);
        if (outer < 0 || !is_inside(whole->mesh, part->dofs[row].node, scope) ||
            qv_sparse_row_is_empty(part->expansion, row))
            continue;
        covered[outer] = true;
        for (int64_t p = part->expansion->start[row]; p < part->expansion->start[row + 1]; p++)
            if (part->expansion->column[p] < part->n_free)
                qv_entries_add(arena, &entries, outer, part->expansion->column[p], part->expansion->value[p]);
    }
    return qv_sparse_from_entries(arena, whole->n_rows, part->n_free, &entries);
}

/* A joint acts on the component as a contact does, and its DOFs are kept. */
static bool serve(qv_arena *arena, const synthesis *s, const qv_sparse *placed, qv_ints *joints, qv_basis_request *own)
{
    const qv_model *whole = s->whole;
    int *same = QV_NEW(arena, int, placed->cols);
    for (int i = 0; same && i < placed->cols; i++)
        same[i] = i;
    const qv_sparse *from_free =
        same ? qv_sparse_select(arena, placed, whole->n_free, whole->independent_row, placed->cols, same) : NULL;
    if (!from_free || !qv_drop_repeats(arena, joints))
        return false;
    const qv_sparse *acting[2] = {qv_sparse_product(arena, s->request->contacts, from_free),
                                  qv_sparse_select(arena, placed, joints->count, joints->items, placed->cols, same)};
    own->loads = qv_sparse_product(arena, s->request->loads, from_free);
    own->contacts = qv_failed(arena) ? NULL : qv_sparse_stack(arena, 2, acting);
    const qv_sparse *kept[2] = {acting[1], qv_sparse_select(arena, from_free, s->request->kept.count,
                                                            s->request->kept.items, placed->cols, same)};
    for (int k = 0; k < 2 && !qv_failed(arena); k++)
        for (int64_t p = 0; p < qv_sparse_count(kept[k]); p++)
            (void)QV_PUSH(arena, own->kept, kept[k]->column[p]);
    return qv_drop_repeats(arena, &own->kept);
}

static double *more_vectors(qv_arena *arena, synthesis *s, int count)
{
    const size_t n = (size_t)s->whole->n_rows;
    double *vectors = qv_resize(arena, s->vectors, n * (s->size + count), sizeof(double));
    if (!vectors)
        return NULL;
    s->vectors = vectors;
    s->size += count;
    qv_zero(n * count, vectors + n * (s->size - count));
    return vectors + n * (s->size - count);
}

static bool add_component(qv_arena *arena, synthesis *s, const qv_basis_settings *settings)
{
    qv_arena *scratch = qv_arena_child(arena);
    qv_ints joints = {0};
    const qv_mesh *mesh = cut_out(scratch, s->whole, settings->scope, &joints);
    qv_model *part = mesh ? qv_model_build(scratch, mesh, (qv_solver_choice){QV_SOLVER_DIRECT}) : NULL;
    const qv_sparse *placed = part ? placement(scratch, s->whole, part, settings->scope, s->covered) : NULL;
    if (!placed)
        return false;
    qv_basis_request own = {*settings,
                            part,
                            qv_pencil_factor(scratch, part->stiffness.free, part->mass.free),
                            part->damping.free,
                            s->request->alpha,
                            s->request->beta};
    if (own.pencil && own.pencil->rank > QV_PENCIL_SINGULAR)
        return qv_reject(
            arena, settings->place,
            "on its own, this component has a mechanism with no mass at DOF %s; give it mass there, or no basis",
            qv_model_independent_name(arena, part, own.pencil->weak_row));
    qv_reduction reduction;
    qv_eigenbasis modes;
    if (!own.pencil || !serve(scratch, s, placed, &joints, &own) || !qv_basis_reduce(scratch, &own, &reduction) ||
        !qv_reduction_modes(scratch, own.pencil, &reduction, &modes))
        return false;
    double *vectors = more_vectors(arena, s, modes.size);
    if (vectors)
        qv_sparse_apply(placed, modes.size, modes.shapes, vectors);
    qv_arena_free(scratch);
    return vectors != NULL;
}

static bool add_unreduced(qv_arena *arena, synthesis *s)
{
    const qv_model *whole = s->whole;
    qv_ints rows = {0};
    for (int row = 0; row < whole->n_rows; row++)
        if (!s->covered[row] && !qv_model_is_fixed(whole, row) && !QV_PUSH(arena, rows, row))
            return false;
    if (rows.count > MOST_UNREDUCED)
        return qv_reject(
            arena, s->request->settings.place,
            "%d DOFs lie outside the components that have a basis, and the limit is %d; give every large component one",
            rows.count, MOST_UNREDUCED);
    double *vectors = more_vectors(arena, s, rows.count);
    for (size_t j = 0; vectors && j < (size_t)rows.count; j++)
        vectors[j * whole->n_rows + rows.items[j]] = 1;
    return vectors != NULL;
}

/* The combinations in which every row is what the constraints make of the free DOFs: the null space of the misfit. */
static double *allowed_combinations(qv_arena *arena, const synthesis *s, int *count)
{
    const qv_model *whole = s->whole;
    const size_t r = (size_t)s->size, n = (size_t)whole->n_rows;
    qv_ints followers = {0};
    for (int row = 0; row < whole->n_rows; row++)
        if (whole->row_position[row] < 0 && !QV_PUSH(arena, followers, row))
            return NULL;
    const size_t m = (size_t)followers.count + 1;
    double *misfit = QV_NEW(arena, double, m *r), *independent = QV_NEW(arena, double, whole->n_independent),
           *values = QV_NEW(arena, double, 2 * r), *vt = QV_NEW(arena, double, r *r);
    for (size_t j = 0; j < r && !qv_failed(arena); j++) {
        double *vector = s->vectors + j * n;
        qv_scale((int)n, 1 / qv_largest_magnitude((int)n, vector), vector);
        for (int i = 0; i < whole->n_free; i++)
            independent[i] = vector[whole->independent_row[i]];
        for (int i = 0; i < followers.count; i++)
            misfit[j * m + i] =
                vector[followers.items[i]] - qv_sparse_row_dot(whole->expansion, followers.items[i], independent);
    }
    if (qv_failed(arena))
        return NULL;
    const int info = LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'N', 'A', (int)m, (int)r, misfit, (int)m, values, NULL, 1, vt,
                                    (int)r, values + r);
    if (!qv_lapack_found(arena, info, "the motions that the ties allow"))
        return NULL;
    qv_ints rows = {0};
    for (int j = 0; j < s->size; j++)
        if (values[j] <= TIED * qv_max(values[0], 1) && !QV_PUSH(arena, rows, j))
            return NULL;
    *count = rows.count;
    return qv_take_rows(arena, s->size, s->size, vt, rows.count, rows.items);
}

static bool build(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction)
{
    const qv_basis_settings *settings = &request->settings;
    const qv_model *whole = request->model;
    if (!whole || settings->components.count == 0)
        return qv_reject(
            arena, settings->place,
            "the method 'components' must come first, and needs components that have a 'basis' of their own");
    qv_arena *scratch = qv_arena_child(arena);
    synthesis s = {request, whole, .covered = QV_NEW(scratch, bool, whole->n_rows)};
    for (int i = 0; i < settings->components.count; i++)
        if (!s.covered || !add_component(scratch, &s, &settings->components.items[i]))
            return false;
    int count = 0;
    const double *combinations = add_unreduced(scratch, &s) ? allowed_combinations(scratch, &s, &count) : NULL;
    if (count == 0)
        return qv_reject(arena, settings->place,
                         "the ties leave the components' bases no way to move; enlarge them, or use 'craig-bampton'");
    double *vectors = qv_product(
        scratch, QV_PLAIN, QV_TRANSPOSED, whole->n_free, count, s.size,
        qv_take_rows(scratch, whole->n_rows, s.size, s.vectors, whole->n_free, whole->independent_row), combinations);
    qv_subspace space = qv_subspace_empty(scratch, request->pencil);
    const bool ok =
        vectors && qv_subspace_add(&space, count, vectors) && qv_reduction_of(arena, &space, space.size, reduction);
    qv_arena_free(scratch);
    return ok;
}

const qv_basis_method qv_basis_components = {.name = "components", .build = build};
