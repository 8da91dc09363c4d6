#include "field/sensors.h"

#include "base/numeric.h"
#include "linalg/dense.h"

#include <lapacke.h>

#define SUPPORT_WEIGHT 10 /* a support's motion is hardly regularised */

static bool principal_shapes(qv_arena *arena, const qv_solution *s, double *columns)
{
    const size_t r = (size_t)s->size;
    double *covariance = QV_NEW(arena, double, r *r), *variances = QV_NEW(arena, double, r);
    if (!covariance || !variances)
        return false;
    const double *z = s->coordinates[QV_DISPLACEMENT];
    qv_gemm(QV_PLAIN, QV_TRANSPOSED, s->size, s->size, s->n_outputs, 1.0 / s->n_outputs, z, s->width, z, s->width, 0,
            covariance, s->size);
    if (!qv_lapack_found(arena, LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'L', s->size, covariance, s->size, variances),
                         "the principal shapes of the stored response"))
        return false;
    for (size_t k = 0; k < r; k++)
        qv_axpy(s->size, sqrt(qv_max(variances[r - 1 - k], 0)), covariance + (r - 1 - k) * r, columns + k * s->width);
    return true;
}

bool qv_choose_shapes(qv_arena *arena, const qv_solution *s, bool of_response, qv_shape_set *shapes)
{
    const size_t w = (size_t)s->width, n = (size_t)s->model->n_rows;
    *shapes = (qv_shape_set){s->size + s->n_motions, s->n_motions, QV_NEW(arena, double, w *w)};
    double *own = shapes->columns ? shapes->columns + w * s->n_motions : NULL, softest = 0;
    if (!own || (of_response && !principal_shapes(arena, s, own)))
        return false;
    for (int j = 0; j < s->size && softest == 0; j++)
        softest = s->stiffness[j];
    for (size_t j = 0; j < (size_t)s->size && !of_response; j++)
        own[j * w + j] = softest > 0 ? 1 / sqrt(qv_max(s->stiffness[j], softest)) : 1;
    const double *first = qv_product(arena, QV_PLAIN, QV_PLAIN, (int)n, 1, s->width, s->vectors, own);
    for (size_t j = 0; first && j < (size_t)s->n_motions; j++)
        shapes->columns[j * w + s->size + j] = SUPPORT_WEIGHT * qv_largest_magnitude((int)n, first) /
                                               qv_largest_magnitude((int)n, s->vectors + (s->size + j) * n);
    return first != NULL;
}

typedef struct {
    int m;
    double *readings; /* what each channel reads of each shape, weighted */
    double *gram;     /* of the weighted channels */
} fitting;

/* Returns the mean of the errors. */
static double leave_one_out(qv_arena *arena, const fitting *f, int n_shapes, double ridge, double *errors)
{
    const size_t m = (size_t)f->m;
    double mean = 0;
    for (size_t out = 0; out < m; out++) {
        qv_arena *scratch = qv_arena_child(arena);
        double *others = qv_duplicate(scratch, f->readings, m * n_shapes),
               *own = qv_take_rows(scratch, f->m, n_shapes, f->readings, 1, &(int){(int)out});
        for (size_t j = 0; others && j < (size_t)n_shapes; j++)
            others[j * m + out] = 0;
        double *misfit = qv_product(scratch, QV_PLAIN, QV_PLAIN, 1, f->m, n_shapes, own,
                                    qv_pseudo_inverse(scratch, f->m, n_shapes, others, ridge, &(double){0}));
        if (!misfit)
            return NAN;
        misfit[out] = -1;
        const double *spread = qv_product(scratch, QV_PLAIN, QV_PLAIN, f->m, 1, f->m, f->gram, misfit);
        errors[out] = spread ? sqrt(qv_max(qv_dot(f->m, misfit, spread), 0) / f->gram[out * m + out]) : NAN;
        mean += errors[out] / f->m;
        qv_arena_free(scratch);
    }
    return mean;
}

static void choose_fit(qv_arena *arena, const fitting *f, const qv_shape_set *shapes, qv_sensors *sensors)
{
    static const double ridges[] = {1e-6, 1e-4, 1e-3, 3e-3, 0.01, 0.03};
    const int given = sensors->n_shapes, most = qv_imax(1, qv_imin(f->m - 1, shapes->count) - shapes->n_supports);
    const double given_ridge = sensors->ridge;
    double best = INFINITY;
    for (int count = given ? given : 1; count <= (given ? given : most); count += 1 + count / 10)
        for (int k = 0; k < (given_ridge < 0 ? QV_COUNT(ridges) : 1); k++) {
            const double ridge = given_ridge < 0 ? ridges[k] : given_ridge,
                         error = leave_one_out(arena, f, shapes->n_supports + count, ridge, sensors->errors);
            if (error < best) {
                best = error;
                sensors->n_shapes = count;
                sensors->ridge = ridge;
            }
        }
    leave_one_out(arena, f, shapes->n_supports + sensors->n_shapes, sensors->ridge, sensors->errors);
}

static bool weigh(qv_arena *arena, const qv_solution *s, const qv_shape_set *shapes, qv_sensors *sensors, fitting *f)
{
    const size_t w = (size_t)s->width, n = (size_t)sensors->n_samples;
    double *rows = QV_NEW(arena, double, w * f->m), *part = QV_NEW(arena, double, w);
    for (size_t c = 0; rows && part && c < (size_t)f->m; c++) {
        double *values = sensors->values + c * n;
        const double weight =
            1 / (sensors->noise[c] > 0 ? sensors->noise[c] : sqrt(qv_dot((int)n, values, values) / (double)n));
        qv_scale((int)n, weight, values);
        for (qv_order order = 0; order < QV_N_ORDERS; order++) {
            qv_probe_weights(s, &sensors->probes[c], order, part);
            qv_axpy(s->width, weight, part, rows + c * w);
        }
    }
    f->readings = qv_product(arena, QV_TRANSPOSED, QV_PLAIN, f->m, shapes->count, s->width, rows, shapes->columns);
    f->gram = qv_product(arena, QV_TRANSPOSED, QV_PLAIN, f->m, f->m, (int)n, sensors->values, sensors->values);
    return !qv_failed(arena);
}

/* By central differences. */
static double *rate_of(qv_arena *arena, const qv_solution *s, const double *y)
{
    const size_t w = (size_t)s->width;
    double *rate = y ? QV_NEW(arena, double, w * s->n_outputs) : NULL;
    for (int t = 0; rate && t < s->n_outputs; t++) {
        const int before = qv_imax(t - 1, 0), after = qv_imin(t + 1, s->n_outputs - 1);
        for (size_t j = 0; j < w; j++)
            rate[t * w + j] = (y[after * w + j] - y[before * w + j]) / ((after - before) * s->step);
    }
    return rate;
}

bool qv_fit_sensors(qv_arena *arena, const qv_shape_set *shapes, qv_sensors *sensors, qv_solution *s)
{
    fitting f = {sensors->count};
    sensors->errors = QV_NEW(arena, double, f.m);
    if (!weigh(arena, s, shapes, sensors, &f))
        return false;
    choose_fit(arena, &f, shapes, sensors);
    const int count = shapes->n_supports + sensors->n_shapes;
    const double *gain =
        qv_product(arena, QV_PLAIN, QV_PLAIN, s->width, f.m, count, shapes->columns,
                   qv_pseudo_inverse(arena, f.m, count, f.readings, sensors->ridge, &sensors->condition));
    s->step = sensors->step;
    s->n_steps = s->n_outputs = sensors->n_samples;
    s->step_rows = s->coordinates[QV_DISPLACEMENT] =
        qv_product(arena, QV_PLAIN, QV_TRANSPOSED, s->width, s->n_outputs, f.m, gain, sensors->values);
    s->step_times = QV_NEW(arena, double, s->n_steps);
    for (size_t t = 0; t < (size_t)s->n_steps && !qv_failed(arena); t++) {
        s->step_times[t] = (double)t * s->step;
        s->step_rows[(t + 1) * s->width - 1] = 1;
    }
    for (int order = 1; order < QV_N_ORDERS; order++)
        s->coordinates[order] = rate_of(arena, s, s->coordinates[order - 1]);
    return !qv_failed(arena);
}

bool qv_suggest_sensors(qv_arena *arena, const qv_solution *s, const qv_shape_set *shapes, const qv_field *field,
                        int count, qv_ints *points, qv_ints *components)
{
    const int r = qv_imin(count, shapes->count - shapes->n_supports);
    const size_t n = (size_t)field->n_points * QV_MOST_COMPONENTS;
    double *u = QV_NEW(arena, double, ((size_t)s->model->n_rows + 1) * r), *rows = QV_NEW(arena, double, n *r),
           *one = QV_NEW(arena, double, QV_MOST_COMPONENTS *r);
    if (qv_failed(arena))
        return false;
    qv_gemm(QV_TRANSPOSED, QV_TRANSPOSED, r, s->model->n_rows, s->width, 1,
            shapes->columns + (size_t)shapes->n_supports * s->width, s->width, s->vectors, s->model->n_rows, 0, u, r);
    size_t at = 0;
    for (const qv_field_part *part = field->parts.items; part < field->parts.items + field->parts.count; part++)
        for (int point = 0; point < part->n_points; point++, at += QV_MOST_COMPONENTS) {
            part->evaluate(part, point, r, u, one);
            for (int k = 0; k < qv_measure_components(part->measure) * r; k++)
                rows[k % r * n + at + k / r] = one[k];
        }
    if (!qv_pick_rows(arena, (int)n, r, rows, r, points))
        return false;
    for (int k = 0; k < points->count && QV_PUSH(arena, *components, points->items[k] % QV_MOST_COMPONENTS); k++)
        points->items[k] /= QV_MOST_COMPONENTS;
    return !qv_failed(arena);
}
