/* Each error is judged from three trials. One difference alone can be small by luck, so the one before it counts too.
 */
#include "study/study.h"

#include "base/numeric.h"

#define AIM 0.5         /* of the tolerance */
#define TRIMMED_AIM 0.7 /* for a smaller basis, most of whose error is then measured */

/* Newmark's error is a third of the last difference once it is second order, and a twelfth of the one before. */
#define LAST_STEP_WEIGHT 0.5
#define EARLIER_STEP_WEIGHT 0.125
#define EARLIER_BASIS_WEIGHT 0.25

#define ENERGY_GUARD 0.05 /* a basis whose strain energy still moves by more may be missing a resonance */
#define PHASE_AIM 2       /* tolerances, for displacement histories at all times; it is no part of the estimate */
#define PHASE_LEVELS 4
#define PHASE_WORK 0.02 /* of what is left, that may go on that aim */
#define STALL_LEVELS 5  /* of smooth, fine steps that bring the peaks no closer */
#define CHEAP_RUN 1e5   /* steps, times the coordinates and points */
#define CHEAP_OVERHEAD 50
#define UNKNOWN 1.0

typedef struct {
    qv_ladder *ladder;
    qv_outcome *outcome;
    double aim;
    int level;
    bool fixed_step, stopped;
    double best_step_error;
    int stalls;
} search;

static const qv_trial *trial_at(search *s, int below_top, int coarser)
{
    qv_rung *rung = qv_ladder_rung(s->ladder, below_top);
    if (!rung || s->level - coarser < rung->stable_level || s->stopped)
        return NULL;
    const qv_trial *trial = qv_ladder_trial(s->ladder, rung, s->level - coarser);
    s->stopped = !trial;
    return trial;
}

static void note(search *s, double basis_error, double step_error)
{
    const qv_system *system = qv_ladder_rung(s->ladder, 0)->system;
    const qv_checkpoint point = {system->size, qv_level_step(system->equations, s->level), basis_error, step_error};
    qv_outcome *outcome = s->outcome;
    qv_checkpoint *last =
        outcome->checkpoints.count ? &outcome->checkpoints.items[outcome->checkpoints.count - 1] : NULL;
    if (last && last->size == point.size && last->step == point.step)
        *last = (qv_checkpoint){point.size, point.step, fmin(last->basis_error, basis_error),
                                fmin(last->step_error, step_error)};
    else if (!QV_PUSH(s->ladder->arena, outcome->checkpoints, point))
        s->stopped = true;
}

/* Both leave the outcome as it was if the work runs out, so that it always describes trials that were finished. */
static void measure_step_error(search *s)
{
    if (s->fixed_step)
        return;
    const qv_trial *coarsest = trial_at(s, 0, 2), *coarser = trial_at(s, 0, 1), *trial = trial_at(s, 0, 0);
    if (!coarsest || !coarser || !trial)
        return;
    const qv_discrepancy error = qv_worse(qv_weighted(qv_trial_difference(coarser, trial), LAST_STEP_WEIGHT),
                                          qv_weighted(qv_trial_difference(coarsest, coarser), EARLIER_STEP_WEIGHT));
    s->outcome->trial = trial;
    s->outcome->step_error = qv_worse(error, qv_trial_roughness(trial));
    note(s, NAN, s->outcome->step_error.error);
}

static void measure_basis_error(search *s)
{
    const bool exact = !s->ladder->grows || qv_ladder_rung(s->ladder, 0)->exact;
    const qv_trial *smallest = exact ? NULL : trial_at(s, 2, 0), *smaller = exact ? NULL : trial_at(s, 1, 0);
    const qv_trial *trial = trial_at(s, 0, 0);
    if (!trial)
        return;
    qv_discrepancy error = {exact || (smallest && smaller) ? 0 : UNKNOWN, NULL, NULL};
    if (smallest && smaller) {
        const double energy = qv_trial_energy_difference(smaller, trial);
        error = qv_worse(qv_trial_difference(smaller, trial),
                         qv_weighted(qv_trial_difference(smallest, smaller), EARLIER_BASIS_WEIGHT));
        if (energy > ENERGY_GUARD)
            error.error = qv_max(error.error, energy);
    }
    if (qv_ladder_lacks_contacts(s->ladder))
        error.error = qv_max(error.error, UNKNOWN);
    s->outcome->trial = trial;
    s->outcome->basis_error = error;
    note(s, error.error, NAN);
}

static bool can_refine(const search *s)
{
    const qv_equations *equations = s->ladder->equations;
    return !s->fixed_step && !s->stopped && s->level < QV_DEEPEST_LEVEL && s->stalls < STALL_LEVELS &&
           ldexp(equations->base_substeps, s->level + 1) <= equations->problem->integrator.max_substeps;
}

static void refine(search *s)
{
    s->level++;
    measure_step_error(s);
    const double error = s->outcome->step_error.error;
    const bool improved = error < s->best_step_error / 2;
    if (improved || s->ladder->equations->n_contacts == 0 || qv_trial_roughness(s->outcome->trial).error > s->aim) {
        s->best_step_error = error;
        s->stalls = 0;
    } else
        s->stalls++;
}

static void keep_stable(search *s)
{
    s->level = s->fixed_step ? 0 : qv_imax(s->level, qv_ladder_rung(s->ladder, 0)->stable_level + 2);
}

static void climb(search *s)
{
    s->stopped = !qv_ladder_climb(s->ladder);
    if (s->stopped)
        return;
    keep_stable(s);
    measure_basis_error(s);
    s->best_step_error = INFINITY;
}

/* Works on the larger error until it is the smaller, because a coarse step blurs the difference between two bases. */
static bool improve(search *s)
{
    const qv_discrepancy *basis = &s->outcome->basis_error, *step = &s->outcome->step_error;
    const bool basis_matters = basis->error > s->aim / 4 && qv_ladder_can_climb(s->ladder);
    const bool step_matters = step->error > s->aim / 4 && can_refine(s);
    if (basis_matters && (basis->error > step->error || (!step_matters && basis->error > step->error / 2))) {
        do
            climb(s);
        while (!s->stopped && basis->error > qv_max(step->error, s->aim - step->error) &&
               qv_ladder_can_climb(s->ladder));
        measure_step_error(s);
        return true;
    }
    if (!step_matters)
        return false;
    const double enough = qv_ladder_can_climb(s->ladder) ? qv_max(basis->error, s->aim - basis->error)
                                                         : qv_max(s->aim / 4, s->aim - basis->error);
    do
        refine(s);
    while (step->error > enough && can_refine(s));
    measure_basis_error(s);
    return true;
}

/* A run that costs next to nothing is refined whatever its error, which also quiets the ringing of a long step. */
static bool is_cheap(const search *s)
{
    const qv_trial *trial = s->outcome->trial;
    double points = 0;
    for (int f = 0; f < s->ladder->equations->problem->fields.count; f++)
        points += s->ladder->equations->problem->fields.items[f].n_points;
    return can_refine(s) && trial->response->n_steps * (trial->system->size + points + CHEAP_OVERHEAD) < CHEAP_RUN;
}

/* Peaks can be right while a history slips in phase. A little more work is spent on that, if little is needed. */
static bool slips_in_phase(search *s)
{
    if (!can_refine(s))
        return false;
    const qv_trial *trial = s->outcome->trial, *coarser = trial_at(s, 0, 1);
    return coarser && trial->response->n_steps * trial->system->step_cost < PHASE_WORK * s->ladder->work_left &&
           trial->system->basis && qv_trial_phase_difference(coarser, trial) / 3 > PHASE_AIM * s->aim / AIM;
}

static void list_neighbours(const search *s)
{
    qv_outcome *outcome = s->outcome;
    const int level = outcome->trial->response->level;
    const int top = qv_ladder_rung(s->ladder, 0)->system == outcome->trial->system ? 0 : 1;
    for (int k = 1; k <= 2; k++) {
        const qv_rung *smaller = qv_ladder_rung(s->ladder, top + k);
        outcome->neighbours[k - 1] = smaller ? smaller->trials[level] : NULL;
        outcome->neighbours[k + 1] = level >= k ? qv_ladder_rung(s->ladder, top)->trials[level - k] : NULL;
    }
}

/* The largest bases were there to judge the others. The smallest that they vouch for is the reduced model. */
static void trim(const search *s)
{
    qv_outcome *outcome = s->outcome;
    const qv_trial *best = outcome->trial;
    const qv_discrepancy doubt = outcome->basis_error;
    for (int k = 0; k < 2 && outcome->neighbours[k]; k++) {
        qv_discrepancy error = qv_trial_difference(outcome->neighbours[k], best);
        error.error += doubt.error;
        if (error.error + outcome->step_error.error > TRIMMED_AIM / AIM * s->aim ||
            qv_trial_phase_difference(outcome->neighbours[k], best) > s->aim)
            break;
        outcome->trial = outcome->neighbours[k];
        outcome->basis_error = error;
    }
}

bool qv_converge(qv_ladder *ladder, double tolerance, qv_outcome *outcome)
{
    search s = {.ladder = ladder,
                .outcome = outcome,
                .aim = AIM * tolerance,
                .fixed_step = ladder->equations->problem->integrator.substeps > 0,
                .best_step_error = INFINITY};
    *outcome = (qv_outcome){.basis_error = {UNKNOWN}, .step_error = {s.fixed_step ? 0 : UNKNOWN}};
    keep_stable(&s);
    while (ladder->rungs.count < 3 && (outcome->trial = trial_at(&s, 0, s.fixed_step ? 0 : 2)) &&
           qv_ladder_can_climb(ladder)) {
        if (!qv_ladder_climb(ladder))
            return false;
        keep_stable(&s);
    }
    measure_step_error(&s);
    measure_basis_error(&s);
    for (int extra = 0; !s.stopped;) {
        if (outcome->basis_error.error + outcome->step_error.error > s.aim) {
            if (!improve(&s))
                break;
        } else if (is_cheap(&s) || (extra++ < PHASE_LEVELS && slips_in_phase(&s))) {
            refine(&s);
            measure_basis_error(&s);
        } else
            break;
    }
    if (qv_failed(ladder->arena))
        return false;
    if (!outcome->trial)
        return qv_fail(ladder->arena, QV_ERR_NUMERIC,
                       "the contacts need more steps than can be afforded; make the "
                       "stiffest of them softer, or fix 'integrator.substeps'");
    list_neighbours(&s);
    outcome->best = outcome->trial;
    outcome->best_estimate = outcome->basis_error.error + outcome->step_error.error;
    if (ladder->grows && !qv_ladder_rung(ladder, 0)->largest)
        trim(&s);
    outcome->estimate = outcome->basis_error.error + outcome->step_error.error;
    return true;
}
