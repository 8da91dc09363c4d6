#include "study/study.h"

#include "base/numeric.h"

static const char *describe(qv_arena *arena, qv_discrepancy where)
{
    const char *text = where.name ? qv_format(arena, "the %s '%s'", where.kind, where.name) : NULL;
    return text ? text : "the response";
}

/* A named basis is judged against `auto`, whose own error adds to the difference. */
static bool judge_named(qv_arena *arena, const qv_study *study, const qv_equations *equations, qv_outcome *outcome)
{
    const qv_basis_settings settings = {.method = &qv_basis_auto, .max_size = study->basis.max_size};
    qv_arena *scratch = qv_arena_child(arena);
    qv_ladder *ladder = qv_ladder_create(scratch, equations, settings);
    qv_outcome reference;
    if (!ladder || !qv_converge(ladder, study->tolerance, &reference))
        return false;
    outcome->basis_error = qv_trial_difference(outcome->trial, reference.trial);
    outcome->estimate = outcome->basis_error.error + reference.estimate;
    if (outcome->estimate > study->tolerance && reference.estimate <= study->tolerance)
        qv_warn(arena, study->basis.place,
                "with these %d vectors %s is off by about %.3g %%, against a tolerance of "
                "%.3g %%; add 'enrich: true', raise 'size', or use 'method: auto', which meets it with %d",
                outcome->trial->system->size, describe(arena, outcome->basis_error), 100 * outcome->estimate,
                100 * study->tolerance, reference.trial->system->size);
    else if (outcome->estimate > study->tolerance)
        qv_warn(arena, study->basis.place,
                "%s may be off by %.3g %%, and the peaks did not settle with 'method: auto' "
                "either",
                describe(arena, outcome->basis_error), 100 * outcome->estimate);
    qv_arena_free(scratch);
    return true;
}

static void warn_unsettled(qv_arena *arena, const qv_study *study, const qv_outcome *outcome)
{
    const qv_system *system = outcome->trial->system;
    const qv_equations *equations = system->equations;
    const int level = outcome->trial->response->level;
    const bool by_basis = outcome->basis_error.error > outcome->step_error.error;
    const char *cure = "sudden loads make accelerations and local stresses converge slowly; smooth them, add damping, "
                       "or raise the tolerance";
    if (by_basis && system->size >= study->basis.max_size)
        cure = "raise 'basis.max_size', or use 'method: full'";
    else if (!by_basis && ldexp(equations->base_substeps, level + 1) > study->problem.integrator.max_substeps)
        cure = "raise 'integrator.max_substeps'";
    else if (outcome->trial->response->n_events > 0)
        cure =
            "repeated impacts can make a response too sensitive to settle; design for the spread given in the summary, "
            "or add damping";
    qv_warn(arena, QV_NOWHERE,
            "the tolerance of %.3g %% was not reached: with %d vectors and a step of %.3g s, %s "
            "still changes by about %.3g %%; %s",
            100 * study->tolerance, system->size, qv_level_step(equations, level),
            describe(arena, qv_worse(outcome->basis_error, outcome->step_error)), 100 * outcome->estimate, cure);
}

bool qv_study_run(qv_arena *arena, qv_study *study, qv_outcome *outcome)
{
    const qv_equations *equations = qv_equations_create(arena, &study->problem);
    qv_ladder *ladder = equations ? qv_ladder_create(arena, equations, study->basis) : NULL;
    if (!ladder || !qv_converge(ladder, study->tolerance, outcome))
        return false;
    const bool named = study->basis.method->build != NULL;
    if (named && !judge_named(arena, study, equations, outcome))
        return false;
    outcome->met = outcome->estimate <= study->tolerance;
    outcome->fell_short = !outcome->met && !named && study->problem.integrator.substeps == 0;
    if (!outcome->met && !named)
        warn_unsettled(arena, study, outcome);
    return !qv_failed(arena);
}

static bool find_participation(qv_arena *arena, const qv_model *model, qv_modal_outcome *outcome)
{
    const qv_eigenbasis *modes = &outcome->modes;
    double *inertia = QV_NEW(arena, double, model->n_independent);
    for (int axis = 0; axis < 3; axis++) {
        if (!model->translation[axis])
            continue;
        outcome->factors[axis] = QV_NEW(arena, double, modes->size);
        if (qv_failed(arena))
            return false;
        qv_split_apply(&model->mass, model->translation[axis], inertia);
        qv_apply_rows(modes->size, modes->n, modes->shapes, inertia, outcome->factors[axis]);
    }
    return true;
}

bool qv_study_modes(qv_arena *arena, qv_study *study, const qv_basis_method *method, int count,
                    qv_modal_outcome *outcome)
{
    qv_model *model = study->problem.model;
    *outcome = (qv_modal_outcome){0};
    if (!qv_model_pencil(model))
        return false;
    if (method->build && method != &qv_basis_modal) {
        qv_basis_settings settings = study->basis.method == method ? study->basis : (qv_basis_settings){0};
        settings.method = method;
        settings.size = qv_imax(settings.size, count);
        const qv_equations *equations = qv_equations_create(arena, &study->problem);
        if (!equations)
            return false;
        const qv_basis_request request = qv_basis_request_for(equations, settings);
        qv_reduction reduction;
        if (!qv_basis_reduce(arena, &request, &reduction) ||
            !qv_reduction_modes(arena, &request, &reduction, &outcome->modes))
            return false;
    } else if (!qv_lowest_modes(arena, model->pencil, count, &outcome->modes))
        return false;
    outcome->modes.size = outcome->modes.n_finite = qv_imin(count, outcome->modes.n_finite);
    return find_participation(arena, model, outcome);
}
