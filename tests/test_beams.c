/* Typed-in models against beam theory. */
#include "support.h"

#define STEEL "  materials: {steel: {young: 2e11, poisson: 0.25, density: 8000}}\n"
#define SLENDER "{area: 0.01, iy: 1e-8, iz: 4e-8, torsion: 2e-8}"

static const char *bar(const char *end, const char *section, const char *more)
{
    return text("model:\n" STEEL "  nodes: {1: [0, 0, 0], 2: %s}\n"
                "  elements: [{type: beam, name: BAR, nodes: [1, 2], divisions: 60, section: %s}]\n%s\n",
                end, section, more);
}

/* f = (beta L)^2 sqrt(E I / (rho A)) / (2 pi L^2) */
static double euler_hertz(double beta_l, double inertia)
{
    return beta_l * beta_l * sqrt(2e11 * inertia / 80) / (2 * QV_PI * 9);
}

CLAIM(a_cantilever_has_euler_s_frequencies_in_any_direction)
{
    static const char *const ends[] = {"[3, 0, 0]", "[0, 0, 3]", "[1, -2, 2]"};
    for (int i = 0; i < QV_COUNT(ends); i++) {
        const qv_result *result = modes(bar(ends[i], SLENDER, "  fixed: [1]"), 3);
        assert_near(frequency(result, 0), euler_hertz(1.87510407, 1e-8), 1e-5);
        assert_near(frequency(result, 1), euler_hertz(1.87510407, 4e-8), 1e-5);
        assert_near(frequency(result, 2), euler_hertz(4.69409113, 1e-8), 1e-5);
    }
}

CLAIM(lumped_mass_converges_to_the_same)
{
    assert_near(frequency(modes(bar("[3, 0, 0]", SLENDER, "  fixed: [1]\n  mass: lumped"), 1), 0),
                euler_hertz(1.87510407, 1e-8), 2e-4);
}

CLAIM(a_free_round_bar_has_six_rigid_modes_and_then_pairs)
{
    const qv_result *result = modes(bar("[3, 0, 0]", "{area: 0.01, iy: 1e-8, iz: 1e-8, torsion: 2e-8}", ""), 10);
    for (int j = 0; j < 6; j++)
        assert_within(frequency(result, j), 0, 0);
    for (int j = 6; j < 10; j++)
        assert_near(frequency(result, j), euler_hertz(j < 8 ? 4.73004074 : 7.85320462, 1e-8), 1e-4);
}

/* The lower root of (rho^2 I / (kappa G)) w^4 - (rho A + rho I k^2 (1 + E / (kappa G))) w^2 + E I k^4 = 0. */
CLAIM(a_deep_simple_beam_has_timoshenko_s_frequency)
{
    const double area = 0.1 * 0.6, inertia = area * 0.36 / 12, shear = 5.0 / 6 * 8e10, k = QV_PI / 3, rho = 8000;
    const double a = rho * rho * inertia / shear, b = rho * area + rho * inertia * k * k * (1 + 2e11 / shear),
                 c = 2e11 * inertia * pow(k, 4);
    const char *job = bar("[3, 0, 0]", "{shape: rectangle, width: 0.1, depth: 0.6, shear_factor: 0.83333333}",
                          "  plane: xz\n  pinned: [1, 2]");
    assert_near(frequency(modes(job, 1), 0), sqrt((b - sqrt(b * b - 4 * a * c)) / (2 * a)) / (2 * QV_PI), 1e-4);
}

CLAIM(the_first_mode_of_a_cantilever_carries_61_percent_of_its_mass)
{
    assert_near(number(modes(bar("[3, 0, 0]", SLENDER, "  fixed: [1]"), 1), "participation.z.shares.0"), 0.6131, 2e-4);
}

CLAIM(weight_gives_the_static_moment_stress_and_reaction)
{
    const qv_result *result = run(bar("[3, 0, 0]", "{shape: rectangle, width: 0.05, depth: 0.1}",
                                      "  fixed: [1]\ngravity: [0, 0, -10]\ntime: {step: 0.1, end: 0.1}\n"
                                      "outputs:\n  envelopes: [stress, strain]\n  histories:\n"
                                      "  - {name: moment, member: BAR, quantity: moment_y}\n"
                                      "  - {name: top, member: BAR, quantity: stress, fibre: top}\n"
                                      "  - {name: lift, at: 1.uz, quantity: reaction}"));
    const double weight = 8000 * 0.005 * 3 * 10, stress = weight * 1.5 / (0.05 * 0.01 / 6);
    assert_near(number(result, "histories.moment.peak"), weight * 1.5, 1e-8);
    assert_near(number(result, "histories.top.final"), stress, 1e-8);
    assert_near(number(result, "histories.lift.final"), weight, 1e-8);
    assert_near(number(result, "envelopes.stress.peak"), stress, 1e-8);
    assert_near(number(result, "envelopes.strain.peak"), stress / 2e11, 1e-8);
    assert_int_equal(number(result, "envelopes.stress.node"), 1);
}

/* f_j = sqrt(k / m) sin((2 j - 1) pi / (4 n + 2)) / pi */
CLAIM(a_shear_building_has_the_frequencies_of_a_chain)
{
    const qv_result *result = modes(
        "model: {shear_buildings: [{name: A, storeys: {count: 300, height: 3}, floor_mass: 4, stiffness: 400}]}", 12);
    for (int j = 0; j < 12; j++)
        assert_near(frequency(result, j), 10 * sin((2 * j + 1) * QV_PI / 1202) / QV_PI, 1e-9);
}

CLAIM(twelve_equal_buildings_give_each_frequency_twelve_times)
{
    const char *job = "model:\n  shear_buildings:\n";
    for (int i = 0; i < 12; i++)
        job = text("%s  - {name: B%d, storeys: {count: 40, height: 3}, floor_mass: 4, stiffness: 400}\n", job, i);
    const qv_result *result = modes(job, 25);
    for (int j = 0; j < 25; j++)
        assert_near(frequency(result, j), 10 * sin((2 * floor(j / 12.0) + 1) * QV_PI / 162) / QV_PI, 1e-9);
}

CLAIM(a_truss_holds_a_mass_with_its_axial_stiffness)
{
    const qv_result *result = modes(
        "model:\n  plane: xy\n  nodes: {1: [0, 0], 2: [6, 0], 3: [3, 4]}\n  pinned: [1, 2]\n  elements:\n"
        "  - {type: truss, nodes: [1, 3, 2], section: {area: 1, material: {young: 500, poisson: 0, density: 0}}}\n"
        "  - {type: mass, nodes: 3, mass: 2}",
        2);
    assert_near(frequency(result, 0), 10 * 0.6 / (2 * QV_PI), 1e-12);
    assert_near(frequency(result, 1), 10 * 0.8 / (2 * QV_PI), 1e-12);
}

CLAIM(a_slow_base_acceleration_gives_the_base_shear_of_the_whole_mass)
{
    const qv_result *result =
        run("model:\n" STEEL "  plane: xz\n"
            "  frames: [{name: A, bays: [5], storeys: [3, 3], floor_mass: 1000,\n"
            "            columns: &s {shape: box, width: 0.2, depth: 0.2, wall: 0.01}, beams: *s}]\n"
            "motions: [{direction: x, acceleration: {points: [[0, 0], [5, 2]]}}]\n"
            "damping: {modal: 0.2}\ntime: {step: 0.1, end: 10}\noutputs: {histories: [{name: shear, base_shear: x}]}");
    assert_near(number(result, "histories.shear.final"), 2 * (2000 + 22 * 8000 * 0.0076), 1e-6);
}

RUN_TESTS(TEST(a_cantilever_has_euler_s_frequencies_in_any_direction), TEST(lumped_mass_converges_to_the_same),
          TEST(a_free_round_bar_has_six_rigid_modes_and_then_pairs),
          TEST(a_deep_simple_beam_has_timoshenko_s_frequency),
          TEST(the_first_mode_of_a_cantilever_carries_61_percent_of_its_mass),
          TEST(weight_gives_the_static_moment_stress_and_reaction),
          TEST(a_shear_building_has_the_frequencies_of_a_chain),
          TEST(twelve_equal_buildings_give_each_frequency_twelve_times),
          TEST(a_truss_holds_a_mass_with_its_axial_stiffness),
          TEST(a_slow_base_acceleration_gives_the_base_shear_of_the_whole_mass))
