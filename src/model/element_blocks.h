/* The stiffness kept element by element, for the iterative solver. */
#ifndef QV_MODEL_ELEMENT_BLOCKS_H
#define QV_MODEL_ELEMENT_BLOCKS_H

#include "model/assembly.h"

/* Like qv_assemble_elements(), but the stiffness between free rows goes to the blocks, which are made in the model's
 * arena and name its rows. Elements with a row that follows a constraint are assembled. The constraints may be NULL. */
bool qv_gather_blocks(qv_arena *arena, const qv_model *model, const qv_sparse *constraints, qv_assembled *out,
                      qv_blocks *blocks);

/* Gives the pencil the two-level solver, with the rigid motions that the model's nodes allow. */
bool qv_model_iterate(const qv_model *model, qv_pencil *pencil);

#endif
