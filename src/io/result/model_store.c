#include "io/result/model_store.h"

#include "linalg/vector.h"

#include <math.h>
#include <string.h>

void qv_property_reals(qv_property *p, double *reals[QV_PROPERTY_REALS])
{
    qv_section *s = &p->section;
    double *const single[] = {&p->material.young,
                              &p->material.poisson,
                              &p->material.density,
                              &s->area,
                              &s->iy,
                              &s->iz,
                              &s->torsion,
                              &s->shear_y,
                              &s->shear_z,
                              &s->radius,
                              &s->torsion_arm,
                              &p->added_mass,
                              &p->thickness,
                              &p->offset,
                              &p->value};
    for (int i = 0; i < QV_COUNT(single); i++)
        *reals++ = single[i];
    for (int i = 0; i < 2 * QV_FIBRES; i++)
        *reals++ = &s->fibres[i / 2][i % 2];
    for (int i = 0; i < 6; i++)
        *reals++ = i < 3 ? &p->up[i] : &p->inertia[i - 3];
}

static void store_ints(qv_hdf *file, qv_arena *arena, const char *name, int64_t count, const int *values)
{
    int64_t *wide = QV_NEW(arena, int64_t, count);
    for (int64_t i = 0; wide && i < count; i++)
        wide[i] = values[i];
    qv_hdf_integers(file, name, (size_t)count, 0, wide);
    qv_release(wide);
}

static void store_sparse(qv_hdf *file, qv_arena *arena, const char *name, const qv_sparse *a)
{
    qv_hdf_integers(file, qv_format(arena, "model/%s/start", name), (size_t)a->rows + 1, 0, a->start);
    store_ints(file, arena, qv_format(arena, "model/%s/column", name), qv_sparse_count(a), a->column);
    qv_hdf_reals(file, qv_format(arena, "model/%s/value", name), (size_t)qv_sparse_count(a), 0, a->value);
}

static void store_mesh(qv_hdf *file, qv_arena *arena, const qv_model *model)
{
    const qv_mesh *mesh = model->mesh;
    const size_t n_nodes = (size_t)mesh->nodes.count, n_elements = (size_t)mesh->elements.count,
                 n_rows = (size_t)model->n_rows;
    int64_t *nodes = QV_NEW(arena, int64_t, 4 * n_nodes), *elements = QV_NEW(arena, int64_t, 5 * n_elements);
    int64_t *dofs = QV_NEW(arena, int64_t, 2 * n_rows);
    double *coordinates = QV_NEW(arena, double, 3 * n_nodes);
    qv_strings types = {0};
    qv_index type_index = {0};
    if (qv_failed(arena))
        return;
    for (size_t i = 0; i < n_nodes; i++) {
        const qv_node *node = &mesh->nodes.items[i];
        const int64_t row[4] = {node->id, node->scope, node->kind, node->fixed};
        for (size_t k = 0; k < 4; k++)
            nodes[4 * i + k] = row[k];
        qv_copy(3, node->x, coordinates + 3 * i);
    }
    for (size_t e = 0; e < n_elements; e++) {
        const qv_element *element = &mesh->elements.items[e];
        if (qv_index_find_name(&type_index, element->type->name) < 0 &&
            !(qv_index_put_name(arena, &type_index, element->type->name, types.count) &&
              QV_PUSH(arena, types, element->type->name)))
            return;
        const int64_t row[5] = {element->id, element->scope, qv_index_find_name(&type_index, element->type->name),
                                element->first, element->property};
        for (size_t k = 0; k < 5; k++)
            elements[5 * e + k] = row[k];
    }

    for (size_t row = 0; row < n_rows; row++) {
        dofs[2 * row] = model->dofs[row].node;
        dofs[2 * row + 1] = model->dofs[row].component;
    }
    qv_hdf_texts(file, "model/parts", (size_t)mesh->scopes.count, mesh->scopes.items);
    qv_hdf_integers(file, "model/nodes", n_nodes, 4, nodes);
    qv_hdf_reals(file, "model/coordinates", n_nodes, 3, coordinates);
    qv_hdf_texts(file, "model/element_types", (size_t)types.count, types.items);
    qv_hdf_integers(file, "model/elements", n_elements, 5, elements);
    store_ints(file, arena, "model/connectivity", mesh->connectivity.count, mesh->connectivity.items);
    qv_hdf_integers(file, "model/dofs", n_rows, 2, dofs);
}

static void store_properties(qv_hdf *file, qv_arena *arena, const qv_mesh *mesh)
{
    double *table = QV_NEW(arena, double, (size_t)mesh->properties.count *QV_PROPERTY_COLUMNS), *out = table,
           *reals[QV_PROPERTY_REALS];
    for (int p = 0; table && p < mesh->properties.count; p++) {
        qv_property property = mesh->properties.items[p];
        qv_property_reals(&property, reals);
        for (int i = 0; i < QV_PROPERTY_REALS; i++)
            *out++ = isfinite(*reals[i]) ? *reals[i] : 0; /* of a section that the job replaced */
        *out++ = property.components[0];
        *out++ = property.components[1];
        *out++ = property.up_is_width;
    }
    qv_hdf_reals(file, "model/properties", (size_t)mesh->properties.count, QV_PROPERTY_COLUMNS, table);
}

static void store_sets(qv_hdf *file, qv_arena *arena, const char *kind, const qv_sets *sets)
{
    const char **names = QV_NEW(arena, const char *, sets->list.count);
    qv_ints members = {0}, ends = {0};
    for (int s = 0; names && s < sets->list.count; s++) {
        names[s] = sets->list.items[s].name;
        for (int i = 0;
             i < sets->list.items[s].members.count && QV_PUSH(arena, members, sets->list.items[s].members.items[i]);)
            i++;
        (void)QV_PUSH(arena, ends, members.count);
    }
    qv_hdf_texts(file, qv_format(arena, "model/%s/names", kind), (size_t)sets->list.count, names);
    store_ints(file, arena, qv_format(arena, "model/%s/ends", kind), ends.count, ends.items);
    store_ints(file, arena, qv_format(arena, "model/%s/members", kind), members.count, members.items);
}

static void store_imports(qv_hdf *file, qv_arena *arena, const qv_model *model)
{
    const qv_mesh *mesh = model->mesh;
    int64_t *table = QV_NEW(arena, int64_t, 4 * mesh->imports.count), *out = table;
    qv_strings names = {0};
    for (const qv_import *import = mesh->imports.items; table && import < mesh->imports.items + mesh->imports.count;
         import++, out += 4) {
        memcpy(out,
               (const int64_t[]){import->scope, qv_model_row(model, import->dofs[0]), import->size,
                                 import->recoveries.count},
               4 * sizeof *out);
        for (int k = 0; k < import->recoveries.count; k++) {
            const char *group = qv_format(arena, "recoveries/%d", names.count);
            if (group && QV_PUSH(arena, names, import->recoveries.items[k].name))
                store_sparse(file, arena, group, import->recoveries.items[k].matrix);
        }
    }
    qv_hdf_integers(file, "model/imports", (size_t)mesh->imports.count, 4, table);
    qv_hdf_texts(file, "model/recovery_names", (size_t)names.count, names.items);
}

void qv_store_model(qv_hdf *file, qv_arena *arena, const qv_model *model)
{
    const qv_mesh *mesh = model->mesh;
    store_mesh(file, arena, model);
    store_properties(file, arena, mesh);
    store_sets(file, arena, "node_sets", &mesh->node_sets);
    store_sets(file, arena, "element_sets", &mesh->element_sets);
    store_imports(file, arena, model);
    store_ints(file, arena, "model/part_parents", mesh->scopes.count, mesh->scope_parents.items);
    store_ints(file, arena, "model/settings", 4,
               (const int[]){model->n_free, mesh->plane_normal, mesh->lumped, (int)mesh->components});
    qv_hdf_reals(file, "model/gravity", 3, 0, mesh->gravity);
    store_ints(file, arena, "model/independent_rows", model->n_independent, model->independent_row);
    store_sparse(file, arena, "expansion", model->expansion);
    store_sparse(file, arena, "support_stiffness", model->stiffness.support);
    store_sparse(file, arena, "support_mass", model->mass.support);
    store_sparse(file, arena, "support_damping", model->damping.support);
    for (int axis = 0; axis < 3; axis++)
        if (model->translation[axis])
            qv_hdf_reals(file, qv_format(arena, "model/translation_%s", qv_axis_names[axis]),
                         (size_t)model->n_independent, 0, model->translation[axis]);
}
