/* Contact laws and events against closed forms. */
#include "support.h"

#define FREE_MASS                                                                             \
    "model: {dofs: ux, nodes: {1: [0, 0, 0]}, elements: [{type: mass, nodes: 1, mass: 2}]}\n" \
    "outputs: {histories: [{name: u, at: 1.ux}, {name: v, at: 1.ux, quantity: velocity}]}\n"

/* Each impact lasts pi sqrt(m / k), and peaks at v sqrt(k m). */
CLAIM(undamped_impacts_keep_their_energy)
{
    const qv_result *result =
        run(FREE_MASS
            "initial: {velocity: {1.ux: 3}}\ntime: {step: 0.05, end: 10}\ntolerance: 1e-3\n"
            "contacts: [{name: walls, type: gap, between: [1.ux, ground], side: both, gap: 0.1, stiffness: 2e8}]");
    const double round_trip = 0.2 / 3 + QV_PI * 1e-4;
    assert_int_equal(number(result, "contacts.walls.closures"), 1 + floor((10 - 0.1 / 3) / round_trip));
    assert_near(number(result, "contacts.walls.peak_force"), 3 * 2e4, 1e-3);
    assert_near(number(result, "energy.kinetic"), 9, 1e-4);
}

CLAIM(a_mass_settles_on_its_stop_whatever_the_output_step)
{
    static const double steps[] = {0.001, 0.07, 0.5, 3};
    for (int i = 0; i < QV_COUNT(steps); i++) {
        const qv_result *result = run(
            text(FREE_MASS "forces: [{at: 1.ux, signal: {constant: 100}}]\ndamping: {rayleigh: {alpha: 20, beta: 0}}\n"
                           "contacts: [{type: gap, between: [1.ux, ground], gap: 0.01, stiffness: 2e4}]\n"
                           "time: {step: %g, end: 3}",
                 steps[i]));
        assert_near(number(result, "histories.u.final"), 0.015, 1e-4);
    }
}

CLAIM(gravity_closes_a_gap_before_the_start)
{
    const qv_result *result =
        run(FREE_MASS
            "gravity: [-10, 0, 0]\ntime: {step: 0.01, end: 1}\n"
            "contacts: [{name: floor, type: gap, between: [1.ux, ground], side: negative, gap: 0.01, stiffness: 1e4}]");
    assert_near(number(result, "histories.u.min"), -0.012, 1e-8);
    assert_near(number(result, "histories.u.max"), -0.012, 1e-8);
    assert_near(number(result, "contacts.floor.peak_force"), 20, 1e-7);
}

/* Fifty equal stops side by side act as one that is fifty times as stiff. */
CLAIM(fifty_gaps_that_close_at_once_act_as_one)
{
    const char *job =
        FREE_MASS "initial: {velocity: {1.ux: 1}}\ntime: {step: 0.01, end: 0.1}\ntolerance: 1e-3\ncontacts:\n";
    for (int i = 0; i < 50; i++)
        job = text("%s- {name: c%d, type: gap, between: [1.ux, ground], gap: 0.01, stiffness: 1e4}\n", job, i);
    const qv_result *result = run(job);
    assert_near(number(result, "contacts.c49.peak_force"), sqrt(2 * 5e5) / 50, 1e-3);
    assert_near(number(result, "histories.v.final"), -1, 1e-4);
}

CLAIM(a_beam_on_fifty_gaps_agrees_with_the_full_model)
{
    const char *job =
        "model:\n  plane: xz\n  nodes: {1: [0, 0], 2: [5.1, 0]}\n  pinned: [1, 2]\n  sets: {SPAN: {x: [0.05, 5.05]}}\n"
        "  elements: [{type: beam, nodes: [1, 2], divisions: 51, section: {shape: pipe, diameter: 0.05, wall: 0.004,\n"
        "              material: {young: 2e11, poisson: 0.3, density: 7800}}}]\n"
        "damping: {rayleigh: {ratio: 0.03, frequencies: [5, 100]}}\ntime: {step: 0.002, end: 0.2}\n"
        "motions: [{direction: z, acceleration: {sine: {amplitude: 8, frequency: 5}}}]\n"
        "contacts: [{name: c, type: gap, between: [SPAN.uz, ground], side: both, gap: 0.004, stiffness: 2e4}]\n"
        "outputs: {histories: [{name: total, contact: c}], envelopes: [stress]}\n";
    const qv_result *reduced = run(job), *full = run(text("%sbasis: {method: full}\ntolerance: 0.002", job));
    assert_true(number(reduced, "accuracy.met") && number(reduced, "contacts.c_25.closures") > 0);
    assert_near(number(reduced, "histories.total.peak"), number(full, "histories.total.peak"), 0.01);
    assert_near(number(reduced, "envelopes.stress.peak"), number(full, "envelopes.stress.peak"), 0.01);
}

RUN_TESTS(TEST(undamped_impacts_keep_their_energy), TEST(a_mass_settles_on_its_stop_whatever_the_output_step),
          TEST(gravity_closes_a_gap_before_the_start), TEST(fifty_gaps_that_close_at_once_act_as_one),
          TEST(a_beam_on_fifty_gaps_agrees_with_the_full_model))
