/* Restitution, friction, curves and the dissipative integrators against closed forms. */
#include "support.h"

#include "base/numeric.h"

#define BLOCK "model: {dofs: [ux, uz], nodes: {1: [0, 0, 0]}, elements: [{type: mass, nodes: 1, mass: 2}]}\n"
#define WATCH_X "outputs: {histories: [{name: u, at: 1.ux}, {name: v, at: 1.ux, quantity: velocity}]}\n"

CLAIM(a_mass_rebounds_with_its_coefficient_of_restitution)
{
    static const double coefficients[] = {0.05, 0.3, 0.65, 0.95, 1};
    for (int i = 0; i < QV_COUNT(coefficients); i++) {
        const qv_result *result = run(text(
            BLOCK WATCH_X "initial: {velocity: {1.ux: 3}}\ntime: {step: 0.01, end: 0.1}\ntolerance: 1e-4\n"
                          "contacts: [{type: gap, between: [1.ux, ground], gap: 0.1, stiffness: 1e7, restitution: %g}]",
            coefficients[i]));
        assert_near(number(result, "histories.v.final"), -3 * coefficients[i], 1e-3);
    }
}

/* Momentum is kept, and the relative speed is e times what it was. */
CLAIM(two_masses_part_with_their_coefficient_of_restitution)
{
    const qv_result *result =
        run("model: {dofs: ux, nodes: {1: [0, 0, 0], 2: [1, 0, 0]},\n"
            "        elements: [{type: mass, nodes: 1, mass: 2}, {type: mass, nodes: 2, mass: 6}]}\n" WATCH_X
            "initial: {velocity: {1.ux: 4}}\ntime: {step: 0.01, end: 0.1}\ntolerance: 1e-4\n"
            "contacts: [{type: gap, between: [1.ux, 2.ux], gap: 0.1, stiffness: 1e7, restitution: 0.6}]");
    assert_near(number(result, "histories.v.final"), 4 * (2 - 0.6 * 6) / 8, 1e-3);
}

/* The bounces crowd together without end, at t = sqrt(2 h / g) (1 + e) / (1 - e). */
CLAIM(chatter_ends_with_the_mass_at_rest)
{
    const qv_result *result = run(
        BLOCK WATCH_X
        "forces: [{at: 1.ux, signal: {constant: 20}}]\ntime: {step: 0.05, end: 2}\n"
        "contacts: [{name: floor, type: gap, between: [1.ux, ground], gap: 0.05, stiffness: 1e9, restitution: 0.8}]");
    assert_within(number(result, "histories.u.final"), 0.05 + 20 / 1e9, 1e-8);
    assert_true(number(result, "contacts.floor.closures") > 20);
}

/* Each half cycle takes 2 F / k from the swing, and it stops once that is within F / k. */
CLAIM(coulomb_friction_shrinks_the_swing_linearly)
{
    const qv_result *result =
        run("model: {dofs: ux, nodes: {1: [0, 0, 0]}, elements: [{type: mass, nodes: 1, mass: 1},\n"
            "        {type: spring, nodes: [1, ground], dof: ux, stiffness: 100}]}\n" WATCH_X
            "initial: {displacement: {1.ux: 0.105}}\ntime: {step: 0.01, end: 3}\ntolerance: 1e-3\n"
            "contacts: [{name: pad, type: friction, between: [1.ux, ground], stiffness: 1e7, slip_force: 1}]");
    assert_near(number(result, "histories.u.min"), -0.085, 1e-3);
    assert_within(number(result, "histories.u.final"), -0.005, 2e-5);
    assert_near(number(result, "contacts.pad.peak_force"), 1, 1e-9);
}

#define ON_A_FLOOR                                                                                                    \
    BLOCK WATCH_X                                                                                                     \
        "gravity: [0, 0, -10]\ntime: {step: 0.01, end: 1}\ntolerance: 1e-3\ncontacts:\n"                              \
        "- {name: floor, type: gap, between: [1.uz, ground], side: negative, gap: 0, stiffness: 1e7, restitution: "   \
        "0.1}\n"                                                                                                      \
        "- {name: grip, type: friction, between: [1.ux, ground], stiffness: 1e8, coefficient: 0.25, normal: floor}\n" \
        "initial: {velocity: {1.ux: 2}}\n"

/* v^2 / (2 mu g) */
CLAIM(a_block_slides_as_far_as_its_weight_allows)
{
    const qv_result *result = run(ON_A_FLOOR);
    assert_near(number(result, "histories.u.final"), 4 / (2 * 0.25 * 10), 1e-3);
    assert_near(number(result, "contacts.grip.peak_force"), 0.25 * 20, 1e-6);
    result = run(ON_A_FLOOR "forces: [{at: 1.uz, signal: {constant: -20}}]");
    assert_near(number(result, "histories.u.final"), 4 / (2 * 0.25 * 20), 3e-3);
}

CLAIM(a_block_that_lifts_off_has_no_friction)
{
    const qv_result *result = run(ON_A_FLOOR "forces: [{at: 1.uz, signal: {constant: 40}}]");
    assert_near(number(result, "histories.v.final"), 2, 1e-3);
}

/* The area under the curve up to the peak is the kinetic energy: 0.5 + 2.5 + 6 = 9. */
CLAIM(a_curve_stores_the_kinetic_energy_and_gives_it_back)
{
    const qv_result *result =
        run(BLOCK WATCH_X "initial: {velocity: {1.ux: 3}}\ntime: {step: 0.01, end: 1}\ntolerance: 1e-4\n"
                          "contacts: [{name: c, type: multilinear, between: [1.ux, ground], side: both, points: [[0.1, "
                          "10], [0.2, 40], [0.25, 60]]}]");
    assert_near(number(result, "histories.u.max"), 0.3, 2e-4);
    assert_near(number(result, "histories.u.min"), -0.3, 2e-4);
    assert_near(number(result, "contacts.c.peak_force"), 80, 5e-4);
}

/* The stop and the spring before it act in series, so the peak force is v sqrt(m k1 k2 / (k1 + k2)). */
CLAIM(a_massless_dof_strikes_through_its_spring)
{
    const qv_result *result =
        run("model: {dofs: ux, nodes: {1: [0, 0, 0], 2: [1, 0, 0]}, elements: [{type: mass, nodes: 1, mass: 2},\n"
            "        {type: spring, nodes: [1, 2], dof: ux, stiffness: 3e4}]}\n" WATCH_X
            "initial: {velocity: {1.ux: 1}}\ntime: {step: 0.01, end: 0.2}\ntolerance: 1e-4\n"
            "contacts: [{name: c, type: gap, between: [2.ux, ground], gap: 0.01, stiffness: 6e4}]");
    assert_near(number(result, "contacts.c.peak_force"), sqrt(2 * 2e4), 1e-3);
    assert_near(number(result, "histories.v.final"), -1, 1e-3);
}

/* The part of the velocity along the wall is kept, and the other is mirrored. */
CLAIM(a_slanted_wall_turns_the_mass_aside)
{
    const qv_result *result = run(
        BLOCK WATCH_X "initial: {velocity: {1.ux: 1}}\ntime: {step: 0.01, end: 0.3}\ntolerance: 1e-4\n"
                      "contacts: [{type: gap, between: [1, ground], direction: [3, 0, 4], gap: 0.06, stiffness: 1e7}]");
    assert_near(number(result, "histories.v.final"), 1 - 2 * 0.6 * 0.6, 1e-3);
}

#define OSCILLATOR                                                                           \
    "model: {dofs: ux, nodes: {1: [0, 0, 0]}, elements: [{type: mass, nodes: 1, mass: 1},\n" \
    "  {type: spring, nodes: [1, ground], dof: ux, stiffness: %g}]}\n" WATCH_X "initial: {displacement: {1.ux: 1}}\n"
static const char *const dissipative[] = {"method: hht, alpha: -0.25", "method: generalized-alpha, rho: 0.6"};

CLAIM(the_alpha_methods_are_of_second_order)
{
    for (int i = 0; i < QV_COUNT(dissipative); i++) {
        double errors[2];
        for (int k = 0; k < 2; k++)
            errors[k] =
                cos(2.0) - number(run(text(OSCILLATOR "time: {step: 0.02, end: 2}\nintegrator: {%s, substeps: %d}", 1.0,
                                           dissipative[i], 1 + k)),
                                  "histories.u.final");
        assert_near(errors[0] / errors[1], 4, 0.03);
    }
}

/* Both have a spectral radius of 0.6 at infinite frequency: (1 + alpha) / (1 - alpha) for HHT. Its root is multiple, so
 * the decay is a polynomial times a power. */
CLAIM(the_alpha_methods_damp_what_the_step_cannot_follow)
{
    for (int i = 0; i < QV_COUNT(dissipative); i++) {
        size_t count;
        const double *u = history(
            run(text(OSCILLATOR "time: {step: 1, end: 100}\nintegrator: {%s, substeps: 1}", 1e10, dissipative[i])), "u",
            &count);
        assert_near(u[100] / u[99], -0.6, 0.03);
    }
}

RUN_TESTS(TEST(a_mass_rebounds_with_its_coefficient_of_restitution),
          TEST(two_masses_part_with_their_coefficient_of_restitution), TEST(chatter_ends_with_the_mass_at_rest),
          TEST(coulomb_friction_shrinks_the_swing_linearly), TEST(a_block_slides_as_far_as_its_weight_allows),
          TEST(a_block_that_lifts_off_has_no_friction), TEST(a_curve_stores_the_kinetic_energy_and_gives_it_back),
          TEST(a_massless_dof_strikes_through_its_spring), TEST(a_slanted_wall_turns_the_mass_aside),
          TEST(the_alpha_methods_are_of_second_order), TEST(the_alpha_methods_damp_what_the_step_cannot_follow))
