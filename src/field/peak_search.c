/* A point's size is a norm |A y|, so between two steps a and b
 *   |A y(t)| <= max(|A y_a|, |A y_b|) + sum over j of |A e_j| deviation_j.
 * An interval whose bound is below the peak so far cannot hold a higher one, and is not opened. */
#include "field/peak_search.h"

#include "base/numeric.h"
#include "field/measure.h"
#include "linalg/vector.h"

#include <omp.h>

#define TILES_IN_A_TURN 16
#define SEEDS 3
#define ROUND_OFF 1e-14

QV_VECTORIZED static void find_deviations(const qv_step_tree *tree, int a, int b)
{
    if (b - a < 2)
        return;
    const int middle = (a + b) / 2;
    const size_t w = (size_t)tree->width;
    find_deviations(tree, a, middle);
    find_deviations(tree, middle, b);
    const double span = tree->times[b] - tree->times[a];
    const double share = span > 0 ? (tree->times[middle] - tree->times[a]) / span : 0;
    const double *first = tree->rows + a * w, *centre = tree->rows + middle * w, *last = tree->rows + b * w;
    /* No interval has step 0 as its middle, so that row stays zero. */
    const double *left = tree->deviations + (middle - a < 2 ? 0 : (a + middle) / 2) * w;
    const double *right = tree->deviations + (b - middle < 2 ? 0 : (middle + b) / 2) * w;
    double *out = tree->deviations + middle * w;
#pragma omp simd
    for (size_t j = 0; j < w; j++)
        out[j] = qv_max(left[j], right[j]) + fabs(centre[j] - first[j] - share * (last[j] - first[j]));
}

bool qv_step_tree_create(qv_arena *arena, int count, int width, const double *times, const double *rows,
                         qv_step_tree *tree)
{
    *tree = (qv_step_tree){count, width, times, rows, QV_NEW(arena, double, (size_t)count *width)};
    if (tree->deviations)
        find_deviations(tree, 0, count - 1);
    return tree->deviations != NULL;
}

typedef struct {
    double at[QV_LANES];
} lanes;

/* QV_LANES neighbouring points. */
typedef struct {
    const qv_step_tree *tree;
    qv_measure measure;
    int n_components;
    lanes *operators; /* A: component by entry of y */
    lanes *weights;   /* |A e_j| */
    double *one_point;
    lanes peaks;
    int steps[QV_LANES]; /* of the peaks; -1 for those of earlier runs */
} tile;

/* The sum of count lanes, each times an entry of y. Two partial sums hide the latency of the additions. */
static inline lanes combine(int count, const lanes *columns, const double *y)
{
    lanes even = {{0}}, odd = {{0}};
    int j = 0;
    for (; j + 2 <= count; j += 2) {
#pragma omp simd
        for (int i = 0; i < QV_LANES; i++) {
            even.at[i] += columns[j].at[i] * y[j];
            odd.at[i] += columns[j + 1].at[i] * y[j + 1];
        }
    }
#pragma omp simd
    for (int i = 0; i < QV_LANES; i++)
        even.at[i] += odd.at[i] + (j < count ? columns[count - 1].at[i] * y[count - 1] : 0);
    return even;
}

static inline bool any_above(const lanes *a, const lanes *b)
{
    int above = 0;
#pragma omp simd reduction(| : above)
    for (int i = 0; i < QV_LANES; i++)
        above |= a->at[i] > b->at[i] * (1 + ROUND_OFF);
    return above;
}

/* Returns the sizes at a step, or a bound on them that is no peak. */
QV_VECTORIZED static lanes visit(tile *t, int step)
{
    const int w = t->tree->width;
    lanes values[QV_MOST_COMPONENTS], sizes;
    for (int c = 0; c < t->n_components; c++)
        values[c] = combine(w, t->operators + (size_t)c * w, t->tree->rows + (size_t)step * w);
    qv_measure_bound(t->measure, (const double *)values, QV_LANES, sizes.at);
    if (!any_above(&sizes, &t->peaks))
        return sizes;
    if (!qv_bound_is_exact(t->measure))
        qv_measure_lanes(t->measure, (const double *)values, QV_LANES, sizes.at);
    for (int i = 0; i < QV_LANES; i++)
        if (sizes.at[i] > t->peaks.at[i]) {
            t->peaks.at[i] = sizes.at[i];
            t->steps[i] = step;
        }
    return sizes;
}

QV_VECTORIZED static void search(tile *t, int a, const lanes *at_a, int b, const lanes *at_b)
{
    if (b - a < 2)
        return;
    const int middle = (a + b) / 2, w = t->tree->width;
    lanes bound = combine(w, t->weights, t->tree->deviations + (size_t)middle * w);
    double lean = 0;
#pragma omp simd reduction(+ : lean)
    for (int i = 0; i < QV_LANES; i++) {
        bound.at[i] += qv_max(at_a->at[i], at_b->at[i]);
        lean += at_b->at[i] - at_a->at[i];
    }
    if (!any_above(&bound, &t->peaks))
        return;
    const lanes at_middle = visit(t, middle);
    if (lean > 0) /* the higher side first, whose peak may rule out the other */
        search(t, middle, &at_middle, b, at_b);
    search(t, a, at_a, middle, &at_middle);
    if (lean <= 0)
        search(t, middle, &at_middle, b, at_b);
}

static void load_tile(tile *t, const qv_field_part *part, int first, const double *shapes, const int skip[2])
{
    const int w = t->tree->width, m = t->n_components;
    for (int i = 0; i < QV_LANES; i++) {
        if (first + i < part->n_points)
            part->evaluate(part, first + i, w, shapes, t->one_point);
        else
            qv_zero((size_t)m * w, t->one_point);
        for (int c = 0; c < m; c++)
            qv_zero((size_t)(skip[1] - skip[0]), t->one_point + (size_t)c * w + skip[0]);
        for (int j = 0; j < m * w; j++)
            t->operators[j].at[i] = t->one_point[j];
    }
    for (int j = 0; j < w; j++)
        qv_measure_bound(t->measure, (const double *)(t->operators + j), w * QV_LANES, t->weights[j].at);
}

/* Neighbours peak at about the same times, so the last tile's are tried first. */
static void search_tile(tile *t, int count, double *peaks, double *times)
{
    int seeds[SEEDS];
    for (int k = 0; k < SEEDS; k++)
        seeds[k] = t->steps[k * (QV_LANES - 1) / (SEEDS - 1)];
    for (int i = 0; i < QV_LANES; i++) {
        t->peaks.at[i] = i < count ? peaks[i] : 0;
        t->steps[i] = -1;
    }
    const int last = t->tree->count - 1;
    const lanes at_first = visit(t, 0), at_last = visit(t, last);
    for (int k = 0; k < SEEDS; k++)
        if (seeds[k] > 0 && (k == 0 || seeds[k] != seeds[k - 1]))
            visit(t, seeds[k]);
    search(t, 0, &at_first, last, &at_last);
    for (int i = 0; i < count; i++)
        if (t->steps[i] >= 0) {
            peaks[i] = t->peaks.at[i];
            times[i] = t->tree->times[t->steps[i]];
        }
}

bool qv_search_peaks(qv_arena *arena, const qv_field *field, const double *shapes, const int skip[2],
                     const qv_step_tree *tree, qv_envelope envelope)
{
    const size_t w = (size_t)tree->width, per_thread = (QV_MOST_COMPONENTS + 2) * w;
    lanes *storage = QV_NEW(arena, lanes, per_thread * omp_get_max_threads() + 1);
    if (!storage)
        return false;
    lanes *aligned = (lanes *)((char *)storage + (-(uintptr_t)storage & 63));
    for (const qv_field_part *part = field->parts.items; part < field->parts.items + field->parts.count; part++) {
#pragma omp parallel if (part->n_points > TILES_IN_A_TURN * QV_LANES)
        {
            lanes *own = aligned + per_thread * omp_get_thread_num();
            tile t = {tree,
                      part->measure,
                      qv_measure_components(part->measure),
                      .operators = own + 2 * w,
                      .weights = own,
                      .one_point = (double *)(own + w)};
#pragma omp for schedule(dynamic, TILES_IN_A_TURN)
            for (int first = 0; first < part->n_points; first += QV_LANES) {
                load_tile(&t, part, first, shapes, skip);
                search_tile(&t, qv_imin(QV_LANES, part->n_points - first), envelope.peaks + first,
                            envelope.times + first);
            }
        }
        envelope.peaks += part->n_points;
        envelope.times += part->n_points;
    }
    qv_release(storage);
    return true;
}
