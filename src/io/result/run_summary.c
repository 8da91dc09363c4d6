/* The summary of `run`. */
#include "base/numeric.h"
#include "io/result/summary.h"

static const char *unit_of(const qv_result *result, qv_dimension dimension)
{
    return qv_unit_label(result->study->units, dimension);
}

typedef double (*peak_reader)(const qv_trial *trial, int index);

static double history_peak(const qv_trial *trial, int index)
{
    return trial->response->extremes[index].peak;
}

static double contact_peak(const qv_trial *trial, int index)
{
    return trial->response->contacts[index].peak_force;
}

static double envelope_peak(const qv_trial *trial, int index)
{
    const qv_field *field = &trial->system->equations->problem->fields.items[index];
    return trial->envelopes[index].peaks[qv_envelope_top(field, trial->envelopes[index])];
}

/* Where the tolerance is missed: the least and greatest peak among the last trials. */
static void put_spread(json_t *entry, const qv_outcome *outcome, peak_reader peak, int index)
{
    double low = peak(outcome->trial, index), high = low;
    for (int i = 0; i < QV_NEIGHBOURS; i++)
        if (outcome->neighbours[i]) {
            low = qv_min(low, peak(outcome->neighbours[i], index));
            high = qv_max(high, peak(outcome->neighbours[i], index));
        }
    if (outcome->fell_short)
        qv_json_put(entry, "spread", json_pack("[ff]", low, high));
}

static json_t *describe_histories(const qv_result *result)
{
    static const char *const frames[] = {"relative", "absolute"};
    const qv_problem *problem = &result->study->problem;
    json_t *all = json_object();
    for (int p = 0; p < problem->probes.count; p++) {
        const qv_probe *probe = &problem->probes.items[p];
        const qv_extremes *e = &result->outcome.trial->response->extremes[p];
        json_t *entry = qv_json_put(all, probe->name,
                                    json_pack("{sf sf sf sf sf ss ss}", "peak", e->peak, "time", e->time, "min",
                                              e->min + 0.0, "max", e->max + 0.0, "final", e->final + 0.0, "quantity",
                                              probe->quantity, "unit", unit_of(result, probe->dimension)));
        if (probe->frame != QV_FRAME_DEFORMATION)
            qv_json_put_text(entry, "frame", frames[probe->frame]);
        if (probe->spectrum.count > 0)
            qv_json_put(entry, "spectrum",
                        json_pack("{sf so so}", "damping", probe->spectrum.damping, "periods",
                                  qv_json_numbers(probe->spectrum.count, probe->spectrum.periods), "psa",
                                  qv_json_numbers(probe->spectrum.count,
                                                  result->outcome.trial->response->ordinates + probe->first_ordinate)));
        put_spread(entry, &result->outcome, history_peak, p);
    }
    return all;
}

static json_t *describe_contacts(const qv_result *result)
{
    const qv_problem *problem = &result->study->problem;
    json_t *all = json_object();
    for (int i = 0; i < problem->contacts.count; i++) {
        const qv_contact *contact = &problem->contacts.items[i];
        const qv_contact_record *record = &result->outcome.trial->response->contacts[i];
        json_t *entry = qv_json_put(all, contact->name,
                                    json_pack("{si sf sf ss}", "closures", record->closures, "peak_force",
                                              record->peak_force, "time", record->time, "unit",
                                              unit_of(result, contact->rotation ? QV_MOMENT : QV_FORCE)));
        qv_json_put_number(entry, "clearance", record->clearance);
        put_spread(entry, &result->outcome, contact_peak, i);
    }
    return all;
}

static void put_point(json_t *entry, const qv_mesh *mesh, const qv_point *point)
{
    const qv_node *node = point->node < 0 ? NULL : &mesh->nodes.items[point->node];
    const qv_element *element = point->element < 0 ? NULL : &mesh->elements.items[point->element];
    const int scope = node ? node->scope : element ? element->scope : 0;
    if (scope > 0)
        qv_json_put_text(entry, "part", mesh->scopes.items[scope - 1]);
    if (element)
        qv_json_put(entry, "element", json_integer(element->id));
    if (node)
        qv_json_put(entry, node->kind == QV_NODE_ROW ? "row" : "node", json_integer(node->id));
    if (point->number > 0)
        qv_json_put(entry, element ? "point" : "row", json_integer(point->number));
    if (point->side)
        qv_json_put_text(entry, "side", point->side);
    if (node && node->kind == QV_NODE_PLACED)
        qv_json_put(entry, "position", json_pack("[fff]", node->x[0], node->x[1], node->x[2]));
}

static json_t *describe_envelopes(const qv_result *result)
{
    const qv_problem *problem = &result->study->problem;
    json_t *all = json_object();
    for (int f = 0; f < problem->fields.count; f++) {
        const qv_field *field = &problem->fields.items[f];
        const qv_envelope envelope = result->outcome.trial->envelopes[f];
        const int top = qv_envelope_top(field, envelope);
        json_t *entry = qv_json_put(all, field->name,
                                    json_pack("{sf sf ss}", "peak", envelope.peaks[top], "time", envelope.times[top],
                                              "unit", unit_of(result, field->dimension)));
        if (field->relative)
            qv_json_put_text(entry, "frame", "relative");
        put_point(entry, problem->model->mesh, qv_field_point(field, top));
        put_spread(entry, &result->outcome, envelope_peak, f);
    }
    return all;
}

/* initial + input = kinetic + strain + damped + contact. The error is the worst misfit, over the most energy put in. */
static json_t *describe_energy(const qv_result *result)
{
    const double *energies = result->outcome.trial->response->energies, *last = energies;
    double misfit = 0, scale = 0;
    for (size_t t = 0; t < qv_result_steps(result); t++) {
        last = energies + t * QV_N_ENERGIES;
        double sum = 0;
        for (int kind = 0; kind < QV_N_ENERGIES; kind++) {
            sum += kind <= QV_ENERGY_INPUT ? last[kind] : -last[kind];
            scale = qv_max(scale, fabs(last[kind]));
        }
        misfit = qv_max(misfit, fabs(sum));
    }
    json_t *about = json_object();
    for (int kind = 0; kind < QV_N_ENERGIES; kind++)
        qv_json_put_number(about, qv_energy_names[kind], last[kind]);
    qv_json_put_number(about, "error", scale > 0 ? misfit / scale : 0);
    qv_json_put_text(about, "unit", unit_of(result, QV_ENERGY));
    return about;
}

static json_t *describe_accuracy(const qv_result *result)
{
    const qv_outcome *outcome = &result->outcome;
    json_t *about = json_pack("{sf sf sb sf}", "tolerance", result->study->tolerance, "estimate", outcome->estimate,
                              "met", outcome->met, "basis", outcome->basis_error.error);
    qv_json_put_number(about, "step", result->study->problem.integrator.substeps > 0 ? NAN : outcome->step_error.error);
    qv_json_put_text(about, "governed_by", qv_worse(outcome->basis_error, outcome->step_error).name);
    json_t *trials = qv_json_put(about, "trials", json_array());
    for (int i = 0; i < outcome->checkpoints.count; i++) {
        const qv_checkpoint *point = &outcome->checkpoints.items[i];
        qv_json_push(trials,
                     json_pack("{si sf so so}", "size", point->size, "step", point->step, "basis_error",
                               qv_json_number(point->basis_error), "step_error", qv_json_number(point->step_error)));
    }
    return about;
}

static json_t *describe_configurations(const qv_result *result)
{
    const qv_configurations *all = &result->outcome.configurations;
    json_t *list = json_array();
    for (const qv_configuration *c = all->longest.items; c < all->longest.items + all->longest.count; c++) {
        json_t *closed = json_array(), *lacking = json_array();
        for (int k = 0; k < c->closed.count; k++)
            qv_json_push(closed, qv_json_text(result->study->problem.contacts.items[c->closed.items[k]].name));
        for (int k = 0; k < c->lacking.count; k++)
            qv_json_push(lacking, json_integer(c->lacking.items[k] + 1));
        qv_json_push(list, json_pack("{so sf so so}", "closed", closed, "duration", c->duration, "frequencies",
                                     qv_json_numbers(all->n_closed, c->frequencies), "lacking", lacking));
    }
    return list;
}

static bool gather_columns(qv_result *result)
{
    const qv_problem *problem = &result->study->problem;
    const size_t n = qv_result_steps(result), count = (size_t)problem->probes.count;
    result->columns = QV_NEW(result->arena, double, (count + 1) * n);
    for (size_t t = 0; result->columns && t < n; t++) {
        result->columns[t] = (double)t * problem->step;
        for (size_t p = 0; p < count; p++)
            result->columns[(p + 1) * n + t] = result->outcome.trial->response->histories[t * count + p] + 0.0;
    }
    return result->columns != NULL;
}

static bool acts_on_support(const qv_model *model, const qv_entries *terms)
{
    for (int i = 0; i < terms->count; i++)
        if (terms->items[i].column >= model->n_free)
            return true;
    return false;
}

static bool gather_run(qv_result *result)
{
    const qv_problem *problem = &result->study->problem;
    const qv_trial *trial = result->outcome.trial;
    qv_stored_run *run = &result->run;
    *run = (qv_stored_run){.job_text = result->job_text, .summary = result->summary, .times = result->columns};
    for (int p = 0; p < problem->probes.count; p++)
        (void)QV_PUSH(
            result->arena, run->histories,
            ((qv_stored_series){problem->probes.items[p].name, problem->n_steps + 1, qv_result_column(result, p)}));
    for (int f = 0; f < problem->fields.count; f++)
        (void)QV_PUSH(result->arena, run->envelopes,
                      ((qv_stored_series){problem->fields.items[f].name, problem->fields.items[f].n_points,
                                          trial->envelopes[f].peaks}));
    for (int k = 0; k < problem->forces.count + problem->contacts.count; k++)
        run->loaded_supports |= acts_on_support(
            problem->model, k < problem->forces.count ? &problem->forces.items[k].pattern
                                                      : &problem->contacts.items[k - problem->forces.count].gap);
    return qv_solution_create(result->arena, trial->system, trial->response, &run->solution);
}

static bool list_files(qv_result *result)
{
    const qv_problem *problem = &result->study->problem;
    qv_add_output(result, (qv_output){"histories.csv", .write = qv_write_histories});
    qv_add_envelope_files(result);
    if (problem->n_ordinates > 0)
        qv_add_output(result, (qv_output){"spectra.csv", .write = qv_write_spectra});
    if (problem->contacts.count > 0)
        qv_add_output(result, (qv_output){"events.csv", .write = qv_write_events});
    if (result->outcome.configurations.longest.count > 0)
        qv_add_output(result, (qv_output){"contributions.csv", .write = qv_write_contributions});
    return qv_add_output(result, (qv_output){"results.h5", .create = qv_create_store}) &&
           qv_add_output(result, (qv_output){"report.html", .write = qv_write_report});
}

bool qv_describe_run(qv_result *result)
{
    const qv_problem *problem = &result->study->problem;
    const qv_trial *trial = result->outcome.trial;
    json_t *summary = qv_summary_begin(result, "run");
    result->envelopes = trial->envelopes;
    qv_json_put(summary, "basis",
                qv_json_basis(result, trial->system->size, trial->system->basis, result->outcome.reduction));
    qv_json_put(summary, "time",
                json_pack("{sf sf sf sI}", "step", problem->step, "end", problem->step * problem->n_steps,
                          "longest_internal_step", qv_level_step(trial->system->equations, trial->response->level),
                          "internal_steps", (json_int_t)trial->response->n_steps));
    qv_json_put(summary, "histories", describe_histories(result));
    qv_json_put(summary, "contacts", describe_contacts(result));
    qv_json_put(summary, "envelopes", describe_envelopes(result));
    qv_json_put(summary, "configurations", describe_configurations(result));
    qv_json_put(summary, "energy", describe_energy(result));
    qv_json_put(summary, "accuracy", describe_accuracy(result));
    return gather_columns(result) && gather_run(result) && list_files(result);
}
