/* Matrices as other programs save them. The format is found from the content. */
#ifndef QV_IO_MATRIX_MATRIX_FILE_H
#define QV_IO_MATRIX_MATRIX_FILE_H

#include "base/text.h"
#include "linalg/sparse.h"

typedef struct {
    const char *path;
    int rows, cols;
    qv_entries entries; /* those at one position add up */
    bool mirrored;      /* an entry stands for its mirror image too */
} qv_stored_matrix;

typedef struct {
    const char *path;
    qv_place asked; /* where the job names it */
} qv_matrix_query;

bool qv_read_matrix(qv_arena *arena, const qv_matrix_query *query, qv_stored_matrix *matrix);

/* Both triangles, from a file that holds one or both. An unsymmetric matrix is rejected. */
qv_sparse *qv_symmetric_matrix(qv_arena *arena, const qv_stored_matrix *matrix);
qv_sparse *qv_general_matrix(qv_arena *arena, const qv_stored_matrix *matrix);

typedef struct {
    const char *name;
    bool binary;
    bool (*recognises)(const qv_file *file);
    bool (*read)(qv_arena *arena, const qv_file *file, const qv_matrix_query *query, qv_stored_matrix *matrix);
} qv_matrix_format;

extern const qv_matrix_format qv_matrix_market;

/* For the formats: a finite number, or a rejection that quotes the text. Returns what follows it. */
const char *qv_scan_matrix_value(qv_arena *arena, const char *text, qv_place place, double *value);

#endif
