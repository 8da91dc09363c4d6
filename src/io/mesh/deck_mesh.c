/* *NODE, *ELEMENT, *NSET and *ELSET. */
#include "base/numeric.h"
#include "io/mesh/deck.h"
#include "model/catalogue.h"

#include <string.h>
#include <strings.h>

#define MOST_GENERATED 2e8 /* numbers in one range */
#define MOST_MEMBERS 4     /* times all there are: a set that names others again and again */

static qv_set *open_set(const qv_deck *deck, qv_sets *sets, const char *name)
{
    return name ? qv_sets_open(deck->mesh->arena, sets, qv_mesh_scoped_name(deck->mesh, deck->scope, name)) : NULL;
}

bool qv_deck_nodes(qv_deck *deck, const qv_card *card)
{
    qv_mesh *mesh = deck->mesh;
    const char *system = qv_card_parameter(card, "SYSTEM");
    if (system && strcasecmp(system, "R") != 0)
        return qv_reject(deck->arena, card->place, "only rectangular coordinates are supported; convert them");
    qv_set *set = open_set(deck, &mesh->node_sets, qv_card_parameter(card, "NSET"));
    for (int line = 0; line < card->lines.count; line++) {
        qv_fields fields = qv_fields_of(deck->arena, card, line);
        qv_node node = {.id = qv_field_integer(&fields, -1), .scope = deck->scope};
        double x[3];
        for (int i = 0; i < 3; i++)
            x[i] = qv_field_number(&fields, i == 0 ? NAN : 0);
        for (int i = 0; i < 3; i++)
            node.x[i] = qv_dot3(deck->placement->rotation[i], x) + deck->placement->shift[i];
        double normal[3] = {0};
        for (int i = 0; i < 3 && qv_fields_remain(&fields); i++)
            normal[i] = qv_field_number(&fields, 0);
        if (qv_fields_remain(&fields) || (qv_dot3(normal, normal) > 0 && fabs(qv_dot3(normal, normal) - 1) > 0.01))
            return qv_reject(deck->arena, fields.place,
                             "a node has a number and up to three coordinates; write decimals with a point");
        const int index = qv_failed(deck->arena) ? -1 : qv_mesh_add_node(mesh, node, fields.place);
        if (index < 0 || (set && !QV_PUSH(mesh->arena, set->members, index)))
            return false;
    }
    return true;
}

static bool select_in(const qv_deck *deck, bool of_nodes, const char *name, qv_place place, qv_ints *found)
{
    const qv_mesh *mesh = deck->mesh;
    const qv_sets *sets = of_nodes ? &mesh->node_sets : &mesh->element_sets;
    int scope = deck->scope;
    const char *local = qv_mesh_enter_scope(mesh, name, &scope);
    long long id = 0;
    const bool is_number = qv_parse_integer(local, &id);
    const int one = !is_number ? -1 : (of_nodes ? qv_mesh_find_node : qv_mesh_find_element)(mesh, scope, id);
    const qv_set *set = is_number ? NULL : qv_sets_find(sets, qv_mesh_scoped_name(mesh, scope, local));
    if (one < 0 && !set)
        return qv_reject(deck->arena, place, "there is no %s%s '%s'; %s", of_nodes ? "node" : "element",
                         is_number ? "" : " set", name,
                         is_number ? "check its number" : qv_suggest_from_index(deck->arena, name, &sets->index));
    for (int i = 0; i < (set ? set->members.count : 1); i++)
        if (!QV_PUSH(deck->arena, *found, set ? set->members.items[i] : one))
            return false;
    return true;
}

bool qv_deck_select_nodes(const qv_deck *deck, const char *name, qv_place place, qv_ints *nodes)
{
    return name && select_in(deck, true, name, place, nodes);
}

bool qv_deck_select_elements(const qv_deck *deck, const char *name, qv_place place, qv_ints *elements)
{
    return name && select_in(deck, false, name, place, elements);
}

/* In an assembly a node may be written as INSTANCE.12. */
static int read_node(const qv_deck *deck, qv_fields *fields)
{
    long long id;
    const char *rest = qv_scan_integer(fields->at, &id);
    const int node = rest && (*rest == ',' || !*rest) ? qv_mesh_find_node(deck->mesh, deck->scope, id) : -1;
    if (node >= 0) {
        fields->at = rest + (*rest == ',');
        return node;
    }
    char name[QV_LONGEST_FIELD];
    qv_ints nodes = {0};
    qv_field_text(fields, name);
    const int found = qv_deck_select_nodes(deck, name, fields->place, &nodes) && nodes.count == 1 ? nodes.items[0] : -1;
    qv_release(nodes.items);
    if (found < 0)
        qv_reject(deck->arena, fields->place, "'%s' is not one node; give its number", name);
    return found;
}

/* The nodes go on in the next line if this one ends with a comma, or is full. */
static bool read_connectivity(const qv_deck *deck, const qv_card *card, int *line, qv_fields *fields, int count,
                              int *nodes)
{
    for (int a = 0; a < count; a++) {
        const char *text = card->lines.items[*line].text;
        if (!qv_fields_remain(fields) && (text[strlen(text) - 1] == ',' || a >= 7) && *line + 1 < card->lines.count)
            *fields = qv_fields_of(deck->arena, card, ++*line);
        if (!qv_fields_remain(fields))
            return qv_reject(
                deck->arena, fields->place,
                "this element has %d nodes, and its type needs %d; check TYPE=, and that the file is whole", a, count);
        if ((nodes[a] = read_node(deck, fields)) < 0)
            return false;
    }
    return true;
}

static bool use_plane(qv_deck *deck, const qv_card *card)
{
    qv_mesh *mesh = deck->mesh;
    if (mesh->plane_normal == 0 || mesh->plane_normal == 1)
        return qv_reject(deck->arena, card->place,
                         "these elements lie in the xy plane, and the job gives another; remove its 'plane'");
    mesh->plane_normal = 2;
    mesh->components &= qv_plane_components(2);
    return true;
}

bool qv_deck_elements(qv_deck *deck, const qv_card *card)
{
    qv_mesh *mesh = deck->mesh;
    const char *name = qv_card_need(deck->arena, card, "TYPE");
    const qv_element_type *type = name ? qv_mesh_element_type(mesh, name) : NULL;
    if (!type)
        return name && qv_reject(deck->arena, card->place, "elements of type %s are not supported; use one of: %s",
                                 name, qv_supported_elements);
    const bool grounded = type->family == QV_FAMILY_CONNECTOR && name[strlen(name) - 1] == '1';
    if (type->family == QV_FAMILY_MEMBER && name[1] == '2' && !use_plane(deck, card))
        return false;
    qv_set *set = open_set(deck, &mesh->element_sets, qv_card_parameter(card, "ELSET"));
    for (int line = 0; line < card->lines.count; line++) {
        qv_fields fields = qv_fields_of(deck->arena, card, line);
        const qv_element element = {qv_field_integer(&fields, -1), deck->scope, -1, .type = type,
                                    .outline = !type->matrices || type == &qv_truss};
        int nodes[QV_MOST_NODES] = {0, grounded ? qv_mesh_ground(mesh) : 0};
        if (!read_connectivity(deck, card, &line, &fields, type->n_nodes - grounded, nodes))
            return false;
        if (qv_fields_remain(&fields) && !(strcasecmp(name, "C3D8I") == 0)) /* old decks list nodes for its bubbles */
            return qv_reject(deck->arena, fields.place,
                             "element %lld has more than the %d nodes of a %s; check TYPE=, or remove the extra ones",
                             element.id, type->n_nodes - grounded, name);
        const int index = qv_mesh_add_element(mesh, element, nodes, fields.place);
        if (index < 0 || !QV_PUSH(deck->arena, deck->type_names, name) ||
            (set && !QV_PUSH(mesh->arena, set->members, index)))
            return false;
    }
    return true;
}

/* A range may have holes. */
static bool generate(const qv_deck *deck, bool of_nodes, qv_fields *fields, qv_ints *found)
{
    const long long from = qv_field_integer(fields, -1), to = qv_field_integer(fields, -1),
                    step = qv_field_integer(fields, 1);
    if (step < 1 || to < from || (double)(to - from) / (double)step > MOST_GENERATED)
        return qv_reject(deck->arena, fields->place,
                         "a range is its first number, a last one that is no smaller, and a step, with up to %.0f "
                         "members; correct it",
                         MOST_GENERATED);
    const qv_mesh *mesh = deck->mesh;
    const int total = of_nodes ? mesh->nodes.count : mesh->elements.count;
    const bool by_scan = (to - from) / step > total;
    for (long long k = 0; k < (by_scan ? total : (to - from) / step + 1); k++) {
        const long long id = !by_scan   ? from + k * step
                             : of_nodes ? mesh->nodes.items[k].id
                                        : mesh->elements.items[k].id;
        const int index = id < from || id > to || (id - from) % step
                              ? -1
                              : (of_nodes ? qv_mesh_find_node : qv_mesh_find_element)(mesh, deck->scope, id);
        if (index >= 0 && (!by_scan || index == k) && !QV_PUSH(deck->arena, *found, index))
            return false;
    }
    return !qv_failed(deck->arena);
}

static bool read_members(const qv_deck *deck, const qv_card *card, bool of_nodes, qv_ints *found)
{
    qv_deck inside = *deck;
    const char *instance = qv_card_parameter(card, "INSTANCE");
    inside.scope = instance
                       ? qv_mesh_find_scope(deck->mesh, qv_mesh_scoped_name(deck->mesh, deck->query->scope, instance))
                       : deck->scope;
    if (inside.scope < 0)
        return qv_reject(deck->arena, card->place, "there is no instance '%s'; check its name", instance);
    const double most = MOST_MEMBERS * (double)(of_nodes ? deck->mesh->nodes.count : deck->mesh->elements.count);
    for (int line = 0; line < card->lines.count; line++)
        for (qv_fields fields = qv_fields_of(deck->arena, card, line); qv_fields_remain(&fields);) {
            char name[QV_LONGEST_FIELD] = "";
            if (qv_card_parameter(card, "GENERATE"))
                generate(&inside, of_nodes, &fields, found);
            else
                qv_field_text(&fields, name);
            if (*name)
                select_in(&inside, of_nodes, name, fields.place, found);
            if (found->count > most)
                qv_drop_repeats(deck->arena, found);
        }
    return !qv_failed(deck->arena);
}

static bool store_set(const qv_deck *deck, qv_sets *sets, const char *name, qv_ints *found)
{
    qv_set *set = open_set(deck, sets, name);
    for (int i = 0; set && i < found->count; i++)
        if (!QV_PUSH(deck->mesh->arena, set->members, found->items[i]))
            return false;
    qv_release(found->items);
    return set && qv_drop_repeats(deck->arena, &set->members);
}

bool qv_deck_node_set(qv_deck *deck, const qv_card *card)
{
    qv_ints nodes = {0}, elements = {0};
    const char *of_elements = qv_card_parameter(card, "ELSET");
    return (!of_elements || (qv_deck_select_elements(deck, of_elements, card->place, &elements) &&
                             qv_mesh_nodes_of(deck->arena, deck->mesh, &elements, &nodes))) &&
           read_members(deck, card, true, &nodes) &&
           store_set(deck, &deck->mesh->node_sets, qv_card_need(deck->arena, card, "NSET"), &nodes);
}

bool qv_deck_element_set(qv_deck *deck, const qv_card *card)
{
    qv_ints elements = {0};
    return read_members(deck, card, false, &elements) &&
           store_set(deck, &deck->mesh->element_sets, qv_card_need(deck->arena, card, "ELSET"), &elements);
}
