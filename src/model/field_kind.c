#include "model/field_kind.h"

#include <math.h>
#include <strings.h>

#define TENSOR_FIELDS(stem, source)                                                                     \
    {stem, source, QV_VIEW_LARGEST}, {stem "_tension", source, QV_VIEW_TENSION},                        \
        {stem "_compression", source, QV_VIEW_COMPRESSION}, {stem "_xx", source, QV_VIEW_COMPONENT, 0}, \
        {stem "_yy", source, QV_VIEW_COMPONENT, 1}, {stem "_zz", source, QV_VIEW_COMPONENT, 2},         \
        {stem "_xy", source, QV_VIEW_COMPONENT, 3}, {stem "_yz", source, QV_VIEW_COMPONENT, 4},         \
    {                                                                                                   \
        stem "_zx", source, QV_VIEW_COMPONENT, 5                                                        \
    }

static const qv_field_kind kinds[] = {
    {"von_mises", QV_SOURCE_STRESS, QV_VIEW_VON_MISES},
    {"displacement", QV_SOURCE_DISPLACEMENT, QV_VIEW_LARGEST},
    {"displacement_x", QV_SOURCE_DISPLACEMENT, QV_VIEW_COMPONENT, 0},
    {"displacement_y", QV_SOURCE_DISPLACEMENT, QV_VIEW_COMPONENT, 1},
    {"displacement_z", QV_SOURCE_DISPLACEMENT, QV_VIEW_COMPONENT, 2},
    TENSOR_FIELDS("strain", QV_SOURCE_STRAIN),
    TENSOR_FIELDS("stress", QV_SOURCE_STRESS),
};

const qv_field_kind *qv_field_kind_find(const char *name)
{
    for (int i = 0; i < QV_COUNT(kinds); i++)
        if (strcasecmp(kinds[i].name, name) == 0)
            return &kinds[i];
    return NULL;
}

const char *qv_suggest_field(qv_arena *arena, const char *name)
{
    const char *names[QV_COUNT(kinds) + 1] = {0};
    for (int i = 0; i < QV_COUNT(kinds); i++)
        names[i] = kinds[i].name;
    return qv_suggest(arena, name, names);
}

qv_measure qv_tensor_measure(const qv_field_kind *kind)
{
    if (kind->view == QV_VIEW_COMPONENT)
        return (qv_measure){.n_largest = 1};
    if (kind->view == QV_VIEW_VON_MISES)
        return (qv_measure){.n_added = 5};
    return (qv_measure){.principal = true, .one_sided = kind->view != QV_VIEW_LARGEST};
}

/* von Mises^2 = (xx - (yy + zz) / 2)^2 + 3/4 (yy - zz)^2 + 3 (xy^2 + yz^2 + zx^2), in which the pressure cancels. */
qv_tensor_map qv_tensor_map_of(const qv_field_kind *kind, const qv_material *material)
{
    const bool is_stress = kind->source == QV_SOURCE_STRESS;
    const double sign = kind->view == QV_VIEW_COMPRESSION ? -1 : 1,
                 own = is_stress ? 2 * qv_shear_modulus(material) : 1;
    const double lambda = is_stress ? qv_lame_modulus(material) : 0, root = sqrt(3) * own;
    if (kind->view == QV_VIEW_VON_MISES)
        return (qv_tensor_map){
            {{own, -own / 2, -own / 2}, {0, root / 2, -root / 2}, {[3] = root}, {[4] = root}, {[5] = root}}};
    qv_tensor_map map = {{{0}}};
    for (int row = 0; row < qv_measure_components(qv_tensor_measure(kind)); row++)
        for (int j = 0, i = row + kind->component; j < QV_TENSOR; j++)
            map.of[row][j] = sign * ((i == j ? own : 0) + (i < 3 && j < 3 ? lambda : 0));
    return map;
}
