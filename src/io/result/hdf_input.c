#include "io/result/hdf_input.h"

#include "io/result/hdf.h"

#include <errno.h>
#include <hdf5.h>
#include <limits.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

struct qv_hdf_input {
    qv_arena *arena;
    const char *path;
    hid_t id;
    double bytes;
};

bool qv_hdf_expect(qv_hdf_input *file, bool condition, const char *name)
{
    return condition ? !qv_failed(file->arena)
                     : qv_reject(file->arena, (qv_place){.file = file->path},
                                 "the file is damaged at '%s'; copy it again, or make it anew", name);
}

bool qv_hdf_has(qv_hdf_input *file, const char *name)
{
    const htri_t found = name ? H5Lexists(file->id, name, H5P_DEFAULT) : 0;
    return qv_hdf_expect(file, found >= 0, name) && found > 0;
}

static bool fit(int *wanted, hsize_t size)
{
    if (*wanted == QV_ANY_SIZE && size < INT_MAX)
        *wanted = (int)size;
    return (hsize_t)*wanted == size;
}

static bool get_attribute(hid_t owner, const char *name, hid_t type, void *value)
{
    const hid_t attribute = H5Aopen(owner, name, H5P_DEFAULT), space = H5Aget_space(attribute);
    const bool ok = H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
    H5Sclose(space);
    H5Aclose(attribute);
    return ok;
}

/* A dataset that another program wrote has no checksum. */
static bool is_intact(hid_t set, const void *values, size_t bytes)
{
    uint32_t sum = 0;
    return H5Aexists(set, QV_HDF_CHECKSUM) == 0 ||
           (get_attribute(set, QV_HDF_CHECKSUM, H5T_NATIVE_UINT32, &sum) && sum == crc32_z(0, values, bytes));
}

/* No dataset is larger than its file, as none is compressed. */
static void *get(qv_hdf_input *file, const char *name, hid_t type, int *rows, int *cols)
{
    const hid_t set = name && !qv_failed(file->arena) ? H5Dopen2(file->id, name, H5P_DEFAULT) : -1,
                space = H5Dget_space(set);
    const int rank = H5Sget_simple_extent_ndims(space);
    hsize_t sizes[2] = {1, 1};
    const size_t width = H5Tget_size(type);
    const bool fits = rank >= 0 && rank <= 2 && H5Sget_simple_extent_dims(space, sizes, NULL) >= 0 &&
                      (double)sizes[0] * (double)sizes[1] * (double)width <= file->bytes && fit(rows, sizes[0]) &&
                      (sizes[0] == 0 || fit(cols, sizes[1]));
    void *values = fits ? qv_allocate(file->arena, sizes[0] * sizes[1] + 1, width) : NULL;
    const bool ok = values &&
                    (sizes[0] * sizes[1] == 0 || H5Dread(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0) &&
                    is_intact(set, values, sizes[0] * sizes[1] * width);
    H5Sclose(space);
    H5Dclose(set);
    *rows = ok ? *rows : 0;
    return qv_hdf_expect(file, ok, name ? name : "") ? values : NULL;
}

double *qv_hdf_get_reals(qv_hdf_input *file, const char *name, int *rows, int *cols)
{
    double *values = get(file, name, H5T_NATIVE_DOUBLE, rows, cols);
    bool finite = true;
    for (size_t i = 0; values && *rows > 0 && i < (size_t)*rows * *cols; i++)
        finite = finite && isfinite(values[i]);
    return values && qv_hdf_expect(file, finite, name) ? values : NULL;
}

int64_t *qv_hdf_get_integers(qv_hdf_input *file, const char *name, int *rows, int *cols)
{
    return get(file, name, H5T_NATIVE_INT64, rows, cols);
}

const char **qv_hdf_get_texts(qv_hdf_input *file, const char *name, int *count)
{
    const hid_t set = name ? H5Dopen2(file->id, name, H5P_DEFAULT) : -1, type = H5Dget_type(set);
    const bool varies = H5Tis_variable_str(type) > 0;
    char *stored = qv_hdf_expect(file, H5Tget_class(type) == H5T_STRING, name ? name : "")
                       ? get(file, name, type, count, &(int){1})
                       : NULL;
    *count = stored ? *count : 0;
    const char **texts = QV_NEW(file->arena, const char *, *count);
    const size_t width = H5Tget_size(type);
    for (size_t i = 0; texts && i < (size_t)*count; i++) {
        char *theirs = varies ? ((char **)stored)[i] : NULL;
        texts[i] = varies ? qv_format(file->arena, "%s", theirs ? theirs : "")
                          : qv_format(file->arena, "%.*s", (int)width, stored + i * width);
        H5free_memory(theirs);
    }
    qv_release(stored);
    H5Tclose(type);
    H5Dclose(set);
    return qv_failed(file->arena) ? NULL : texts;
}

static void open_and_take(qv_hdf_input *file, const char *name, const char *version, int newest,
                          void (*take)(qv_hdf_input *, void *), void *user)
{
    const qv_place place = {.file = file->path};
    int format = 0;
    file->id = H5Fopen(file->path, H5F_ACC_RDONLY, H5P_DEFAULT);
    if (!get_attribute(file->id, version, H5T_NATIVE_INT, &format) || format < 1)
        qv_reject(file->arena, place, "this is damaged, or is no %s of Quaver's; copy it again, or make it anew", name);
    else if (format > newest)
        qv_reject(file->arena, place, "this file is in format %d, and this Quaver reads up to %d; upgrade it", format,
                  newest);
    else
        take(file, user);
    H5Fclose(file->id);
}

bool qv_hdf_read(qv_arena *arena, const char *path, const char *name, qv_place asked, const char *version, int newest,
                 void (*take)(qv_hdf_input *file, void *user), void *user)
{
    struct stat about;
    if (path && stat(path, &about) == 0 && S_ISDIR(about.st_mode))
        path = qv_format(arena, "%s/%s", path, name);
    if (!path || stat(path, &about) != 0)
        return path && qv_reject(arena, asked, "cannot open '%s': %s; check the path", path, strerror(errno));
#pragma omp critical(quaver_hdf5)
    {
        H5E_BEGIN_TRY
        {
            open_and_take(&(qv_hdf_input){arena, path, .bytes = (double)about.st_size}, name, version, newest, take,
                          user);
        }
        H5E_END_TRY
    }
    return !qv_failed(arena);
}
