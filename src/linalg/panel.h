/* Panels: QV_PANEL vectors side by side, stored by rows, which then share each load of a matrix. */
#ifndef QV_LINALG_PANEL_H
#define QV_LINALG_PANEL_H

#include "base/arena.h"
#include "base/numeric.h"

#define QV_PANEL 8

typedef union {
    double at[QV_PANEL];
    qv_quad halves[2];
} qv_panel_row;

/* Aligned for vector loads. */
qv_panel_row *qv_panel_create(qv_arena *arena, int n);
/* Up to QV_PANEL vectors that lie one after another; spare lanes are zero. */
void qv_panel_load(int n, int count, const double *x, qv_panel_row *panel);
void qv_panel_store(int n, int count, const qv_panel_row *panel, double *x);

QV_INLINE void qv_panel_add(double factor, const qv_panel_row *x, qv_panel_row *y)
{
    y->halves[0] += factor * x->halves[0];
    y->halves[1] += factor * x->halves[1];
}

QV_INLINE void qv_panel_set(double factor, const qv_panel_row *x, qv_panel_row *y)
{
    y->halves[0] = factor * x->halves[0];
    y->halves[1] = factor * x->halves[1];
}

#endif
