/* The key `time`: the output grid. */
#include "base/numeric.h"
#include "io/job/job.h"

#define MOST_OUTPUT_STEPS 20000000

bool qv_read_time(qv_arena *arena, const qv_yaml *map, qv_place fallback, bool needed, qv_problem *problem)
{
    double step = INFINITY, end = 0;
    for (int i = 0; i < problem->motions.count + problem->forces.count; i++) {
        const qv_curve *curve = i < problem->motions.count ? problem->motions.items[i].curves[QV_ACCELERATION]
                                                           : problem->forces.items[i - problem->motions.count].curve;
        step = curve->step > 0 ? qv_min(step, curve->step) : step;
        end = qv_max(end, curve->end);
    }
    if (!qv_is_map_of(arena, map, QV_KEYS("step", "end")))
        return false;
    const qv_place place = map ? map->place : fallback;
    step = qv_number(arena, qv_get(map, "step"), QV_POSITIVE, step);
    end = qv_number(arena, qv_get(map, "end"), QV_POSITIVE, end);
    if (isinf(step) || end == 0)
        return !needed || qv_reject(arena, place,
                                    "no record sets the output times; add 'time: {step: ..., end: ...}', in seconds");
    if (end / step > MOST_OUTPUT_STEPS)
        return qv_reject(arena, place,
                         "that is %.3g output steps, and the limit is %d; lengthen 'time.step', which does "
                         "not lower the accuracy of the peaks",
                         end / step, MOST_OUTPUT_STEPS);
    if (step > end * (1 + 1e-9))
        return qv_reject(arena, place, "the step of %g s is longer than the whole time of %g s; shorten it", step, end);
    problem->step = step;
    problem->n_steps = (int)ceil(end / step - 1e-6);
    return !qv_failed(arena);
}
