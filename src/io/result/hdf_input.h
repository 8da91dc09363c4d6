/* Reading an HDF5 file. A dataset that is missing or has the wrong shape rejects the file. */
#ifndef QV_IO_RESULT_HDF_INPUT_H
#define QV_IO_RESULT_HDF_INPUT_H

#include "base/context.h"

#include <stdint.h>

#define QV_ANY_SIZE (-1)

typedef struct qv_hdf_input qv_hdf_input;

/* `path` may be the folder that holds `name`. The root's attribute `version` must be from 1 to `newest`.
 * `take` is called with the library locked. */
bool qv_hdf_read(qv_arena *arena, const char *path, const char *name, qv_place asked, const char *version, int newest,
                 void (*take)(qv_hdf_input *file, void *user), void *user);

bool qv_hdf_has(qv_hdf_input *file, const char *name);
/* A vector has one column. A size of QV_ANY_SIZE is set from the file. These give NULL after a failure. */
double *qv_hdf_get_reals(qv_hdf_input *file, const char *name, int *rows, int *cols);
int64_t *qv_hdf_get_integers(qv_hdf_input *file, const char *name, int *rows, int *cols);
const char **qv_hdf_get_texts(qv_hdf_input *file, const char *name, int *count);
/* Reject the file unless the condition holds. */
bool qv_hdf_expect(qv_hdf_input *file, bool condition, const char *name);

#endif
