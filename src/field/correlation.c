#include "field/correlation.h"

#include "base/numeric.h"

#define NEGLIGIBLE 1e-6 /* of the largest square */
#define CHUNK QV_FRAME_CHUNK

typedef struct {
    double aa, ab, bb;
} products;

static void add_products(int rows, const double *a, const double *b, int count, products *steps, products *own)
{
    for (int at = 0; at < rows * CHUNK; at += CHUNK)
        for (int k = 0; k < count; k++) {
            const products one = {a[at + k] * a[at + k], a[at + k] * b[at + k], b[at + k] * b[at + k]};
            steps[k] = (products){steps[k].aa + one.aa, steps[k].ab + one.ab, steps[k].bb + one.bb};
            *own = (products){own->aa + one.aa, own->ab + one.ab, own->bb + one.bb};
        }
}

static bool summarise(qv_arena *arena, int count, const products *sums, qv_assurance *out)
{
    *out = (qv_assurance){count, -1, QV_NEW(arena, double, count)};
    double largest = 0, counted = 0;
    for (int i = 0; i < count; i++)
        largest = qv_max(largest, sums[i].bb);
    for (int i = 0; out->values && i < count; i++) {
        const double value = out->values[i] = sums[i].bb <= NEGLIGIBLE * largest ? NAN
                                              : sums[i].aa > 0 ? sums[i].ab / sums[i].aa * (sums[i].ab / sums[i].bb)
                                                               : 0;
        if (isnan(value))
            continue;
        out->average += value;
        out->worst = out->worst < 0 || value < out->values[out->worst] ? i : out->worst;
        counted++;
    }
    out->average /= counted;
    return out->values != NULL;
}

static void add_field(const qv_field *field, double *const u[2], int count, products *steps, products *own)
{
    for (const qv_field_part *part = field->parts.items; part < field->parts.items + field->parts.count; part++)
        for (int point = 0; point < part->n_points; point++) {
            double values[2][QV_MOST_COMPONENTS * CHUNK];
            for (int side = 0; side < 2; side++)
                part->evaluate(part, point, CHUNK, u[side], values[side]);
            add_products(qv_measure_components(part->measure), values[0], values[1], count, steps, own++);
        }
}

bool qv_correlate(qv_arena *arena, const qv_solution *a, const qv_solution *reference, const qv_field *field,
                  qv_correlation *correlation)
{
    int spacing = qv_imax(1, qv_imax(a->stride, reference->stride));
    while (spacing % qv_imax(1, a->stride) || spacing % qv_imax(1, reference->stride))
        spacing++;
    const int n_rows = a->model->n_rows, n_steps = (a->n_outputs - 1) / spacing + 1,
              n_own = field ? field->n_points : n_rows;
    qv_arena *scratch = qv_arena_child(arena);
    products *steps = QV_NEW(scratch, products, n_steps), *own = QV_NEW(scratch, products, n_own);
    double *u[2] = {QV_NEW(scratch, double, ((size_t)n_rows + 1) * CHUNK),
                    QV_NEW(scratch, double, ((size_t)n_rows + 1) * CHUNK)};
    for (int first = 0; first < n_steps; first += CHUNK) {
        const int count = qv_imin(CHUNK, n_steps - first);
        for (int side = 0; side < 2; side++)
            if (!qv_progress(arena, "comparing", (double)first / n_steps) ||
                !qv_solution_frames(scratch, side ? reference : a, field ? QV_FRAME_DEFORMATION : QV_FRAME_RELATIVE,
                                    false, first * spacing, spacing, count, u[side]))
                return false;
        if (field)
            add_field(field, u, count, steps + first, own);
        for (size_t row = 0; row < (size_t)n_rows && !field; row++)
            add_products(1, u[0] + row * CHUNK, u[1] + row * CHUNK, count, steps + first, own + row);
    }
    correlation->spacing = spacing;
    const bool ok =
        summarise(arena, n_steps, steps, &correlation->mac) && summarise(arena, n_own, own, &correlation->trac);
    qv_arena_free(scratch);
    return ok;
}
