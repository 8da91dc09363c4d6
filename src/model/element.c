#include "model/element.h"

#include "base/numeric.h"
#include "linalg/vector.h"

#include <stddef.h>

double qv_element_axis(const qv_mesh *mesh, const qv_element *element, double axis[3])
{
    qv_subtract3(qv_element_position(mesh, element, 1), qv_element_position(mesh, element, 0), axis);
    return qv_normalize3(axis);
}

static void rotate_triple(double axes[3][3], double *v, size_t stride)
{
    const double local[3] = {v[0], v[stride], v[2 * stride]};
    for (size_t i = 0; i < 3; i++)
        v[i * stride] = local[0] * axes[0][i] + local[1] * axes[1][i] + local[2] * axes[2][i];
}

void qv_rotate_to_global(int size, double axes[3][3], double *matrix)
{
    const size_t n = (size_t)size;
    for (size_t at = 0; at < n * n; at += 3)
        rotate_triple(axes, matrix + at, 1);
    for (size_t i = 0; i < n; i += 3)
        for (size_t j = 0; j < n; j++)
            rotate_triple(axes, matrix + i * n + j, n);
}

void qv_rotate_row(int size, double axes[3][3], double *row)
{
    for (int at = 0; at < size; at += 3)
        rotate_triple(axes, row + at, 1);
}

double qv_shell_normal(const qv_mesh *mesh, const qv_element *element, double normal[3])
{
    double first[3], second[3];
    qv_subtract3(qv_element_position(mesh, element, 2), qv_element_position(mesh, element, 0), first);
    qv_subtract3(qv_element_position(mesh, element, 3 % element->type->n_corners),
                 qv_element_position(mesh, element, 1), second);
    qv_cross3(first, second, normal);
    return qv_normalize3(normal) / 2;
}

bool qv_condense(int size, int kept, double *k)
{
    for (int pivot = size - 1; pivot >= kept; pivot--) {
        const double *row = k + pivot * size;
        if (!(row[pivot] > 0))
            return false;
        for (int i = 0; i < pivot; i++)
            qv_axpy(pivot, -row[i] / row[pivot], row, k + i * size);
    }
    return true;
}

void qv_condense_row(int size, int kept, const double *k, double *row)
{
    for (int pivot = size - 1; pivot >= kept; pivot--) {
        qv_axpy(pivot, -row[pivot] / k[pivot * size + pivot], k + pivot * size, row);
        row[pivot] = 0;
    }
}
