/* The coarse level: neighbouring nodes that move together as rigid bodies. Its shapes are the columns of Q. */
#ifndef QV_LINALG_AGGREGATES_H
#define QV_LINALG_AGGREGATES_H

#include "linalg/pencil.h"

#define QV_RIGID_MOTIONS 6

/* What is known of a DOF. The rigid motions are three translations, and three rotations about the origin. */
typedef struct {
    int node;
    double motions[QV_RIGID_MOTIONS];
} qv_dof_geometry;

typedef struct {
    int n, count, n_coarse;
    int *of_dof;                        /* its aggregate */
    int *first_column;                  /* count + 1: an aggregate has up to six shapes */
    int *first_dof, *dofs;              /* of each aggregate */
    double (*shapes)[QV_RIGID_MOTIONS]; /* each DOF's row of Q, in its aggregate's columns */
} qv_aggregates;

bool qv_aggregate(qv_arena *arena, const qv_pencil *pencil, int n_nodes, const qv_dof_geometry *geometry,
                  qv_aggregates *aggregates);
/* Q' (A + blocks) Q, block by block. The blocks may be NULL. */
qv_sparse *qv_coarse_matrix(qv_arena *arena, const qv_aggregates *aggregates, const qv_sparse *a,
                            const qv_blocks *blocks);
/* coarse = Q' fine, and fine += Q coarse. The coarse vectors lie one after another. */
void qv_restrict(const qv_aggregates *aggregates, const qv_panel_row *fine, double *coarse);
void qv_prolong(const qv_aggregates *aggregates, const double *coarse, qv_panel_row *fine);

#endif
