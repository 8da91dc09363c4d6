#include "study/study.h"

#include "base/numeric.h"

static const char *describe(qv_arena *arena, qv_discrepancy where)
{
    const char *text = where.name ? qv_format(arena, "the %s '%s'", where.kind, where.name) : NULL;
    return text ? text : "the response";
}

qv_basis_settings qv_reference_settings(const qv_study *study)
{
    return (qv_basis_settings){
        .method = &qv_basis_auto, .max_size = study->basis.max_size, .saved = study->basis.saved};
}

/* A named basis is judged against `auto`, whose own error adds to the difference. */
static bool judge_named(qv_arena *arena, const qv_study *study, const qv_equations *equations, qv_ladder *lender,
                        qv_outcome *outcome)
{
    qv_arena *scratch = qv_arena_child(arena);
    qv_ladder *ladder = lender ? qv_ladder_borrow(scratch, equations, lender)
                               : qv_ladder_create(scratch, equations, qv_reference_settings(study));
    qv_outcome reference;
    if (!ladder || !qv_converge(ladder, study->tolerance, &reference))
        return false;
    outcome->basis_error = qv_trial_difference(outcome->trial, reference.best);
    outcome->estimate = outcome->basis_error.error + reference.best_estimate;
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
    if (by_basis && study->basis.saved)
        cure = "the saved model has no more vectors; make it again with 'quaver reduce' on this job";
    else if (by_basis && system->size >= study->basis.max_size)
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

bool qv_study_solve(qv_arena *arena, const qv_study *study, const qv_equations *equations, qv_lenders lenders,
                    qv_outcome *outcome)
{
    qv_ladder *ladder = lenders.own ? qv_ladder_borrow(arena, equations, lenders.own)
                                    : qv_ladder_create(arena, equations, study->basis);
    if (!ladder || !qv_converge(ladder, study->tolerance, outcome))
        return false;
    const bool named = study->basis.method->build != NULL;
    if (named && !judge_named(arena, study, equations, lenders.reference, outcome))
        return false;
    outcome->met = outcome->estimate <= study->tolerance;
    outcome->fell_short = !outcome->met && !named && study->problem.integrator.substeps == 0;
    if (!outcome->met && !named)
        warn_unsettled(arena, study, outcome);
    outcome->reduction = &ladder->reduction;
    return true;
}

bool qv_study_run(qv_arena *arena, qv_study *study, qv_outcome *outcome)
{
    const qv_equations *equations = qv_equations_create(arena, &study->problem);
    return equations && qv_study_solve(arena, study, equations, (qv_lenders){0}, outcome) &&
           qv_find_configurations(arena, outcome->trial, !study->basis.method->build || study->basis.saved,
                                  &outcome->configurations);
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

bool qv_close_contacts(qv_problem *problem, const bool *closed)
{
    qv_model *model = problem->model;
    qv_entries springs = {0};
    for (int i = 0; i < problem->contacts.count; i++) {
        const qv_entries *gap = &problem->contacts.items[i].gap;
        const double stiffness = qv_configuration_stiffness(&problem->contacts.items[i].law, closed[i]);
        for (const qv_entry *a = gap->items; a < gap->items + gap->count; a++)
            for (const qv_entry *b = gap->items; b < gap->items + gap->count; b++)
                if (a->column < model->n_free && b->column < model->n_free)
                    qv_entries_add(model->arena, &springs, a->column, b->column, stiffness * a->value * b->value);
    }
    model->stiffness.free = qv_sparse_sum(model->arena, 1, model->stiffness.free, 1,
                                          qv_sparse_from_entries(model->arena, model->n_free, model->n_free, &springs));
    return !qv_failed(model->arena);
}

bool qv_study_modes(qv_arena *arena, qv_study *study, const qv_basis_method *method, int count,
                    qv_modal_outcome *outcome)
{
    qv_model *model = study->problem.model;
    *outcome = (qv_modal_outcome){0};
    model->pencil = NULL; /* a saved basis cannot find modes */
    if (!qv_model_pencil(model))
        return false;
    if (method->build && method != &qv_basis_modal) {
        qv_basis_settings settings =
            study->basis.method == method
                ? study->basis
                : (qv_basis_settings){study->basis.place, method, .components = study->basis.components};
        settings.n_modes = count;
        settings.size =
            settings.size > 0 || settings.masters.count > 0 || !(method->needs_size || method->takes_masters)
                ? settings.size
                : count;
        const qv_equations *equations = qv_equations_create(arena, &study->problem);
        qv_basis_request request;
        if (!equations || !qv_request_basis(arena, equations, settings, &request) ||
            !qv_build_named(arena, &request, &(qv_reduction){0}, &outcome->modes))
            return false;
    } else if (!qv_lowest_modes(arena, model->pencil, count, &outcome->modes))
        return false;
    outcome->modes.size = outcome->modes.n_finite = qv_imin(count, outcome->modes.n_finite);
    return find_participation(arena, model, outcome);
}
