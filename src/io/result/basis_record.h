/* reduced.h5: a reduced model that later jobs can use. */
#ifndef QV_IO_RESULT_BASIS_RECORD_H
#define QV_IO_RESULT_BASIS_RECORD_H

#include "basis/saved.h"

#define QV_BASIS_RECORD_NAME "reduced.h5"

bool qv_write_basis_record(qv_arena *arena, const char *path, const qv_basis_record *record);
/* The path may be that of its folder. */
bool qv_read_basis_record(qv_arena *arena, const char *path, qv_place asked, qv_basis_record *record);

#endif
