/* The nodes and supports that the rows of imported matrices stand for. */
#include "io/job/builder.h"
#include "io/record/number_table.h"
#include "linalg/vector.h"

#include <math.h>

#define PENALTY 1e30

static bool add_nodes(const qv_builder *builder, const qv_labels *labels, qv_import *import)
{
    qv_mesh *mesh = builder->mesh;
    const int first = mesh->nodes.count;
    import->dofs = QV_NEW(builder->arena, qv_dof, import->size);
    unsigned *taken = QV_NEW(builder->arena, unsigned, import->size);
    for (int row = 0; row < import->size && !qv_failed(builder->arena); row++) {
        const qv_label label = labels->count > 0 ? labels->items[row] : (qv_label){row + 1, QV_UX};
        int node = qv_mesh_find_node(mesh, builder->scope, label.node);
        if (node < first)
            node = qv_mesh_add_node(
                mesh, (qv_node){label.node, builder->scope, labels->count > 0 ? QV_NODE_LABELLED : QV_NODE_ROW},
                import->place);
        import->dofs[row] = (qv_dof){node, label.component};
        if (node < 0 || taken[node - first] >> label.component & 1)
            return qv_reject(builder->arena, import->place, "two rows are both %lld.%s; correct the map", label.node,
                             qv_component_names[label.component]);
        taken[node - first] |= 1U << label.component;
    }
    qv_release(taken);
    return !qv_failed(builder->arena);
}

/* Modal and internal DOFs do not move with the base. */
static bool set_influences(qv_arena *arena, const qv_labels *labels, qv_import *import)
{
    for (int axis = 0; axis < 3 && labels->count > 0; axis++) {
        double *influence = QV_NEW(arena, double, import->size);
        for (int row = 0; influence && row < import->size; row++)
            influence[row] = labels->items[row].component == axis && !labels->items[row].internal;
        import->influence[axis] = influence;
    }
    return !qv_failed(arena);
}

/* A penalty marks a support. It hides the true diagonal, which is the one that leaves a translation free of force. */
static void release_penalties(qv_mesh *mesh, qv_import *import)
{
    qv_sparse *k = import->stiffness;
    for (int row = 0; row < import->size; row++)
        for (int64_t p = k->start[row]; p < k->start[row + 1]; p++) {
            if (k->column[p] != row || k->value[p] < PENALTY)
                continue;
            const qv_dof dof = import->dofs[row];
            const double *move = dof.component < QV_RX ? import->influence[dof.component] : NULL;
            mesh->nodes.items[dof.node].fixed |= 1U << dof.component;
            k->value[p] = 0;
            k->value[p] = move ? -qv_sparse_row_dot(k, row, move) : 0;
        }
}

static bool read_coordinates(const qv_builder *builder, const qv_yaml *node)
{
    qv_arena *scratch = qv_arena_child(builder->arena);
    qv_file file;
    qv_number_table table;
    if (!qv_file_read_text(scratch, qv_path_beside(scratch, builder->path, qv_text(scratch, node, "")), node->place,
                           &file) ||
        !qv_read_number_table(scratch, &file, (qv_table_hints){.skip = -1}, &table))
        return false;
    if (table.width != 4 || table.values.count % 4)
        return qv_reject(scratch, node->place, "'%s' has %d numbers on a line; give the node, x, y and z", file.path,
                         table.width);
    for (const double *row = table.values.items; row < table.values.items + table.values.count; row += 4) {
        const int index = fabs(row[0]) <= (double)QV_LARGEST_ID
                              ? qv_mesh_find_node(builder->mesh, builder->scope, (long long)row[0])
                              : -1;
        qv_node *placed = index < 0 ? NULL : &builder->mesh->nodes.items[index];
        if (placed && placed->kind == QV_NODE_ROW)
            return qv_reject(scratch, node->place,
                             "these matrices do not say which rows belong to which node; add 'dofs'");
        if (placed) {
            placed->kind = QV_NODE_PLACED;
            qv_copy(3, row + 1, placed->x);
        }
    }
    qv_arena_free(scratch);
    return true;
}

bool qv_build_import_nodes(const qv_builder *builder, const qv_labels *labels, const qv_yaml *coordinates,
                           qv_import *import)
{
    if (!add_nodes(builder, labels, import) || !set_influences(builder->arena, labels, import))
        return false;
    release_penalties(builder->mesh, import);
    return !coordinates || read_coordinates(builder, coordinates);
}
