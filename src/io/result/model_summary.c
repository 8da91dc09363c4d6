/* The summaries of `modes` and `check`. */
#include "base/numeric.h"
#include "io/result/summary.h"

/* The effective mass of a mode of unit mass is the square of its factor. */
static json_t *describe_participation(const qv_result *result, int axis)
{
    const double total = qv_model_total_mass(result->study->problem.model, axis);
    json_t *about = json_object();
    json_t *factors = qv_json_put(about, "factors", json_array()), *shares = qv_json_put(about, "shares", json_array());
    double sum = 0;
    for (int j = 0; j < result->modal.modes.size; j++) {
        const double factor = result->modal.factors[axis][j];
        qv_json_push(factors, qv_json_number(factor));
        qv_json_push(shares, qv_json_number(factor * factor / total));
        sum += factor * factor / total;
    }
    qv_json_put_number(about, "sum", sum);
    return about;
}

static bool expand_shapes(qv_result *result)
{
    const qv_model *model = result->study->problem.model;
    const qv_eigenbasis *modes = &result->modal.modes;
    result->shapes = qv_model_expand(result->arena, model, modes->size, modes->n, modes->shapes);
    return result->shapes != NULL;
}

bool qv_describe_modes(qv_result *result)
{
    json_t *summary = qv_summary_begin(result, "modes");
    qv_json_put(summary, "frequencies", qv_json_frequencies(&result->modal.modes));
    json_t *participation = qv_json_put(summary, "participation", json_object());
    for (int axis = 0; axis < 3; axis++)
        if (result->modal.factors[axis])
            qv_json_put(participation, qv_axis_names[axis], describe_participation(result, axis));
    return expand_shapes(result) && qv_add_vtk_files(result) &&
           qv_add_output(result, (qv_output){"shapes.csv", .write = qv_write_shapes}) && qv_summary_end(result);
}

static json_t *describe_signal(const qv_result *result, const char *label, const qv_curve *curve,
                               qv_dimension dimension)
{
    const qv_problem *problem = &result->study->problem;
    double peak = 0;
    int cursor = 0;
    for (int i = 0; i < curve->count; i++)
        peak = qv_max(peak, fabs(qv_curve_value(curve, curve->pieces[i].start, &cursor)));
    for (int t = 0; t <= problem->n_steps; t++)
        peak = qv_max(peak, fabs(qv_curve_value(curve, t * problem->step, &cursor)));
    return json_pack("{so so ss}", "name", qv_json_text(label), "peak", qv_json_number(peak), "unit",
                     qv_result_unit(result, dimension));
}

static json_t *describe_loads(const qv_result *result)
{
    const qv_problem *problem = &result->study->problem;
    json_t *loads = json_array();
    for (int j = 0; j < problem->motions.count; j++) {
        const qv_motion *motion = &problem->motions.items[j];
        qv_json_push(loads, describe_signal(result, motion->label, motion->curves[QV_ACCELERATION],
                                            motion->rotation ? QV_ANGLE_PER_S2 : QV_LENGTH_PER_S2));
    }
    for (int k = 0; k < problem->forces.count; k++) {
        const qv_force *force = &problem->forces.items[k];
        qv_json_push(loads, describe_signal(result, force->label, force->curve, force->moment ? QV_MOMENT : QV_FORCE));
    }
    return loads;
}

bool qv_describe_check(qv_result *result)
{
    const qv_problem *problem = &result->study->problem;
    qv_arena *scratch = qv_arena_child(result->arena);
    const qv_cholesky *analysis =
        problem->model->solver.kind == QV_SOLVER_ITERATIVE
            ? NULL
            : qv_cholesky_analyze(scratch, problem->model->stiffness.free, problem->model->free_nodes);
    if (qv_failed(scratch))
        return false;
    const qv_factor_cost cost = analysis ? qv_cholesky_cost(analysis) : (qv_factor_cost){0};
    qv_arena_free(scratch);

    json_t *summary = qv_summary_begin(result, "check");
    qv_json_put(summary, "basis", json_pack("{ss}", "method", result->study->basis.method->name));
    qv_json_put(summary, "time", json_pack("{sf sf}", "step", problem->step, "end", problem->step * problem->n_steps));
    qv_json_put(summary, "loads", describe_loads(result));
    qv_json_put(summary, "counts",
                json_pack("{si si si si}", "output_steps", problem->n_steps, "contacts", problem->contacts.count,
                          "histories", problem->probes.count, "envelopes", problem->fields.count));
    qv_json_put(json_object_get(summary, "counts"), "runs",
                json_integer(result->study->suite ? qv_suite_size(result->study->suite) : 1));
    qv_json_put(summary, "cost",
                json_pack("{sf sf}", "factor_bytes", cost.entries * sizeof(double), "factor_flops", cost.flops));
    return qv_summary_end(result);
}
