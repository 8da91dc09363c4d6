#include "signal/fatigue.h"

#include "base/context.h"

#include <math.h>

static bool add_cycle(qv_arena *arena, qv_cycles *cycles, const double ends[2], double count)
{
    return QV_PUSH(arena, *cycles, ((qv_cycle){fabs(ends[1] - ends[0]), (ends[0] + ends[1]) / 2, count}));
}

bool qv_rainflow(qv_arena *arena, int count, const double *values, qv_cycles *cycles)
{
    double *stack = QV_NEW(arena, double, count);
    int start = 0, top = 0;
    for (int i = 0; stack && i < count; i++) {
        if (top > 0 && values[i] == stack[top - 1])
            continue;
        if (top - start >= 2 && (values[i] > stack[top - 1]) == (stack[top - 1] > stack[top - 2]))
            top--; /* it has not turned yet */
        stack[top++] = values[i];
        while (top - start >= 3 && fabs(stack[top - 1] - stack[top - 2]) >= fabs(stack[top - 2] - stack[top - 3])) {
            const bool holds_start = top - start == 3;
            add_cycle(arena, cycles, stack + top - 3, holds_start ? 0.5 : 1);
            if (holds_start)
                start++;
            else {
                stack[top - 3] = stack[top - 1];
                top -= 2;
            }
        }
    }
    for (; start + 1 < top; start++)
        add_cycle(arena, cycles, stack + start, 0.5);
    qv_release(stack);
    return !qv_failed(arena);
}

double qv_damage(const qv_cycles *cycles, const qv_sn_curve *curve)
{
    const double *n = curve->cycles.items, *s = curve->ranges.items;
    double damage = 0;
    for (const qv_cycle *cycle = cycles->items; cycle < cycles->items + cycles->count; cycle++) {
        int i = 0;
        while (i + 2 < curve->ranges.count && cycle->range < s[i + 1])
            i++;
        if (cycle->range >= curve->cutoff)
            damage += cycle->count / n[i] * pow(cycle->range / s[i], log(n[i + 1] / n[i]) / log(s[i] / s[i + 1]));
    }
    return damage;
}
