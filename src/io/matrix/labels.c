/* Rows that are known by node and direction. */
#include "io/matrix/matrix_file.h"

#include <stdlib.h>

static int64_t key(qv_label label)
{
    return label.node * 8 + label.component;
}

int qv_labelled_row(qv_arena *arena, qv_stored_matrix *matrix, qv_label label)
{
    const int row = qv_index_find_number(&matrix->label_index, key(label));
    if (row >= 0 || !qv_index_put_number(arena, &matrix->label_index, key(label), matrix->labels.count) ||
        !QV_PUSH(arena, matrix->labels, label))
        return row;
    matrix->rows = matrix->cols = matrix->labels.count;
    return matrix->rows - 1;
}

/* By node and then direction, with Abaqus's negative nodes last. */
static int in_order(const void *first, const void *second)
{
    const qv_label *a = first, *b = second;
    if (a->node == b->node)
        return a->component - b->component;
    return (a->node > 0) != (b->node > 0) ? (a->node > 0 ? -1 : 1) : llabs(a->node) < llabs(b->node) ? -1 : 1;
}

bool qv_unite_labels(qv_arena *arena, int count, qv_stored_matrix *matrices, qv_labels *labels)
{
    qv_stored_matrix all = {0};
    for (const qv_stored_matrix *m = matrices; m < matrices + count; m++)
        for (int row = 0; row < m->labels.count; row++)
            qv_labelled_row(arena, &all, m->labels.items[row]);
    *labels = all.labels;
    if (labels->count > 1)
        qsort(labels->items, (size_t)labels->count, sizeof(qv_label), in_order);
    for (int row = 0; row < labels->count; row++)
        qv_index_put_number(arena, &all.label_index, key(labels->items[row]), row);
    for (qv_stored_matrix *m = matrices; m < matrices + count && !qv_failed(arena); m++) {
        if (m->labels.count == 0)
            continue;
        for (qv_entry *e = m->entries.items; e < m->entries.items + m->entries.count; e++) {
            e->row = qv_index_find_number(&all.label_index, key(m->labels.items[e->row]));
            e->column = qv_index_find_number(&all.label_index, key(m->labels.items[e->column]));
        }
        m->labels = *labels;
        m->rows = m->cols = labels->count;
    }
    return !qv_failed(arena);
}
