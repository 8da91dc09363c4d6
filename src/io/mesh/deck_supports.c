/* *BOUNDARY, *EQUATION, *RIGID BODY and *MPC. */
#include "io/mesh/deck.h"
#include "model/constraint.h"

#include <ctype.h>
#include <strings.h>

/* The translations of a rotation node are the rotations of its body. */
static qv_dof true_dof(const qv_deck *deck, int node, int component)
{
    const int body = qv_index_find_number(&deck->rotation_nodes, node);
    return body < 0 ? (qv_dof){node, component} : (qv_dof){body, QV_RX + component % 3};
}

static bool read_nodes(const qv_deck *deck, qv_fields *fields, qv_ints *nodes)
{
    char name[QV_LONGEST_FIELD];
    qv_field_text(fields, name);
    nodes->count = 0;
    return qv_deck_select_nodes(deck, name, fields->place, nodes);
}

/* DOFs above 6, such as temperature, do not hold the structure. */
static unsigned read_held(const qv_deck *deck, qv_fields *fields)
{
    static const char *const names[] = {"ENCASTRE", "PINNED", "XSYMM",  "YSYMM", "ZSYMM",
                                        "XASYMM",   "YASYMM", "ZASYMM", NULL};
    static const unsigned masks[] = {077, 007, 061, 052, 034, 016, 025, 043};
    if (isalpha((unsigned char)*qv_skip_blanks(fields->at))) {
        char name[QV_LONGEST_FIELD];
        qv_field_text(fields, name);
        const int at = qv_word_position(name, names);
        return at >= 0 ? masks[at]
                       : qv_reject(deck->arena, fields->place, "'%s' is no kind of support; %s", name,
                                   qv_suggest(deck->arena, name, names));
    }
    const long long first = qv_field_integer(fields, -1), last = qv_field_integer(fields, first);
    unsigned mask = 0;
    for (int c = 0; c < QV_N_COMPONENTS; c++)
        mask |= (unsigned)(first <= c + 1 && c + 1 <= last) << c;
    if (last < first || first < 0)
        qv_reject(deck->arena, fields->place, "the DOFs must be a first and a last one, from 1 to 6; correct them");
    return mask;
}

/* The supports are those in force in the first dynamic step, or else in the first step. */
bool qv_deck_boundary(qv_deck *deck, const qv_card *card)
{
    qv_mesh *mesh = deck->mesh;
    const char *operation = qv_card_parameter(card, "OP");
    const bool counts = deck->step <= deck->analysis_step;
    if (counts && operation && strcasecmp(operation, "NEW") == 0 && deck->cleared_step < deck->step) {
        deck->cleared_step = deck->step;
        for (int node = deck->first_node; node < mesh->nodes.count; node++)
            mesh->nodes.items[node].fixed = node == mesh->ground ? QV_ALL_COMPONENTS : 0;
    }
    qv_ints nodes = {0};
    for (int line = 0; line < card->lines.count; line++) {
        qv_fields fields = qv_fields_of(deck->arena, card, line);
        const unsigned mask = read_nodes(deck, &fields, &nodes) ? read_held(deck, &fields) : 0;
        if (qv_field_number(&fields, 0) != 0 && mask && counts)
            qv_warn(deck->arena, card->place,
                    "these supports are given a displacement, and are held at zero instead; to move them, use the "
                    "job's 'motions'");
        for (int i = 0; i < nodes.count * QV_N_COMPONENTS; i++) {
            const qv_dof dof = true_dof(deck, nodes.items[i / QV_N_COMPONENTS], i % QV_N_COMPONENTS);
            const unsigned bit = (mask >> i % QV_N_COMPONENTS & 1) << dof.component;
            if (counts)
                mesh->nodes.items[dof.node].fixed |= bit;
            else if (bit & ~mesh->nodes.items[dof.node].fixed)
                qv_warn(deck->arena, card->place,
                        "these supports of a later step are left out, as those of step %d count; add any that are "
                        "wanted to the job's 'fixed'",
                        deck->analysis_step);
        }
    }
    return !qv_failed(deck->arena);
}

typedef struct {
    qv_ints nodes;
    int component;
    double factor;
} set_term;

/* Sets give one equation for each of their nodes in turn. */
static bool add_equations(const qv_deck *deck, int count, const set_term *given, qv_place place)
{
    qv_term *terms = QV_NEW(deck->arena, qv_term, count);
    for (int k = 0; terms && k < given[0].nodes.count; k++) {
        for (int i = 0; i < count; i++) {
            const qv_ints *nodes = &given[i].nodes;
            if (nodes->count != 1 && nodes->count != given[0].nodes.count)
                return qv_reject(deck->arena, place,
                                 "the sets of this equation have %d and %d nodes; give equal numbers, or single nodes "
                                 "after the first set",
                                 given[0].nodes.count, nodes->count);
            terms[i] = (qv_term){true_dof(deck, nodes->items[k % nodes->count], given[i].component), given[i].factor};
        }
        if (!qv_mesh_add_equation(deck->mesh, count, terms, place))
            return false;
    }
    return terms != NULL;
}

bool qv_deck_equation(qv_deck *deck, const qv_card *card)
{
    if (deck->placement->rotated)
        return qv_reject(deck->arena, card->place,
                         "an equation inside a rotated instance is not supported; define it in the assembly");
    for (int line = 0; line < card->lines.count && !qv_failed(deck->arena); line++) {
        qv_fields fields = qv_fields_of(deck->arena, card, line);
        const qv_place place = fields.place;
        const long long count = qv_field_integer(&fields, -1);
        QV_LIST(set_term) terms = {0};
        while (terms.count < count && !qv_failed(deck->arena)) {
            if (!qv_fields_remain(&fields))
                fields = qv_fields_of(deck->arena, card, ++line);
            set_term term = {0};
            const long long dof =
                qv_fields_remain(&fields) && read_nodes(deck, &fields, &term.nodes) ? qv_field_integer(&fields, -1) : 0;
            term.component = (int)dof - 1;
            term.factor = qv_field_number(&fields, 0);
            if (dof < 1 || dof > QV_N_COMPONENTS || !QV_PUSH(deck->arena, terms, term))
                return qv_reject(
                    deck->arena, place,
                    "this equation needs %lld terms, each a node, a DOF from 1 to 6 and a factor; correct it", count);
        }
        if (count < 1 || qv_fields_remain(&fields) || qv_failed(deck->arena))
            return qv_reject(deck->arena, place,
                             "an equation begins with the number of its terms, alone on a line; correct that number");
        add_equations(deck, terms.count, terms.items, place);
    }
    return !qv_failed(deck->arena);
}

static int one_node(const qv_deck *deck, const qv_card *card, const char *name)
{
    qv_ints nodes = {0};
    if (qv_deck_select_nodes(deck, name, card->place, &nodes) && nodes.count != 1)
        qv_reject(deck->arena, card->place, "'%s' must be one node, not %d; correct it", name, nodes.count);
    return qv_failed(deck->arena) || nodes.count == 0 ? -1 : nodes.items[0];
}

static bool link_all(const qv_deck *deck, int master, const qv_ints *nodes, unsigned components, qv_place place)
{
    for (int i = 0; i < nodes->count; i++)
        if (!qv_mesh_add_rigid_link(deck->mesh, master, nodes->items[i], components, -1, place))
            return false;
    return true;
}

bool qv_deck_rigid_body(qv_deck *deck, const qv_card *card)
{
    qv_ints tied = {0}, pinned = {0}, elements = {0};
    qv_deck_select_nodes(deck, qv_card_parameter(card, "NSET"), card->place, &tied);
    qv_deck_select_nodes(deck, qv_card_parameter(card, "TIENSET"), card->place, &tied);
    qv_deck_select_nodes(deck, qv_card_parameter(card, "PINNSET"), card->place, &pinned);
    qv_deck_select_elements(deck, qv_card_parameter(card, "ELSET"), card->place, &elements);
    if (!qv_mesh_nodes_of(deck->arena, deck->mesh, &elements, &tied) || tied.count + pinned.count == 0)
        return qv_reject(deck->arena, card->place, "this rigid body has no nodes; give it an NSET or an ELSET");
    const char *reference = qv_card_parameter(card, "REFNODE"), *rotation = qv_card_parameter(card, "ROTNODE");
    const int master = reference ? one_node(deck, card, reference) : tied.count > 0 ? tied.items[0] : pinned.items[0];
    if (master >= 0 && rotation)
        qv_index_put_number(deck->arena, &deck->rotation_nodes, one_node(deck, card, rotation), master);
    return !qv_failed(deck->arena) && link_all(deck, master, &tied, QV_ALL_COMPONENTS, card->place) &&
           link_all(deck, master, &pinned, QV_TRANSLATIONS, card->place);
}

bool qv_deck_mpc(qv_deck *deck, const qv_card *card)
{
    qv_ints first = {0}, second = {0};
    for (int line = 0; line < card->lines.count; line++) {
        qv_fields fields = qv_fields_of(deck->arena, card, line);
        char name[QV_LONGEST_FIELD];
        qv_field_text(&fields, name);
        const int kind = qv_word_position(name, (const char *const[]){"BEAM", "PIN", "TIE", NULL});
        if (kind < 0 || !read_nodes(deck, &fields, &first) || !read_nodes(deck, &fields, &second) ||
            (second.count != 1 && second.count != first.count))
            return qv_reject(
                deck->arena, fields.place,
                "only BEAM, PIN and TIE between nodes or sets of equal size are supported; write this as an *EQUATION");
        for (int i = 0; i < first.count; i++) {
            const int node = first.items[i], master = second.items[i % second.count];
            if (kind == 0)
                qv_mesh_add_rigid_link(deck->mesh, master, node, QV_ALL_COMPONENTS, -1, fields.place);
            for (int c = 0; c < 3 * kind; c++)
                qv_mesh_add_tie(deck->mesh, (qv_dof){node, c}, (qv_dof){master, c}, c >= QV_RX, fields.place);
        }
    }
    return !qv_failed(deck->arena);
}
