#include "io/result/basis_record.h"

#include "io/result/hdf.h"
#include "io/result/hdf_input.h"
#include "linalg/vector.h"

#include <limits.h>

#define FORMAT 1

static void fill(qv_hdf *file, qv_arena *arena, const void *user)
{
    (void)arena;
    const qv_basis_record *record = user;
    const size_t n = (size_t)record->modes.n, r = (size_t)record->modes.size;
    qv_hdf_version(file, "reduced_format", FORMAT);
    qv_hdf_reals(file, "fingerprint", QV_FINGERPRINT, 0, record->fingerprint);
    qv_hdf_reals(file, "shift", 1, 0, &record->shift);
    qv_hdf_integers(file, "counts", 3, 0, (const int64_t[]){record->modes.n, record->n_krylov, record->exact});
    qv_hdf_reals(file, "basis/shapes", r, n, record->modes.shapes);
    qv_hdf_reals(file, "basis/mass", r, 0, record->modes.mass);
    qv_hdf_reals(file, "basis/stiffness", r, 0, record->modes.stiffness);
    qv_hdf_reals(file, "reference", (size_t)record->n_vectors, n, record->vectors);
}

bool qv_write_basis_record(qv_arena *arena, const char *path, const qv_basis_record *record)
{
    return qv_hdf_create(arena, path, fill, record);
}

static void take(qv_hdf_input *file, void *user)
{
    qv_basis_record *record = user;
    qv_eigenbasis *modes = &record->modes;
    const int64_t *counts = qv_hdf_get_integers(file, "counts", &(int){3}, &(int){1});
    const double *fingerprint = qv_hdf_get_reals(file, "fingerprint", &(int){QV_FINGERPRINT}, &(int){1}),
                 *shift = qv_hdf_get_reals(file, "shift", &(int){1}, &(int){1});
    if (!qv_hdf_expect(file, counts && counts[0] > 0 && counts[0] < INT_MAX, "counts"))
        return;
    *record = (qv_basis_record){.shift = *shift,
                                .modes = {(int)counts[0], QV_ANY_SIZE},
                                .n_krylov = (int)counts[1],
                                .n_vectors = QV_ANY_SIZE,
                                .exact = counts[2]};
    qv_copy(QV_FINGERPRINT, fingerprint, record->fingerprint);
    modes->shapes = qv_hdf_get_reals(file, "basis/shapes", &modes->size, &modes->n);
    modes->mass = qv_hdf_get_reals(file, "basis/mass", &modes->size, &(int){1});
    modes->stiffness = qv_hdf_get_reals(file, "basis/stiffness", &modes->size, &(int){1});
    record->vectors = qv_hdf_get_reals(file, "reference", &record->n_vectors, &modes->n);
    qv_hdf_expect(file, counts[1] >= 0 && counts[1] <= record->n_vectors && modes->size + counts[1] > 0, "counts");
}

bool qv_read_basis_record(qv_arena *arena, const char *path, qv_place asked, qv_basis_record *record)
{
    return qv_hdf_read(arena, path, QV_BASIS_RECORD_NAME, asked, "reduced_format", FORMAT, take, record);
}
