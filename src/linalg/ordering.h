/* The order of elimination, found on the graph of nodes, which is about a ninth of the graph of DOFs. */
#ifndef QV_LINALG_ORDERING_H
#define QV_LINALG_ORDERING_H

#include "linalg/sparse.h"

/* Symmetric, with the neighbours of a vertex in any order. */
typedef struct {
    int n;
    int64_t *start, *neighbours;
} qv_graph;

/* What is known of a matrix's rows. All zeros is nothing: neighbouring rows with one pattern then count as a node. */
typedef struct {
    int n_nodes;
    const int *node_of_row;
    const int *order; /* of the nodes; NULL if it is still to be found */
} qv_row_nodes;

/* Runs of columns that have one pattern below their diagonal block, children before their parents. */
typedef struct {
    int *old_row; /* of each column */
    int count;
    int *first;     /* count + 1: the first column of each */
    int64_t *start; /* count + 1: of its rows, which ascend from its own columns */
    int *rows;
} qv_elimination;

bool qv_eliminate(qv_arena *arena, const qv_sparse *pattern, qv_row_nodes nodes, qv_elimination *out);

/* Orders a graph on a thread of its own, if it is large and there are threads to spare. */
typedef struct qv_orderer qv_orderer;

qv_orderer *qv_orderer_start(qv_arena *arena, qv_graph graph, double rows_per_node, int *order);
/* The threads that it leaves to others at present. It may be NULL. */
int qv_threads_beside(const qv_orderer *orderer);
/* Waits until the order is complete. */
bool qv_orderer_finish(qv_orderer *orderer);

#endif
