/* The two sweeps over one strip. substitution.c includes this once for each type of ROW, of which PARTS make a row of
 * x. ALONG_ROWS has a loop vectorized where a row is not a vector already. */

QV_INLINE void NAMED(forward_group)(size_t m, size_t first, size_t end, const double *l, ROW *w)
{
    const bool whole = end - first == GROUP;
    for (size_t j = first; j < end; j++) {
        const ROW known = w[j] *= l[j * m + j];
        const size_t stop = whole ? end : m;
        ALONG_ROWS(omp simd)
        for (size_t i = j + 1; i < stop; i++)
            w[i] -= l[j * m + i] * known;
    }
    if (whole)
        NAMED(subtract_group)(m, end, l + first * m, w + first, w);
}

QV_INLINE void NAMED(backward_group)(size_t m, size_t first, size_t end, const double *l, ROW *w)
{
    const bool whole = end - first == GROUP;
    if (whole)
        NAMED(reduce_group)(m, end, l + first * m, w, w + first);
    for (size_t j = end; j-- > first;) {
        const size_t stop = whole ? end : m;
        ROW sum = {0};
        if (stop - j <= GROUP) /* too short for vectors */
            for (size_t i = j + 1; i < stop; i++)
                sum += l[j * m + i] * w[i];
        else {
            ALONG_ROWS(omp simd reduction(+ : sum))
            for (size_t i = j + 1; i < stop; i++)
                sum += l[j * m + i] * w[i];
        }
        w[j] = (w[j] - sum) * l[j * m + j];
    }
}

/* w = L_strip^-1 w, and the rows below the strip's own are added to their targets. */
QV_VECTORIZED static void NAMED(forward)(const qv_strip *strip, const double *l, const int *targets, void *vectors,
                                         void *work)
{
    ROW *x = vectors, *w = work;
    const size_t m = (size_t)strip->height, width = (size_t)strip->width;
    for (size_t i = 0; i < m; i++)
        for (size_t k = 0; k < PARTS; k++)
            w[k * m + i] = x[(size_t)targets[i] * PARTS + k];
    for (size_t first = 0; first < width; first += GROUP)
        for (size_t k = 0; k < PARTS; k++)
            NAMED(forward_group)(m, first, first + GROUP < width ? first + GROUP : width, l, w + k * m);
    for (size_t i = 0; i < m; i++)
        for (size_t k = 0; k < PARTS; k++)
            x[(size_t)targets[i] * PARTS + k] = w[k * m + i];
}

/* The strip's own rows, from those below it. */
QV_VECTORIZED static void NAMED(backward)(const qv_strip *strip, const double *l, const int *rows, void *vectors,
                                          void *work)
{
    ROW *x = vectors, *w = work;
    const size_t m = (size_t)strip->height, width = (size_t)strip->width;
    for (size_t i = 0; i < m; i++)
        for (size_t k = 0; k < PARTS; k++)
            w[k * m + i] = x[(size_t)rows[i] * PARTS + k];
    for (size_t end = width, first; end > 0; end = first) {
        first = (end - 1) / GROUP * GROUP;
        for (size_t k = 0; k < PARTS; k++)
            NAMED(backward_group)(m, first, end, l, w + k * m);
    }
    for (size_t j = 0; j < width; j++)
        for (size_t k = 0; k < PARTS; k++)
            x[(strip->first + j) * PARTS + k] = w[k * m + j];
}

#undef PARTS
#undef ROW
#undef NAMED
#undef ALONG_ROWS
