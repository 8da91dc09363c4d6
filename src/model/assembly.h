/* From elements and imported matrices to matrices on all rows of a model. */
#ifndef QV_MODEL_ASSEMBLY_H
#define QV_MODEL_ASSEMBLY_H

#include "model/model.h"

typedef struct {
    qv_sparse *stiffness, *mass, *damping;
} qv_assembled;

/* The elements at each node, as the columns of a matrix with a row for each node. */
qv_sparse *qv_node_elements(qv_arena *arena, const qv_mesh *mesh);

/* Needs the model's rows only. The sums do not depend on the number of threads. */
bool qv_assemble(qv_arena *arena, const qv_model *model, qv_assembled *out);

#endif
