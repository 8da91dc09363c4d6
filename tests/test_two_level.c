/* The element-by-element operators against the assembled matrix. */
#include "support.h"

#include "io/job/job.h"
#include "io/job/yaml.h"
#include "linalg/aggregates.h"
#include "model/model.h"
#include "study/study.h"

#include <string.h>

static const qv_model *model_with(const char *solver)
{
    char *yaml = text("solver: %s\nmodel:\n  materials: {steel: {young: 2e11, poisson: 0.3, density: 8000}}\n"
                      "  frames: [{name: A, bays: [5, 4], bays_y: [3], storeys: [3, 3, 2], rigid_floors: true,\n"
                      "            columns: &s {shape: box, width: 0.2, depth: 0.3, wall: 0.01}, beams: *s}]\n"
                      "  elements: [{type: spring, nodes: [A_ROOF, ground], dof: uy, stiffness: 1e6}]",
                      solver);
    const qv_yaml *root = qv_yaml_parse(test_arena(), &(qv_file){"job.yaml", yaml, strlen(yaml)});
    const qv_study *study = qv_read_job(test_arena(), root, "job.yaml", false, NULL);
    assert_non_null(study);
    return study->problem.model;
}

CLAIM(the_coarse_matrix_from_the_elements_is_q_k_q)
{
    qv_arena *arena = test_arena();
    const qv_model *apart = model_with("iterative"), *whole = model_with("direct");
    const int n = whole->n_free;
    assert_true(qv_sparse_count(apart->stiffness.free) < qv_sparse_count(whole->stiffness.free));
    qv_dof_geometry *geometry = QV_NEW(arena, qv_dof_geometry, n);
    for (int i = 0; i < n; i++) {
        geometry[i].node = whole->dofs[whole->independent_row[i]].node;
        for (int m = 0; m < QV_RIGID_MOTIONS; m++)
            geometry[i].motions[m] = qv_scatter((uint64_t)i * QV_RIGID_MOTIONS + (uint64_t)m);
    }
    qv_aggregates a;
    assert_true(qv_aggregate(arena,
                             qv_pencil_create(arena, apart->stiffness.free, apart->mass.free, apart->stiffness.blocks),
                             whole->mesh->nodes.count, geometry, &a));
    assert_in_range(a.n_coarse, 12, n / 2);
    double *q = QV_NEW(arena, double, (size_t)n *a.n_coarse);
    for (int i = 0; i < n; i++)
        for (int j = a.first_column[a.of_dof[i]]; j < a.first_column[a.of_dof[i] + 1]; j++)
            q[j * n + i] = a.shapes[i][j - a.first_column[a.of_dof[i]]];
    const double *expected = qv_sparse_project(arena, whole->stiffness.free, a.n_coarse, q);
    const double *coarse =
        qv_sparse_to_dense(arena, qv_coarse_matrix(arena, &a, apart->stiffness.free, apart->stiffness.blocks));
    const double largest = qv_largest_magnitude(a.n_coarse * a.n_coarse, expected);
    for (int at = 0; at < a.n_coarse * a.n_coarse; at++)
        assert_within(coarse[at], expected[at], 1e-13 * largest);
}

RUN_TESTS(TEST(the_coarse_matrix_from_the_elements_is_q_k_q))
