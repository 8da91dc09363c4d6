#include "response/floor_spectra.h"

#include "base/numeric.h"

static qv_oscillator_step *make_steps(const qv_floor_spectra *spectra, double step)
{
    const qv_problem *problem = spectra->problem;
    qv_oscillator_step *steps = QV_NEW(spectra->arena, qv_oscillator_step, problem->n_ordinates);
    for (const qv_probe *probe = problem->probes.items; steps && probe < problem->probes.items + problem->probes.count;
         probe++)
        for (int k = 0; k < probe->spectrum.count; k++)
            steps[probe->first_ordinate + k] =
                qv_oscillator_step_of(probe->spectrum.periods[k], probe->spectrum.damping, step);
    return steps;
}

bool qv_floor_spectra_advance(qv_floor_spectra *spectra, double step, const double *before, const double *after)
{
    const qv_problem *problem = spectra->problem;
    if (problem->n_ordinates == 0 || step == 0)
        return true;
    qv_oscillator_step **steps = &spectra->steps[(unsigned)ilogb(step) % QV_STEP_LENGTHS];
    if (!*steps && !(*steps = make_steps(spectra, step)))
        return false;
    for (int p = 0; p < problem->probes.count; p++) {
        const qv_probe *probe = &problem->probes.items[p];
        for (size_t k = (size_t)probe->first_ordinate, end = k + probe->spectrum.count; k < end; k++) {
            qv_oscillator_advance(*steps + k, before[p], after[p], spectra->states + 2 * k);
            spectra->peaks[k] = qv_max(spectra->peaks[k], fabs(spectra->states[2 * k + 1]));
        }
    }
    return true;
}
