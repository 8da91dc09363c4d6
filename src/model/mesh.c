#include "model/mesh.h"

#include "model/element.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *const qv_component_names[] = {"ux", "uy", "uz", "rx", "ry", "rz", NULL};
const char *const qv_axis_names[] = {"x", "y", "z", NULL};

qv_mesh *qv_mesh_create(qv_arena *arena, qv_place place)
{
    qv_mesh *mesh = QV_NEW(arena, qv_mesh, 1);
    if (mesh)
        *mesh = (qv_mesh){
            .arena = arena, .place = place, .ground = -1, .components = QV_ALL_COMPONENTS, .plane_normal = -1};
    return mesh;
}

static bool is_usable_id(long long id)
{
    return id >= -QV_LARGEST_ID && id <= QV_LARGEST_ID;
}

static int64_t key(int scope, long long id)
{
    return scope * (2 * QV_LARGEST_ID + 1) + id;
}

int qv_mesh_find_node(const qv_mesh *mesh, int scope, long long id)
{
    return is_usable_id(id) ? qv_index_find_number(&mesh->node_index, key(scope, id)) : -1;
}

int qv_mesh_find_element(const qv_mesh *mesh, int scope, long long id)
{
    return is_usable_id(id) ? qv_index_find_number(&mesh->element_index, key(scope, id)) : -1;
}

int qv_mesh_find_scope(const qv_mesh *mesh, const char *name)
{
    for (int i = 0; i < mesh->scopes.count; i++)
        if (strcasecmp(mesh->scopes.items[i], name) == 0)
            return i + 1;
    return -1;
}

int qv_mesh_add_scope(qv_mesh *mesh, int parent, const char *name, qv_place place)
{
    const char *whole = qv_format(mesh->arena, "%s", qv_mesh_scoped_name(mesh, parent, name));
    if (whole && (qv_mesh_find_scope(mesh, whole) >= 0 || !*name || strpbrk(name, "/,\"")))
        qv_reject(mesh->arena, place, "the name '%s' is taken, or has a slash, a comma or a quote; choose another",
                  name);
    const bool ok = !qv_failed(mesh->arena) && QV_PUSH(mesh->arena, mesh->scopes, whole) &&
                    QV_PUSH(mesh->arena, mesh->scope_parents, parent);
    return ok ? mesh->scopes.count : -1;
}

int qv_mesh_lone_part(const qv_mesh *mesh, int scope)
{
    int part = -1, count = 0;
    for (int i = 0; i < mesh->scopes.count; i++)
        if (mesh->scope_parents.items[i] == scope) {
            part = i + 1;
            count++;
        }
    return count == 1 ? part : -1;
}

const char *qv_mesh_enter_scope(const qv_mesh *mesh, const char *text, int *scope)
{
    for (int i = 0; i < mesh->scopes.count && strpbrk(text, "/."); i++) { /* a part comes after the one that holds it */
        const int parent = mesh->scope_parents.items[i];
        const char *name = mesh->scopes.items[i] + (parent > 0 ? strlen(mesh->scopes.items[parent - 1]) + 1 : 0);
        const size_t length = strlen(name);
        if (parent == *scope && strncasecmp(text, name, length) == 0 && (text[length] == '/' || text[length] == '.')) {
            *scope = i + 1;
            text += length + 1;
        }
    }
    return text;
}

bool qv_mesh_is_within(const qv_mesh *mesh, int scope, int outer)
{
    while (scope > outer)
        scope = mesh->scope_parents.items[scope - 1];
    return scope == outer;
}

static bool register_id(qv_mesh *mesh, qv_index *index, const char *kind, int scope, long long id, int value,
                        qv_place place)
{
    if (!is_usable_id(id))
        return qv_reject(mesh->arena, place, "%s number %lld has more than 12 digits; renumber it", kind, id);
    if (qv_index_find_number(index, key(scope, id)) >= 0)
        return qv_reject(mesh->arena, place, "%s %lld is defined twice; give each its own number", kind, id);
    return qv_index_put_number(mesh->arena, index, key(scope, id), value);
}

int qv_mesh_add_node(qv_mesh *mesh, qv_node node, qv_place place)
{
    if (!register_id(mesh, &mesh->node_index, "node", node.scope, node.id, mesh->nodes.count, place) ||
        !QV_PUSH(mesh->arena, mesh->nodes, node))
        return -1;
    if (node.id > mesh->last_node_id)
        mesh->last_node_id = node.id;
    return mesh->nodes.count - 1;
}

int qv_mesh_add_next_node(qv_mesh *mesh, int scope, const double x[3])
{
    const qv_node node = {.id = mesh->last_node_id + 1, .scope = scope, .x = {x[0], x[1], x[2]}};
    return qv_mesh_add_node(mesh, node, mesh->place);
}

int qv_mesh_ground(qv_mesh *mesh)
{
    const qv_node ground = {.kind = QV_NODE_GROUND, .fixed = QV_ALL_COMPONENTS};
    if (mesh->ground < 0 && QV_PUSH(mesh->arena, mesh->nodes, ground))
        mesh->ground = mesh->nodes.count - 1;
    return mesh->ground;
}

int qv_mesh_add_property(qv_mesh *mesh, const qv_property *property)
{
    return QV_PUSH(mesh->arena, mesh->properties, *property) ? mesh->properties.count - 1 : -1;
}

int qv_mesh_add_element(qv_mesh *mesh, qv_element element, const int *nodes, qv_place place)
{
    if (element.id == 0)
        element.id = mesh->last_element_id + 1;
    element.first = mesh->connectivity.count;
    for (int i = 0; i < element.type->n_nodes; i++) {
        const int node = nodes[i]; /* which may lie where it is put */
        if (!QV_PUSH(mesh->arena, mesh->connectivity, node))
            return -1;
    }
    if (!register_id(mesh, &mesh->element_index, "element", element.scope, element.id, mesh->elements.count, place) ||
        !QV_PUSH(mesh->arena, mesh->elements, element))
        return -1;
    if (element.id > mesh->last_element_id)
        mesh->last_element_id = element.id;
    return mesh->elements.count - 1;
}

bool qv_mesh_nodes_of(qv_arena *arena, const qv_mesh *mesh, const qv_ints *elements, qv_ints *nodes)
{
    for (int i = 0; i < elements->count; i++) {
        const qv_element *element = &mesh->elements.items[elements->items[i]];
        for (int a = 0; a < element->type->n_nodes; a++)
            if (qv_element_nodes(mesh, element)[a] != mesh->ground &&
                !QV_PUSH(arena, *nodes, qv_element_nodes(mesh, element)[a]))
                return false;
    }
    return qv_drop_repeats(arena, nodes);
}

bool qv_mesh_drop_elements(qv_mesh *mesh, const bool *dropped)
{
    const int count = mesh->elements.count;
    int *new_index = QV_NEW(mesh->arena, int, count);
    if (!new_index)
        return false;
    qv_release(mesh->element_index.slots);
    mesh->element_index = (qv_index){0};
    mesh->elements.count = mesh->connectivity.count = 0;
    for (int e = 0; e < count; e++) {
        const qv_element element = mesh->elements.items[e];
        new_index[e] =
            dropped[e] ? -1 : qv_mesh_add_element(mesh, element, qv_element_nodes(mesh, &element), mesh->place);
    }
    for (qv_set *set = mesh->element_sets.list.items;
         set < mesh->element_sets.list.items + mesh->element_sets.list.count; set++) {
        int kept = 0;
        for (int i = 0; i < set->members.count; i++)
            if (new_index[set->members.items[i]] >= 0)
                set->members.items[kept++] = new_index[set->members.items[i]];
        set->members.count = kept;
    }
    qv_release(new_index);
    return !qv_failed(mesh->arena);
}

static const char *or_blank(const char *text)
{
    return text ? text : "";
}

const char *qv_mesh_scoped_name(const qv_mesh *mesh, int scope, const char *name)
{
    return scope > 0 ? or_blank(qv_format(mesh->arena, "%s/%s", mesh->scopes.items[scope - 1], name)) : name;
}

static const char *numbered_name(qv_arena *arena, const qv_mesh *mesh, int scope, long long id)
{
    return or_blank(scope > 0 ? qv_format(arena, "%s/%lld", mesh->scopes.items[scope - 1], id)
                              : qv_format(arena, "%lld", id));
}

const char *qv_mesh_node_name(qv_arena *arena, const qv_mesh *mesh, int node)
{
    const qv_node *named = &mesh->nodes.items[node];
    return named->kind == QV_NODE_GROUND ? "ground" : numbered_name(arena, mesh, named->scope, named->id);
}

const char *qv_mesh_element_name(qv_arena *arena, const qv_mesh *mesh, int element)
{
    return numbered_name(arena, mesh, mesh->elements.items[element].scope, mesh->elements.items[element].id);
}

const char *qv_mesh_dof_name(qv_arena *arena, const qv_mesh *mesh, qv_dof dof)
{
    const char *node = qv_mesh_node_name(arena, mesh, dof.node);
    if (mesh->nodes.items[dof.node].kind == QV_NODE_ROW)
        return node;
    return or_blank(qv_format(arena, "%s.%s", node, qv_component_names[dof.component]));
}

const qv_set *qv_sets_find(const qv_sets *sets, const char *name)
{
    const int at = qv_index_find_name(&sets->index, name);
    return at < 0 ? NULL : &sets->list.items[at];
}

qv_set *qv_sets_open(qv_arena *arena, qv_sets *sets, const char *name)
{
    if (!name)
        return NULL;
    const int at = qv_index_find_name(&sets->index, name);
    if (at >= 0)
        return &sets->list.items[at];
    const char *copy = qv_format(arena, "%s", name);
    if (!copy || !qv_index_put_name(arena, &sets->index, copy, sets->list.count) ||
        !QV_PUSH(arena, sets->list, (qv_set){.name = copy}))
        return NULL;
    return &sets->list.items[sets->list.count - 1];
}

bool qv_sets_add(qv_arena *arena, qv_sets *sets, const char *name, int member)
{
    qv_set *set = qv_sets_open(arena, sets, name);
    return set && QV_PUSH(arena, set->members, member);
}
