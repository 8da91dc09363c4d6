/* Guyan's matrices, changed as little as will make the target modes exact: Berman and Nagy, "Improvement of a large
 * analytical model using test data". With U_a the modes U at the masters, V = (U_a' M_G U_a)^-1 U_a' M_G and P = I -
 * U_a V: M_r = P' M_G P + V' V        K_r = P' K_G P + V' Lambda V        T = T_G P + U V */
#include "basis/masters.h"
#include "linalg/dense.h"

static double *updated(qv_arena *arena, int a, int m, const double *guyan, const double *p, const double *diagonal,
                       const double *v)
{
    double *matrix = qv_congruence(arena, m, a, diagonal, v);
    const double *right = qv_product(arena, QV_PLAIN, QV_PLAIN, a, a, a, guyan, p);
    if (matrix && right)
        qv_gemm(QV_TRANSPOSED, QV_PLAIN, a, a, a, 1, p, a, right, a, 1, matrix, a);
    return matrix;
}

static bool build(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction)
{
    qv_arena *scratch = qv_arena_child(arena);
    qv_master_modes found;
    if (!qv_find_master_modes(arena, request, reduction, &found) ||
        !qv_static_shapes(scratch, scratch, request, 0, &(qv_held){0}, reduction))
        return false;
    const int n = request->pencil->n, a = reduction->size, m = found.modes.size;
    const double *stiffness = qv_pencil_project(scratch, request->pencil, qv_pencil_stiffness, a, reduction->vectors);
    const double *mass = qv_pencil_project(scratch, request->pencil, qv_pencil_mass, a, reduction->vectors);
    const double *weighted = qv_product(scratch, QV_TRANSPOSED, QV_PLAIN, m, a, a, found.at_masters, mass);
    double *gram = qv_product(scratch, QV_PLAIN, QV_PLAIN, m, m, a, weighted, found.at_masters),
           *p = QV_NEW(scratch, double, (size_t)a *a);
    if (qv_failed(arena) || !qv_invert_definite(m, gram))
        return qv_reject(arena, request->settings.place,
                         "these masters carry too little mass to tell the modes apart; use 'masters: auto'");
    const double *v = qv_product(scratch, QV_PLAIN, QV_PLAIN, m, a, m, gram, weighted);
    if (!v)
        return false;
    for (size_t i = 0; i < (size_t)a; i++)
        p[i * a + i] = 1;
    qv_gemm(QV_PLAIN, QV_PLAIN, a, a, m, -1, found.at_masters, a, v, m, 1, p, a);
    reduction->mass = updated(arena, a, m, mass, p, found.modes.mass, v);
    reduction->stiffness = updated(arena, a, m, stiffness, p, found.modes.stiffness, v);
    reduction->vectors = qv_product(arena, QV_PLAIN, QV_PLAIN, n, a, a, reduction->vectors, p);
    if (reduction->vectors)
        qv_gemm(QV_PLAIN, QV_PLAIN, n, a, m, 1, found.modes.shapes, n, v, m, 1, reduction->vectors, n);
    qv_arena_free(scratch);
    return !qv_failed(arena);
}

const qv_basis_method qv_basis_km_ami = {.name = "km-ami", .takes_masters = true, .build = build};
