/* The key `matrices`. */
#include "io/job/builder.h"
#include "io/matrix/matrix_file.h"
#include "io/record/number_table.h"

#define ROWS_PER_ENTRY 100 /* a header that claims more empty rows than this is wrong */
#define FREE_ROWS 100000

static bool read_stored(const qv_builder *builder, qv_arena *scratch, const qv_yaml *node, qv_stored_matrix *stored)
{
    if (node && node->kind == QV_YAML_MAP && !qv_is_map_of(scratch, node, QV_KEYS("file")))
        return false;
    const qv_yaml *file = node && node->kind == QV_YAML_MAP ? qv_need(scratch, node, "file") : node;
    const char *name = qv_text(scratch, file, NULL);
    if (!name)
        return false;
    const qv_matrix_query query = {qv_path_beside(scratch, builder->path, name), file->place};
    if (!qv_read_matrix(scratch, &query, stored))
        return false;
    return (double)stored->rows + stored->cols <= FREE_ROWS + (double)ROWS_PER_ENTRY * stored->entries.count ||
           stored->cols == builder->mesh->imports.items[builder->mesh->imports.count - 1].size ||
           qv_reject(scratch, (qv_place){.file = stored->path},
                     "the matrix is said to be %d by %d, with only %d entries; correct its header", stored->rows,
                     stored->cols, stored->entries.count);
}

static qv_sparse *read_square(const qv_builder *builder, const qv_yaml *node, int size)
{
    qv_arena *scratch = qv_arena_child(builder->arena);
    qv_stored_matrix stored;
    if (!read_stored(builder, scratch, node, &stored))
        return NULL;
    if (size > 0 && (stored.rows != size || stored.cols != size)) {
        qv_reject(scratch, node->place,
                  "'%s' is %d by %d, and the stiffness is %d by %d; export both from the same model", stored.path,
                  stored.rows, stored.cols, size, size);
        return NULL;
    }
    qv_sparse *matrix = qv_symmetric_matrix(builder->arena, &stored);
    qv_arena_free(scratch);
    return matrix;
}

static bool read_vector_file(const qv_builder *builder, const qv_yaml *node, qv_doubles *values)
{
    qv_arena *arena = builder->arena;
    qv_file file;
    qv_number_table table;
    if (!qv_file_read_text(arena, qv_path_beside(arena, builder->path, node->text), node->place, &file))
        return false;
    if (!qv_matrix_market.recognises(&file)) {
        if (!qv_read_number_table(arena, &file, (qv_table_hints){.skip = -1}, &table))
            return false;
        *values = table.values;
        return true;
    }
    qv_stored_matrix stored;
    if (!read_stored(builder, arena, node, &stored))
        return false;
    if (stored.rows > 1 && stored.cols > 1)
        return qv_reject(arena, node->place, "'%s' is a %d by %d matrix; give one column", file.path, stored.rows,
                         stored.cols);
    values->count = stored.rows * stored.cols;
    values->items = QV_NEW(arena, double, values->count);
    for (int i = 0; values->items && i < stored.entries.count; i++)
        values->items[stored.entries.items[i].row + stored.entries.items[i].column] += stored.entries.items[i].value;
    return values->items != NULL;
}

static const double *read_influence(const qv_builder *builder, const qv_yaml *node, int size)
{
    qv_arena *arena = builder->arena;
    qv_doubles values = {0};
    if (qv_is_word(node, "ones"))
        while (values.count < size && QV_PUSH(arena, values, 1)) {
        }
    else if (node->kind == QV_YAML_SCALAR)
        read_vector_file(builder, node, &values);
    else
        qv_numbers(arena, node, QV_ANY, &values);
    if (values.count != size)
        qv_reject(arena, node->place, "the influence has %d values for %d rows; give one for each row, fixed rows too",
                  values.count, size);
    return qv_failed(arena) ? NULL : values.items;
}

static bool read_recovery(const qv_builder *builder, const qv_yaml *node, qv_import *import)
{
    qv_arena *scratch = qv_arena_child(builder->arena);
    qv_stored_matrix stored;
    if (!read_stored(builder, scratch, node, &stored))
        return false;
    if (stored.cols != import->size || stored.rows > FREE_ROWS + (double)ROWS_PER_ENTRY * stored.entries.count)
        return qv_reject(scratch, node->place,
                         "'%s' is %d by %d; a recovery matrix needs a column for each of the %d rows of the stiffness",
                         stored.path, stored.rows, stored.cols, import->size);
    const qv_named_matrix recovery = {node->key, qv_general_matrix(builder->arena, &stored)};
    qv_arena_free(scratch);
    return recovery.matrix && QV_PUSH(builder->arena, import->recoveries, recovery);
}

static bool add_row_nodes(const qv_builder *builder, qv_import *import)
{
    import->dofs = QV_NEW(builder->arena, qv_dof, import->size);
    for (int row = 0; row < import->size && !qv_failed(builder->arena); row++) {
        const qv_node node = {.id = row + 1, .scope = builder->scope, .kind = QV_NODE_ROW};
        import->dofs[row] = (qv_dof){qv_mesh_add_node(builder->mesh, node, import->place), QV_UX};
    }
    return !qv_failed(builder->arena);
}

bool qv_build_matrices(const qv_builder *builder, const qv_yaml *map)
{
    qv_arena *arena = builder->arena;
    const qv_yaml *influence = qv_get(map, "influence"), *recovery = qv_get(map, "recovery");
    qv_import *import = QV_APPEND(arena, builder->mesh->imports);
    if (!import || !qv_is_map_of(arena, map, QV_KEYS("stiffness", "mass", "damping", "influence", "recovery")) ||
        !qv_is_map_of(arena, influence, qv_axis_names) || !qv_is_map_of(arena, recovery, NULL))
        return false;
    *import = (qv_import){.place = map->place, .scope = builder->scope};
    import->stiffness = read_square(builder, qv_need(arena, map, "stiffness"), 0);
    if (!import->stiffness)
        return false;
    import->size = import->stiffness->rows;
    import->mass = read_square(builder, qv_need(arena, map, "mass"), import->size);
    if (qv_get(map, "damping"))
        import->damping = read_square(builder, qv_get(map, "damping"), import->size);
    for (int axis = 0; axis < 3 && !qv_failed(arena); axis++)
        if (qv_get(influence, qv_axis_names[axis]))
            import->influence[axis] = read_influence(builder, qv_get(influence, qv_axis_names[axis]), import->size);
    for (int i = 0; i < qv_entry_count(recovery) && !qv_failed(arena); i++)
        read_recovery(builder, &recovery->children.items[i], import);
    return add_row_nodes(builder, import);
}
