#include "linalg/subspace.h"

#include "base/context.h"
#include "base/numeric.h"
#include "linalg/dense.h"
#include "linalg/vector.h"

#define DEPENDENT 1e-10 /* of a vector's first length */
#define LOST 0.3        /* a unit vector that shrinks below this in the second round was round-off */
#define LARGEST_BLOCK 32

qv_subspace qv_subspace_empty(qv_arena *arena, const qv_pencil *pencil)
{
    return (qv_subspace){.arena = arena, .pencil = pencil, .n = pencil->n};
}

static double *widened(const qv_subspace *space, double *matrix, size_t capacity)
{
    double *wider = QV_NEW(space->arena, double, capacity *capacity);
    for (size_t j = 0; wider && j < (size_t)space->size; j++)
        qv_copy((size_t)space->size, matrix + j * space->capacity, wider + j * capacity);
    qv_release(matrix);
    return wider;
}

static bool reserve(qv_subspace *space, int size)
{
    if (size <= space->capacity)
        return true;
    const int capacity = size + size / 2;
    double *vectors = qv_resize(space->arena, space->vectors, (size_t)space->n * capacity, sizeof(double));
    if (!vectors)
        return false;
    space->vectors = vectors;
    space->stiffness = widened(space, space->stiffness, (size_t)capacity);
    space->mass = widened(space, space->mass, (size_t)capacity);
    space->capacity = capacity;
    return !qv_failed(space->arena);
}

typedef struct {
    int count;
    double *x, *ax, *mx; /* the block, and A and M times it */
    double *coefficients;
    double least[LARGEST_BLOCK]; /* the length below which each vector is dropped */
} candidates;

static void apply_energy(const qv_pencil *pencil, candidates *block)
{
    qv_pencil_shifted(pencil, block->count, block->x, block->ax);
}

/* X -= V (V' A X) */
static void remove_known(const qv_subspace *space, candidates *block)
{
    const int n = space->n, r = space->size;
    if (r == 0)
        return;
    qv_gemm(QV_TRANSPOSED, QV_PLAIN, r, block->count, n, 1, space->vectors, n, block->ax, n, 0, block->coefficients, r);
    qv_gemm(QV_PLAIN, QV_PLAIN, n, block->count, r, -1, space->vectors, n, block->coefficients, r, 1, block->x, n);
    apply_energy(space->pencil, block);
}

/* Gram-Schmidt inside the block, carrying A X along. */
static void orthonormalize(int n, candidates *block)
{
    int kept = 0;
    for (int j = 0; j < block->count; j++) {
        double *x = block->x + (size_t)kept * n, *ax = block->ax + (size_t)kept * n;
        if (kept < j) {
            qv_copy((size_t)n, block->x + (size_t)j * n, x);
            qv_copy((size_t)n, block->ax + (size_t)j * n, ax);
        }
        if (kept > 0) {
            qv_gemm(QV_TRANSPOSED, QV_PLAIN, kept, 1, n, 1, block->ax, n, x, n, 0, block->coefficients, kept);
            qv_gemm(QV_PLAIN, QV_PLAIN, n, 1, kept, -1, block->x, n, block->coefficients, kept, 1, x, n);
            qv_gemm(QV_PLAIN, QV_PLAIN, n, 1, kept, -1, block->ax, n, block->coefficients, kept, 1, ax, n);
        }
        const double length = sqrt(qv_max(qv_dot(n, x, ax), 0));
        if (length > block->least[j]) {
            qv_scale(n, 1 / length, x);
            qv_scale(n, 1 / length, ax);
            block->least[kept++] = LOST;
        }
    }
    block->count = kept;
}

static void extend_projection(const qv_subspace *space, int count, const double *product, double *matrix)
{
    const size_t stride = (size_t)space->capacity, first = (size_t)(space->size - count);
    qv_gemm(QV_TRANSPOSED, QV_PLAIN, space->size, count, space->n, 1, space->vectors, space->n, product, space->n, 0,
            matrix + first * stride, space->capacity);
    for (size_t j = first; j < (size_t)space->size; j++)
        for (size_t i = 0; i < j; i++)
            matrix[i * stride + j] = matrix[j * stride + i];
}

static bool add_block(qv_subspace *space, int count, double *x)
{
    const int n = space->n;
    qv_arena *scratch = qv_arena_child(space->arena);
    candidates block = {.count = count,
                        .x = x,
                        .ax = QV_NEW(scratch, double, (size_t)n *count),
                        .mx = QV_NEW(scratch, double, (size_t)n *count),
                        .coefficients = QV_NEW(scratch, double, (size_t)(space->size + 1) * count)};
    if (qv_failed(scratch) || !reserve(space, space->size + count))
        return false;
    apply_energy(space->pencil, &block);
    for (size_t j = 0; j < (size_t)count; j++)
        block.least[j] = DEPENDENT * sqrt(fabs(qv_dot(n, x + j * n, block.ax + j * n)));
    for (int round = 0; round < 2; round++) { /* twice is enough: Kahan and Parlett */
        if (round > 0)
            apply_energy(space->pencil, &block);
        remove_known(space, &block);
        orthonormalize(n, &block);
    }
    block.count = qv_imin(block.count, n - space->size);
    qv_copy((size_t)n * block.count, x, space->vectors + (size_t)n * space->size);
    space->size += block.count;
    qv_pencil_mass(space->pencil, block.count, x, block.mx);
    for (size_t j = 0; j < (size_t)block.count && space->pencil->shift > 0; j++)
        qv_axpy(n, -space->pencil->shift, block.mx + j * n, block.ax + j * n);
    extend_projection(space, block.count, block.ax, space->stiffness);
    extend_projection(space, block.count, block.mx, space->mass);
    qv_arena_free(scratch);
    return true;
}

bool qv_subspace_add(qv_subspace *space, int count, double *block)
{
    for (int first = 0; first < count; first += LARGEST_BLOCK)
        if (!add_block(space, qv_imin(LARGEST_BLOCK, count - first), block + (size_t)first * space->n))
            return false;
    return true;
}

bool qv_subspace_add_responses(qv_subspace *space, int count, double *loads)
{
    return qv_pencil_solve(space->pencil, count, loads) && qv_subspace_add(space, count, loads);
}

bool qv_subspace_expand(qv_subspace *space, int most)
{
    const int count = qv_imin(most, space->size - space->n_expanded);
    double *inertia = QV_NEW(space->arena, double, (size_t)space->n *count);
    if (!inertia)
        return false;
    qv_pencil_mass(space->pencil, count, space->vectors + (size_t)space->n * space->n_expanded, inertia);
    space->n_expanded += count;
    const bool ok = qv_subspace_add_responses(space, count, inertia);
    qv_release(inertia);
    return ok;
}

bool qv_subspace_expand_to(qv_subspace *space, int size)
{
    while (space->size < size && space->n_expanded < space->size)
        if (!qv_progress(space->arena, "building the basis", (double)space->size / size) ||
            !qv_subspace_expand(space, qv_imin(size - space->size, LARGEST_BLOCK)))
            return false;
    return true;
}
