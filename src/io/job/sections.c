/* The keys `materials` and `sections`. */
#include "io/job/builder.h"

#include <math.h>

#define MOST_SHAPES 16
#define COMMON_KEYS "material", "elements", "type"

/* A value is a map of its own, or the name of one in a table. */
static const qv_yaml *look_up(qv_arena *arena, const qv_yaml *reference, const qv_yaml *table, const char *table_name)
{
    if (!reference || reference->kind == QV_YAML_MAP)
        return reference;
    const char *name = qv_text(arena, reference, NULL);
    const qv_yaml *entry = name ? qv_get(table, name) : NULL;
    if (entry || !name)
        return entry;
    const char **names = QV_NEW(arena, const char *, qv_entry_count(table) + 1);
    for (int i = 0; names && i < qv_entry_count(table); i++)
        names[i] = table->children.items[i].key;
    qv_reject(arena, reference->place, "'%s' is not among the %s; %s", name, table_name,
              names && names[0] ? qv_suggest(arena, name, names) : "define it there");
    return NULL;
}

bool qv_build_material(qv_arena *arena, const qv_yaml *map, qv_material *material)
{
    if (!map || !qv_is_map_of(arena, map, QV_KEYS("young", "poisson", "density")))
        return false;
    const qv_yaml *poisson = qv_get(map, "poisson");
    *material =
        (qv_material){qv_number(arena, qv_get(map, "young"), QV_POSITIVE, NAN), qv_number(arena, poisson, QV_ANY, NAN),
                      qv_number(arena, qv_get(map, "density"), QV_NOT_NEGATIVE, NAN)};
    if (material->poisson <= -1 || material->poisson >= 0.5)
        return qv_reject(arena, poisson->place, "Poisson's ratio must lie between -1 and 0.5, not at %g",
                         material->poisson);
    return !qv_failed(arena);
}

static bool read_shape(qv_arena *arena, const qv_yaml *map, qv_property *property)
{
    const char *names[MOST_SHAPES] = {0};
    for (int i = 0; qv_section_shape_at(i); i++)
        names[i] = qv_section_shape_at(i)->name;
    const qv_section_shape *shape = qv_section_shape_at(qv_choice(arena, qv_get(map, "shape"), names, 0));
    const char *const *size_keys = shape->sizes;
    if (!qv_is_map_of(arena, map,
                      QV_KEYS(COMMON_KEYS, "up", "shape", "shear_factor", size_keys[0], size_keys[1], size_keys[2],
                              size_keys[3])))
        return false;
    double sizes[QV_SECTION_SIZES];
    for (int i = 0; size_keys[i]; i++)
        sizes[i] = qv_number(arena, qv_need(arena, map, size_keys[i]), QV_POSITIVE, 1);
    const char *defect = shape->compute(sizes, property->material.poisson, &property->section);
    return !defect || qv_reject(arena, map->place, "%s; check its sizes", defect);
}

/* A beam needs only what acts in the model's plane. Its depth lies in that plane, so that is iy. */
static bool read_general(const qv_builder *builder, const qv_yaml *map, bool for_beam, qv_section *section)
{
    qv_arena *arena = builder->arena;
    if (!qv_is_map_of(arena, map,
                      QV_KEYS(COMMON_KEYS, "up", "shape", "shear_factor", "area", "iy", "iz", "torsion", "shear_y",
                              "shear_z", "width", "depth")))
        return false;
    const bool spatial = for_beam && builder->mesh->plane_normal < 0;
    section->area = qv_number(arena, qv_need(arena, map, "area"), QV_POSITIVE, 1);
    section->iy = qv_number(arena, for_beam ? qv_need(arena, map, "iy") : qv_get(map, "iy"), QV_POSITIVE, 0);
    section->iz = qv_number(arena, spatial ? qv_need(arena, map, "iz") : qv_get(map, "iz"), QV_POSITIVE, 0);
    section->torsion =
        qv_number(arena, spatial ? qv_need(arena, map, "torsion") : qv_get(map, "torsion"), QV_POSITIVE, 0);
    section->shear_y = qv_number(arena, qv_get(map, "shear_y"), QV_NOT_NEGATIVE, 0);
    section->shear_z = qv_number(arena, qv_get(map, "shear_z"), QV_NOT_NEGATIVE, 0);
    const double depth = qv_number(arena, qv_get(map, "depth"), QV_POSITIVE, 0);
    const double width =
        qv_number(arena, spatial && depth > 0 ? qv_need(arena, map, "width") : qv_get(map, "width"), QV_POSITIVE, 0);
    qv_section_outline(section, width, depth);
    section->torsion_arm = (width > depth ? width : depth) / 2;
    return true;
}

static bool find_material(const qv_builder *builder, const qv_yaml *map, qv_property *property)
{
    qv_arena *arena = builder->arena;
    const qv_yaml *name = qv_get(map, "material");
    if (builder->outer &&
        (name ? name->text && !qv_materials_find(builder->materials, name->text) : builder->materials->count == 0))
        builder = builder->outer;
    const qv_yaml *given = builder->materials->count == 1 ? qv_get(map, "material") : qv_need(arena, map, "material");
    qv_named_material own = {"", map->place}, *found = given ? &own : builder->materials->items;
    if (given && given->kind == QV_YAML_MAP)
        qv_build_material(arena, given, &own.material);
    else if (given && !(found = qv_materials_find(builder->materials, qv_text(arena, given, "")))) {
        const char **names = QV_NEW(arena, const char *, builder->materials->count + 1);
        for (int i = 0; names && i < builder->materials->count; i++)
            names[i] = builder->materials->items[i].name;
        return names && qv_reject(arena, given->place, "'%s' is not among the materials; %s", given->text,
                                  qv_suggest(arena, given->text ? given->text : "", names));
    }
    if (qv_failed(arena))
        return false;
    const qv_material *m = &found->material;
    found->used = true;
    property->material = *m;
    return !isnan(m->young + m->poisson + m->density) ||
           qv_reject(arena, found->place, "this material needs a value for '%s'; add one",
                     isnan(m->young)     ? "young"
                     : isnan(m->poisson) ? "poisson"
                                         : "density");
}

qv_family qv_section_family(const qv_yaml *map)
{
    if (qv_get(map, "thickness"))
        return QV_FAMILY_SHELL;
    return qv_get(map, "elements") && !qv_get(map, "shape") && !qv_get(map, "area") ? QV_FAMILY_SOLID
                                                                                    : QV_FAMILY_MEMBER;
}

static bool read_continuum(qv_arena *arena, const qv_yaml *map, qv_property *property)
{
    property->thickness = qv_number(arena, qv_get(map, "thickness"), QV_POSITIVE, 0);
    property->offset = qv_number(arena, qv_get(map, "offset"), QV_ANY, 0);
    property->added_mass = qv_number(arena, qv_get(map, "added_mass"), QV_NOT_NEGATIVE, 0);
    return qv_is_map_of(arena, map,
                        property->thickness > 0 ? QV_KEYS(COMMON_KEYS, "thickness", "offset", "added_mass")
                                                : QV_KEYS(COMMON_KEYS, "thickness", "shape", "area"));
}

bool qv_build_section(const qv_builder *builder, const qv_yaml *reference, const qv_element_type *type,
                      qv_property *property)
{
    qv_arena *arena = builder->arena;
    if (builder->outer && reference && reference->text && !qv_get(builder->sections, reference->text))
        builder = builder->outer;
    const qv_yaml *map = look_up(arena, reference, builder->sections, "sections");
    if (!map || !qv_is_map_of(arena, map, NULL))
        return false;
    *property = (qv_property){.place = reference->place};
    if (qv_section_family(map) != QV_FAMILY_MEMBER && (!type || type->family != QV_FAMILY_MEMBER))
        return find_material(builder, map, property) && read_continuum(arena, map, property);
    if (!find_material(builder, map, property) ||
        !(qv_get(map, "shape") ? read_shape(arena, map, property)
                               : read_general(builder, map, type == &qv_beam, &property->section)))
        return false;
    if (qv_get(map, "shear_factor"))
        property->section.shear_y = property->section.shear_z =
            property->section.area * qv_number(arena, qv_get(map, "shear_factor"), QV_NOT_NEGATIVE, 0);
    return !qv_failed(arena);
}
