#include "study/trial.h"

#include "base/numeric.h"

/* A peak is negligible below these shares: */
#define OF_ITS_KIND 1e-3 /* of the largest output with the same unit, */
#define OF_MOTION 1e-6   /* of the motion anywhere, for a history of motion, */
#define OF_TERMS 1e-10   /* and of the terms that were summed to make it. */
#define ENOUGH_SAMPLES 50

qv_trial *qv_trial_run(qv_arena *arena, qv_system *system, const qv_expansion *expansion, int level, double most_steps)
{
    qv_trial *trial = QV_NEW(arena, qv_trial, 1);
    qv_envelope *envelopes = NULL;
    const qv_response *response = qv_integrate_fields(arena, system, expansion, level, most_steps, &envelopes);
    if (!trial || !response)
        return NULL;
    *trial = (qv_trial){.system = system, .response = response, .envelopes = envelopes};
    const qv_eigenbasis *basis = system->basis;
    for (int j = 0; j < system->size; j++) {
        const double reach = basis ? qv_largest_magnitude(basis->n, basis->shapes + (size_t)j * basis->n) : 1;
        for (int order = 0; order < QV_N_ORDERS; order++)
            trial->amplitudes[order] = qv_max(trial->amplitudes[order], reach * response->amplitudes[order][j]);
    }
    return trial;
}

static qv_dimension contact_dimension(const qv_contact *contact)
{
    return contact->rotation ? QV_MOMENT : QV_FORCE;
}

static void find_largest_peaks(const qv_trial *trial, double largest[QV_N_DIMENSIONS])
{
    const qv_problem *problem = trial->system->equations->problem;
    for (int p = 0; p < problem->probes.count; p++) {
        double *peak = &largest[problem->probes.items[p].dimension];
        *peak = qv_max(*peak, trial->response->extremes[p].peak);
    }
    for (int i = 0; i < problem->contacts.count; i++) {
        double *peak = &largest[contact_dimension(&problem->contacts.items[i])];
        *peak = qv_max(*peak, trial->response->contacts[i].peak_force);
    }
    largest[QV_UNKNOWN_DIMENSION] = 0;
}

static double history_scale(const qv_trial *trial, int p, const double *largest)
{
    const qv_probe *probe = &trial->system->equations->problem->probes.items[p];
    double terms = 0;
    for (const qv_entry *term = probe->terms.items; term < probe->terms.items + probe->terms.count; term++)
        terms += term->row < QV_N_ORDERS ? fabs(term->value) * trial->amplitudes[term->row] : 0;
    const double floor = qv_max(OF_ITS_KIND * largest[probe->dimension],
                                (probe->dimension <= QV_ANGLE_PER_S2 ? OF_MOTION : OF_TERMS) * terms);
    return qv_max(trial->response->extremes[p].peak, floor);
}

static qv_discrepancy relative(double difference, double scale, const char *kind, const char *name)
{
    return (qv_discrepancy){difference > 0 ? difference / qv_max(scale, difference / 10) : 0, kind, name};
}

/* A gap that stays open in both may still close in truth, if it came nearer than the two differ. */
static qv_discrepancy contact_difference(const qv_trial *trial, const qv_trial *better, int i, const double *largest)
{
    const qv_contact *contact = &better->system->equations->problem->contacts.items[i];
    const qv_contact_record *a = &trial->response->contacts[i], *b = &better->response->contacts[i];
    const double stiffness = qv_law_largest_stiffness(&contact->law);
    const double floor = qv_max(OF_ITS_KIND * largest[contact_dimension(contact)],
                                OF_TERMS * stiffness * better->amplitudes[QV_DISPLACEMENT]);
    double difference = fabs(a->peak_force - b->peak_force);
    if (a->peak_force == 0 && b->peak_force == 0)
        difference = stiffness * (fabs(a->clearance - b->clearance) - b->clearance);
    return relative(difference, qv_max(b->peak_force, floor), "contact", contact->name);
}

static qv_discrepancy spectrum_difference(const qv_probe *probe, const double *a, const double *b, double floor)
{
    double difference = 0;
    for (int k = probe->first_ordinate; k < probe->first_ordinate + probe->spectrum.count; k++) {
        difference = qv_max(difference, fabs(a[k] - b[k]));
        floor = qv_max(floor, b[k]);
    }
    return relative(difference, floor, "floor spectrum", probe->name);
}

static qv_discrepancy envelope_difference(const qv_field *field, qv_envelope a, qv_envelope b)
{
    double difference = 0;
    for (int i = 0; i < field->n_points; i++)
        difference = qv_max(difference, fabs(a.peaks[i] - b.peaks[i]));
    return relative(difference, qv_largest_magnitude(field->n_points, b.peaks), "envelope", field->name);
}

qv_discrepancy qv_trial_difference(const qv_trial *trial, const qv_trial *better)
{
    const qv_problem *problem = better->system->equations->problem;
    double largest[QV_N_DIMENSIONS] = {0};
    find_largest_peaks(better, largest);
    qv_discrepancy worst = {0};
    for (int p = 0; p < problem->probes.count; p++) {
        const qv_extremes *a = &trial->response->extremes[p], *b = &better->response->extremes[p];
        worst = qv_worse(worst, relative(qv_max(fabs(a->min - b->min), fabs(a->max - b->max)),
                                         history_scale(better, p, largest), "history", problem->probes.items[p].name));
        worst = qv_worse(worst, spectrum_difference(&problem->probes.items[p], trial->response->ordinates,
                                                    better->response->ordinates, history_scale(better, p, largest)));
    }
    for (int i = 0; i < problem->contacts.count; i++)
        worst = qv_worse(worst, contact_difference(trial, better, i, largest));
    for (int f = 0; f < problem->fields.count; f++)
        worst =
            qv_worse(worst, envelope_difference(&problem->fields.items[f], trial->envelopes[f], better->envelopes[f]));
    return worst;
}

qv_discrepancy qv_trial_roughness(const qv_trial *trial)
{
    const qv_problem *problem = trial->system->equations->problem;
    double largest[QV_N_DIMENSIONS] = {0};
    find_largest_peaks(trial, largest);
    qv_discrepancy worst = {0};
    for (int p = 0; p < problem->probes.count; p++) {
        const qv_extremes *e = &trial->response->extremes[p];
        worst = qv_worse(worst, relative(e->ceiling - e->peak, history_scale(trial, p, largest), "history",
                                         problem->probes.items[p].name));
    }
    return worst;
}

double qv_trial_phase_difference(const qv_trial *trial, const qv_trial *better)
{
    const qv_problem *problem = better->system->equations->problem;
    const size_t count = (size_t)problem->probes.count;
    double largest[QV_N_DIMENSIONS] = {0}, worst = 0;
    find_largest_peaks(better, largest);
    for (size_t p = 0; p < count; p++) {
        double difference = 0;
        for (size_t t = 0; t <= (size_t)problem->n_steps && problem->probes.items[p].dimension == QV_LENGTH; t++)
            difference = qv_max(difference, fabs(trial->response->histories[t * count + p] -
                                                 better->response->histories[t * count + p]));
        worst = qv_max(worst, relative(difference, history_scale(better, (int)p, largest), NULL, NULL).error);
    }
    return worst;
}

double qv_trial_energy_difference(const qv_trial *trial, const qv_trial *better)
{
    const size_t n_steps = (size_t)better->system->equations->problem->n_steps;
    double a = 0, b = 0, kinetic = 0;
    for (size_t t = 0; t <= n_steps && n_steps >= ENOUGH_SAMPLES; t++) {
        a += trial->response->energies[t * QV_N_ENERGIES + QV_ENERGY_STRAIN];
        b += better->response->energies[t * QV_N_ENERGIES + QV_ENERGY_STRAIN];
        kinetic += better->response->energies[t * QV_N_ENERGIES + QV_ENERGY_KINETIC];
    }
    return relative(fabs(sqrt(fabs(a)) - sqrt(fabs(b))), sqrt(fabs(b) + OF_MOTION * kinetic), NULL, NULL).error;
}
