#include "linalg/panel.h"

#define THREADED_ROWS 4000

qv_panel_row *qv_panel_create(qv_arena *arena, int n)
{
    char *memory = qv_allocate(arena, (size_t)n + 1, sizeof(qv_panel_row));
    return memory ? (qv_panel_row *)(memory + (-(uintptr_t)memory & (sizeof(qv_panel_row) - 1))) : NULL;
}

void qv_panel_load(int n, int count, const double *x, qv_panel_row *panel)
{
#pragma omp parallel for schedule(static) if (n > THREADED_ROWS)
    for (int i = 0; i < n; i++)
        for (int k = 0; k < QV_PANEL; k++)
            panel[i].at[k] = k < count ? x[(size_t)k * n + i] : 0;
}

void qv_panel_store(int n, int count, const qv_panel_row *panel, double *x)
{
#pragma omp parallel for schedule(static) if (n > THREADED_ROWS)
    for (int i = 0; i < n; i++)
        for (int k = 0; k < qv_imin(count, QV_PANEL); k++)
            x[(size_t)k * n + i] = panel[i].at[k];
}
