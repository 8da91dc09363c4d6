/* The keys `frames` and `shear_buildings`, which write the nodes, elements and sets of a regular building. */
#include "base/numeric.h"
#include "io/job/builder.h"
#include "model/constraint.h"

#define MOST_SPANS 1000

typedef struct {
    const qv_builder *builder;
    const qv_yaml *map;
    const char *name;
    int along, across, up; /* axes */
    double origin[3];
    qv_doubles levels; /* heights of the base and the floors */
} building;

/* Lines at 0 and after each span: of a list of lengths, or of {count: 10, height: 3}. */
static bool read_lines(qv_arena *arena, const qv_yaml *node, const char *size_key, qv_doubles *lines)
{
    const bool counted = node && node->kind == QV_YAML_MAP;
    if (!QV_PUSH(arena, *lines, 0) || (counted && !qv_is_map_of(arena, node, QV_KEYS("count", size_key))))
        return false;
    if (node && !counted && (node->kind != QV_YAML_LIST || qv_count(node) == 0 || qv_count(node) > MOST_SPANS))
        return qv_reject(arena, node->place, "'%s' must be a list of up to %d lengths, or {count: ..., %s: ...}",
                         node->key, MOST_SPANS, size_key);
    const int count = counted ? qv_integer(arena, qv_need(arena, node, "count"), 1, MOST_SPANS, 0) : qv_count(node);
    const qv_yaml *sizes = counted ? qv_need(arena, node, size_key) : node;
    for (int i = 0; i < count; i++)
        if (!QV_PUSH(arena, *lines, lines->items[i] + qv_number(arena, qv_item_or_last(sizes, i), QV_POSITIVE, 1)))
            return false;
    return !qv_failed(arena);
}

static bool start_building(const qv_builder *builder, const qv_yaml *map, building *b)
{
    qv_arena *arena = builder->arena;
    const int normal = builder->mesh->plane_normal;
    *b = (building){builder,
                    map,
                    qv_text(arena, qv_need(arena, map, "name"), ""),
                    .along = normal == 0,
                    .across = 1,
                    .up = qv_vertical_axis(builder->mesh)};
    if (!qv_read_point(builder->mesh, qv_get(map, "origin"), b->origin) ||
        !read_lines(arena, qv_need(arena, map, "storeys"), "height", &b->levels))
        return false;
    const char *base = qv_format(arena, "%s_BASE", b->name);
    return base &&
           (!qv_sets_find(&builder->mesh->node_sets, qv_mesh_scoped_name(builder->mesh, builder->scope, base)) ||
            qv_reject(arena, map->place, "there is a building '%s' already; choose another name", b->name));
}

/* One value for all storeys, or a list from the ground up whose last value goes on. */
static const qv_yaml *of_storey(const building *b, const char *key, int floor, bool needed)
{
    qv_arena *arena = b->builder->arena;
    const qv_yaml *list = needed ? qv_need(arena, b->map, key) : qv_get(b->map, key);
    if (list && (qv_count(list) == 0 || qv_count(list) >= b->levels.count))
        qv_reject(arena, list->place, "'%s' has %d values for %d storeys; give one for each at most", key,
                  qv_count(list), b->levels.count - 1);
    return qv_item_or_last(list, floor - 1);
}

static int add_joint(const building *b, int floor, double along, double across)
{
    qv_arena *arena = b->builder->arena;
    double x[3] = {b->origin[0], b->origin[1], b->origin[2]};
    x[b->along] += along;
    x[b->across] += across;
    x[b->up] += b->levels.items[floor];
    const int node = qv_mesh_add_next_node(b->builder->mesh, b->builder->scope, x);
    qv_build_node_set(b->builder, qv_format(arena, "%s_F%d", b->name, floor), node);
    if (floor == 0 || floor == b->levels.count - 1)
        qv_build_node_set(b->builder, qv_format(arena, "%s_%s", b->name, floor ? "ROOF" : "BASE"), node);
    return qv_failed(arena) ? -1 : node;
}

typedef struct {
    building b;
    qv_doubles x, y;
    int divisions;
    int *joints; /* of the floor below, then of this one */
} frame;

static const char *grid_name(const frame *f, const char *kind, int floor, int i, int j)
{
    qv_arena *arena = f->b.builder->arena;
    return f->y.count > 1 ? qv_format(arena, "%s%s_F%d_X%d_Y%d", f->b.name, kind, floor, i + 1, j + 1)
                          : qv_format(arena, "%s%s_F%d_X%d", f->b.name, kind, floor, i + 1);
}

static int member_property(const frame *f, const char *key, int floor, double added_mass)
{
    qv_property property;
    if (!qv_build_section(f->b.builder, of_storey(&f->b, key, floor, true), &qv_beam, &property))
        return -1;
    property.added_mass = added_mass;
    return qv_mesh_add_property(f->b.builder->mesh, &property);
}

/* A floor's mass is spread along its beams. */
static bool add_storey(const frame *f, int floor)
{
    const qv_builder *builder = f->b.builder;
    const int nx = f->x.count, ny = f->y.count;
    const int *below = f->joints + (size_t)((floor - 1) % 2) * nx * ny,
              *here = f->joints + (size_t)(floor % 2) * nx * ny;
    const double length = f->x.items[nx - 1] * ny + f->y.items[ny - 1] * nx;
    const double mass = qv_number(builder->arena, of_storey(&f->b, "floor_mass", floor, false), QV_NOT_NEGATIVE, 0);
    qv_member_plan column = {&qv_beam, member_property(f, "columns", floor, 0), f->divisions, NULL};
    qv_member_plan beam = {&qv_beam, member_property(f, "beams", floor, mass / length), f->divisions, NULL};
    for (int at = 0; at < nx * ny && !qv_failed(builder->arena); at++) {
        const int i = at % nx, j = at / nx;
        column.name = grid_name(f, "_COLUMN", floor, i, j);
        qv_build_member(builder, column, below[at], here[at]);
        beam.name = grid_name(f, "_BEAM", floor, i, j);
        if (i + 1 < nx)
            qv_build_member(builder, beam, here[at], here[at + 1]);
        beam.name = grid_name(f, "_CROSSBEAM", floor, i, j);
        if (j + 1 < ny)
            qv_build_member(builder, beam, here[at], here[at + nx]);
    }
    return !qv_failed(builder->arena);
}

bool qv_build_frame(const qv_builder *builder, const qv_yaml *map)
{
    static const unsigned supports[] = {QV_ALL_COMPONENTS, QV_TRANSLATIONS, 0};
    qv_arena *arena = builder->arena;
    frame f = {0};
    if (!qv_is_map_of(arena, map,
                      QV_KEYS("name", "origin", "bays", "bays_y", "storeys", "columns", "beams", "floor_mass",
                              "divisions", "base", "rigid_floors")) ||
        !start_building(builder, map, &f.b) || !read_lines(arena, qv_need(arena, map, "bays"), "width", &f.x) ||
        !read_lines(arena, qv_get(map, "bays_y"), "width", &f.y))
        return false;
    const int per_floor = f.x.count * f.y.count;
    const unsigned fixed = supports[qv_choice(arena, qv_get(map, "base"), QV_KEYS("fixed", "pinned", "free"), 0)];
    f.divisions = qv_integer(arena, qv_get(map, "divisions"), 1, MOST_SPANS, 4);
    if (f.y.count > 1 && builder->mesh->plane_normal >= 0)
        return qv_reject(arena, map->place, "a planar model cannot have 'bays_y'; remove it, or remove 'plane'");
    const double per_storey = 3.0 * per_floor - f.x.count - f.y.count; /* columns, beams and crossbeams */
    if (!qv_build_may_add(builder, per_storey * (f.b.levels.count - 1) * f.divisions, map->place))
        return false;
    f.joints = QV_NEW(arena, int, 2 * per_floor);
    for (int floor = 0; floor < f.b.levels.count && !qv_failed(arena); floor++) {
        for (int at = 0; at < per_floor; at++) {
            const int i = at % f.x.count, j = at / f.x.count, node = add_joint(&f.b, floor, f.x.items[i], f.y.items[j]);
            if (!qv_build_node_set(builder, grid_name(&f, "", floor, i, j), node))
                return false;
            builder->mesh->nodes.items[node].fixed = floor == 0 ? fixed : 0;
            f.joints[floor % 2 * per_floor + at] = node;
        }
        if (floor > 0)
            add_storey(&f, floor);
        const int *joints = f.joints + floor % 2 * per_floor;
        for (int at = 1; floor > 0 && at < per_floor && qv_flag(arena, qv_get(map, "rigid_floors"), false); at++)
            qv_mesh_add_rigid_link(builder->mesh, joints[0], joints[at], QV_ALL_COMPONENTS, f.b.up, map->place);
    }
    return !qv_failed(arena);
}

static bool add_link(const building *b, const qv_element_type *type, int floor, int below, int node)
{
    qv_arena *arena = b->builder->arena;
    const qv_yaml *value = of_storey(b, type->viscous ? "damping" : "stiffness", floor, !type->viscous);
    const qv_property property = {.place = b->map->place,
                                  .value = qv_number(arena, value, QV_NOT_NEGATIVE, 0),
                                  .components = {b->along, b->along}};
    const qv_member_plan plan = {type, qv_mesh_add_property(b->builder->mesh, &property), 1,
                                 qv_format(arena, "%s_%s_F%d", b->name, type->viscous ? "DAMPER" : "STOREY", floor)};
    return !qv_failed(arena) && (!value || qv_build_member(b->builder, plan, below, node));
}

bool qv_build_shear_building(const qv_builder *builder, const qv_yaml *map)
{
    qv_arena *arena = builder->arena;
    building b;
    if (!qv_is_map_of(arena, map, QV_KEYS("name", "origin", "storeys", "floor_mass", "stiffness", "damping")) ||
        !start_building(builder, map, &b) || !qv_build_may_add(builder, 3 * b.levels.count, map->place))
        return false;
    int below = add_joint(&b, 0, 0, 0);
    if (below < 0)
        return false;
    builder->mesh->nodes.items[below].fixed = QV_ALL_COMPONENTS;
    for (int floor = 1; floor < b.levels.count; floor++) {
        const int node = add_joint(&b, floor, 0, 0);
        const qv_property mass = {.place = map->place,
                                  .value =
                                      qv_number(arena, of_storey(&b, "floor_mass", floor, true), QV_NOT_NEGATIVE, 0)};
        if (!add_link(&b, &qv_spring, floor, below, node) || !add_link(&b, &qv_dashpot, floor, below, node) ||
            !qv_build_point_mass(builder, &mass, node))
            return false;
        below = node;
    }
    return true;
}
