#include "model/member.h"

#include "linalg/vector.h"

#include <math.h>

static double over(double a, double b)
{
    return b > 0 ? a / b : 0;
}

/* sigma = N / A + My z / Iy - Mz y / Iz */
qv_force_weights qv_fibre_weights(const qv_property *property, double y, double z, bool as_strain)
{
    const qv_section *section = &property->section;
    const double factor = as_strain ? 1 / property->material.young : 1;
    return (qv_force_weights){{[QV_UX] = factor / section->area,
                               [QV_RY] = over(factor * z, section->iy),
                               [QV_RZ] = over(-factor * y, section->iz)}};
}

bool qv_member_rows(qv_arena *arena, const qv_model *model, const qv_element *element, int end, int count,
                    const qv_force_weights *weights, int first_row, qv_entries *entries)
{
    qv_section_forces forces = {0};
    int rows[QV_MEMBER_DOFS + 1];
    element->type->section_forces(model->mesh, element, end, &forces);
    qv_model_element_rows(model, element, rows);
    rows[QV_MEMBER_DOFS] = model->n_rows;
    for (int i = 0; i < count; i++)
        for (int j = 0; j <= QV_MEMBER_DOFS; j++) {
            double sum = 0;
            for (int c = 0; c < QV_N_COMPONENTS; c++)
                sum += weights[i].of[c] * (j < QV_MEMBER_DOFS ? forces.rows[c][j] : forces.offset[c]);
            if (rows[j] >= 0 && !qv_entries_add(arena, entries, first_row + i, rows[j], sum))
                return false;
        }
    return true;
}

bool qv_has_fibres(const qv_mesh *mesh)
{
    for (const qv_element *e = mesh->elements.items; e < mesh->elements.items + mesh->elements.count; e++)
        if (e->type == &qv_beam &&
            qv_element_property(mesh, e)->section.radius + qv_element_property(mesh, e)->section.fibres[0][1] == 0)
            return false;
    return true;
}

/* As few components as serve every member: corners, the two bending stresses of round sections, and torsion. */
static bool choose_measure(qv_arena *arena, const qv_mesh *mesh, const qv_field_kind *kind, qv_measure *measure,
                           int *count)
{
    *measure = (qv_measure){.n_largest = 1, .one_sided = kind->view >= QV_VIEW_TENSION};
    for (int e = 0; e < mesh->elements.count; e++) {
        const qv_element *element = &mesh->elements.items[e];
        *count += element->type->family == QV_FAMILY_MEMBER ? 2 : 0;
        if (element->type != &qv_beam)
            continue;
        const qv_property *property = qv_element_property(mesh, element);
        const qv_section *section = &property->section;
        const bool upright = mesh->plane_normal >= 0 && !property->up[0] && !property->up[1] && !property->up[2];
        if (section->radius > 0)
            measure->n_added = 2;
        else if (section->fibres[0][1] == 0)
            return qv_reject(arena, property->place,
                             "the %s of element %s needs the size of its section; give the "
                             "section a 'depth' and a 'width'",
                             kind->name, qv_mesh_element_name(arena, mesh, e));
        else if (measure->n_largest < QV_FIBRES)
            measure->n_largest = upright ? 2 : QV_FIBRES;
        measure->n_beside = kind->view == QV_VIEW_VON_MISES && mesh->plane_normal < 0;
    }
    return true;
}

static void measure_weights(const qv_property *property, qv_measure measure, bool as_strain, qv_force_weights *weights)
{
    static const int corners[QV_FIBRES] = {0, 3, 1, 2}; /* a top and a bottom one first */
    const qv_section *section = &property->section;
    for (int i = 0; i < measure.n_largest; i++)
        *weights++ =
            qv_fibre_weights(property, section->fibres[corners[i]][0], section->fibres[corners[i]][1], as_strain);
    for (int i = 0; i < measure.n_added; i++) {
        *weights = qv_fibre_weights(property, i * section->radius, (1 - i) * section->radius, as_strain);
        (weights++)->of[QV_UX] = 0;
    }
    if (measure.n_beside)
        *weights = (qv_force_weights){{[QV_RX] = sqrt(3) * over(section->torsion_arm, section->torsion)}};
}

/* The share of the fibre's own value. A component is that of the tensor of a bar under tension alone. */
static double view_factor(const qv_mesh *mesh, const qv_element *element, const qv_field_kind *kind)
{
    if (kind->view != QV_VIEW_COMPONENT)
        return kind->view == QV_VIEW_COMPRESSION ? -1 : 1;
    const int *ij = qv_tensor_axes[kind->component];
    const double nu = kind->source == QV_SOURCE_STRAIN ? qv_element_property(mesh, element)->material.poisson : 0;
    double axis[3];
    qv_element_axis(mesh, element, axis);
    return (1 + nu) * axis[ij[0]] * axis[ij[1]] - (ij[0] == ij[1] ? nu : 0);
}

bool qv_field_add_members(qv_arena *arena, const qv_model *model, const qv_field_kind *kind, qv_field *field)
{
    const qv_mesh *mesh = model->mesh;
    qv_measure measure;
    int count = 0;
    if (!choose_measure(arena, mesh, kind, &measure, &count))
        return false;
    const int m = qv_measure_components(measure);
    qv_point *points = QV_NEW(arena, qv_point, count);
    qv_entries entries = {0};
    for (int e = 0, point = 0; points && e < mesh->elements.count; e++) {
        const qv_element *element = &mesh->elements.items[e];
        if (element->type->family != QV_FAMILY_MEMBER)
            continue;
        qv_force_weights weights[QV_MOST_COMPONENTS] = {0};
        measure_weights(qv_element_property(mesh, element), measure, kind->source == QV_SOURCE_STRAIN, weights);
        for (int c = 0; c < m; c++)
            qv_scale(QV_N_COMPONENTS, view_factor(mesh, element, kind), weights[c].of);
        for (int end = 0; end < 2; end++, point++) {
            points[point] = (qv_point){.node = qv_element_nodes(mesh, element)[end], .element = e};
            if (!qv_member_rows(arena, model, element, end, m, weights, point * m, &entries))
                return false;
        }
    }
    const qv_sparse *rows = qv_sparse_from_entries(arena, count * m, model->n_rows + 1, &entries);
    qv_release(entries.items);
    return points && qv_field_add_rows(arena, field, measure, points, rows);
}
