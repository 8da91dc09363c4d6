/* Keywords are read in phases, since a deck may use a name before it defines it. A part is read once for each instance.
 */
#include "io/mesh/deck.h"

#include "base/numeric.h"

#include <string.h>

#define MOST_INSTANCES 10000
#define MOST_COPIED_LINES 2e7
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef enum { MATERIALS, NODES, ELEMENTS, SETS, SECTIONS, RIGID_BODIES, CONSTRAINTS, N_PHASES } phase;

typedef struct {
    const char *name;
    phase phase;
    bool (*read)(qv_deck *deck, const qv_card *card);
    const char *const *parameters; /* any other could change the model */
} keyword;

static const keyword keywords[] = {
    {"MATERIAL", MATERIALS, qv_deck_material, WORDS("NAME", "RTOL")},
    {"ELASTIC", MATERIALS, qv_deck_elastic, WORDS("TYPE", "MODULI")},
    {"DENSITY", MATERIALS, qv_deck_density, WORDS("")},
    {"NODE", NODES, qv_deck_nodes, WORDS("NSET", "INPUT", "SYSTEM")},
    {"ELEMENT", ELEMENTS, qv_deck_elements, WORDS("TYPE", "ELSET", "INPUT")},
    {"NSET", SETS, qv_deck_node_set, WORDS("NSET", "GENERATE", "INSTANCE", "INTERNAL", "UNSORTED", "ELSET")},
    {"ELSET", SETS, qv_deck_element_set, WORDS("ELSET", "GENERATE", "INSTANCE", "INTERNAL", "UNSORTED")},
    {"SOLIDSECTION", SECTIONS, qv_deck_solid_section, WORDS("ELSET", "MATERIAL", "ORIENTATION", "CONTROLS")},
    {"SHELLSECTION", SECTIONS, qv_deck_shell_section,
     WORDS("ELSET", "MATERIAL", "ORIENTATION", "CONTROLS", "OFFSET", "DENSITY", "SECTIONINTEGRATION", "POISSON",
           "TEMPERATURE")},
    {"BEAMSECTION", SECTIONS, qv_deck_beam_section,
     WORDS("ELSET", "MATERIAL", "SECTION", "TEMPERATURE", "POISSON", "LUMPED", "OFFSET1", "OFFSET2")},
    {"BEAMGENERALSECTION", SECTIONS, qv_deck_beam_section,
     WORDS("ELSET", "SECTION", "DENSITY", "POISSON", "LUMPED", "ZERO")},
    {"SPRING", SECTIONS, qv_deck_connector, WORDS("ELSET")},
    {"DASHPOT", SECTIONS, qv_deck_connector, WORDS("ELSET")},
    {"MASS", SECTIONS, qv_deck_mass, WORDS("ELSET")},
    {"ROTARYINERTIA", SECTIONS, qv_deck_mass, WORDS("ELSET")},
    {"RIGIDBODY", RIGID_BODIES, qv_deck_rigid_body, WORDS("REFNODE", "ROTNODE", "NSET", "ELSET", "TIENSET", "PINNSET")},
    {"EQUATION", CONSTRAINTS, qv_deck_equation, WORDS("INPUT")},
    {"MPC", CONSTRAINTS, qv_deck_mpc, WORDS("")},
    {"BOUNDARY", CONSTRAINTS, qv_deck_boundary,
     WORDS("OP", "AMPLITUDE", "TYPE", "FIXED", "BASENAME", "LOADCASE", "REAL", "IMAGINARY", "TIMEDELAY", "NAME")},
};

static const char *const structure[] = {"HEADING",  "PREPRINT",    "PART", "ENDPART", "ASSEMBLY", "ENDASSEMBLY",
                                        "INSTANCE", "ENDINSTANCE", "STEP", "ENDSTEP", NULL};
static const char *const dynamic_procedures[] = {
    "FREQUENCY",        "DYNAMIC",          "MODALDYNAMIC",   "STEADYSTATEDYNAMICS",
    "COMPLEXFREQUENCY", "RESPONSESPECTRUM", "RANDOMRESPONSE", NULL};

/* Loads, analyses, output, and data that an isotropic elastic model does not use. */
static const char *const harmless[] = {"STATIC",
                                       "BUCKLE",
                                       "VISCO",
                                       "HEATTRANSFER",
                                       "NOANALYSIS",
                                       "GREEN",
                                       "MATRIXGENERATE",
                                       "SUBSTRUCTUREGENERATE",
                                       "RETAINEDNODALDOFS",
                                       "SELECTEIGENMODES",
                                       "CONTROLS",
                                       "SOLVERCONTROLS",
                                       "CLOAD",
                                       "DLOAD",
                                       "DSLOAD",
                                       "CFLUX",
                                       "DFLUX",
                                       "DSFLUX",
                                       "FILM",
                                       "SFILM",
                                       "RADIATE",
                                       "TEMPERATURE",
                                       "FIELD",
                                       "BASEMOTION",
                                       "LOADCASE",
                                       "ENDLOADCASE",
                                       "AMPLITUDE",
                                       "SPECTRUM",
                                       "INITIALCONDITIONS",
                                       "MODALDAMPING",
                                       "GLOBALDAMPING",
                                       "BULKVISCOSITY",
                                       "RESTART",
                                       "MONITOR",
                                       "TIMEPOINTS",
                                       "FILEFORMAT",
                                       "EXPANSION",
                                       "CONDUCTIVITY",
                                       "SPECIFICHEAT",
                                       "ELECTRICALCONDUCTIVITY",
                                       "PHYSICALCONSTANTS",
                                       "ORIENTATION",
                                       "SURFACE",
                                       "SURFACEINTERACTION",
                                       "SURFACEBEHAVIOR",
                                       "FRICTION",
                                       NULL};

static bool is_one_of(const qv_card *card, const char *const *names)
{
    return qv_word_position(card->keyword, names) >= 0;
}

static bool is_output(const qv_card *card)
{
    const size_t length = strlen(card->keyword);
    for (const char *const *ending = WORDS("OUTPUT", "PRINT", "FILE"); *ending; ending++)
        if (length >= strlen(*ending) && strcmp(card->keyword + length - strlen(*ending), *ending) == 0)
            return true;
    return false;
}

static bool is_ignored(const qv_deck *deck, const qv_card *card)
{
    for (int i = 0; i < deck->query->ignored.count; i++) {
        const char *plain = qv_plain_keyword(deck->arena, deck->query->ignored.items[i]);
        if (plain && strcmp(plain, card->keyword) == 0)
            return true;
    }
    return false;
}

static const keyword *find_keyword(const qv_deck *deck, const qv_card *card)
{
    for (int i = 0; i < QV_COUNT(keywords); i++)
        if (strcmp(keywords[i].name, card->keyword) == 0)
            return is_ignored(deck, card) ? NULL : &keywords[i];
    return NULL;
}

static bool check_keywords(const qv_deck *deck, const qv_cards *cards)
{
    qv_arena *arena = deck->arena;
    qv_index listed = {0};
    const char *passed = "";
    for (const qv_card *card = cards->items; passed && card < cards->items + cards->count; card++) {
        const keyword *known = find_keyword(deck, card);
        for (const qv_parameter *p = card->parameters.items;
             known && p < card->parameters.items + card->parameters.count; p++)
            if (qv_word_position(p->name, known->parameters) < 0)
                return qv_reject(arena, card->place,
                                 "the parameter %s of *%s is not supported, and may change the model; remove it",
                                 p->name, card->written);
        if (known || is_one_of(card, structure) || qv_index_find_name(&listed, card->keyword) >= 0)
            continue;
        if (!is_one_of(card, harmless) && !is_one_of(card, dynamic_procedures) && !is_output(card) &&
            !is_ignored(deck, card))
            return qv_reject(arena, card->place,
                             "*%s is not supported, and may change the stiffness, mass, damping or supports; model it "
                             "another way, or "
                             "to go without it write 'mesh: {file: ..., ignore: [%s]}' in a job",
                             card->written, card->written);
        qv_index_put_name(arena, &listed, card->keyword, 0);
        passed = qv_format(arena, "%s%s*%s", passed, *passed ? ", " : "", card->written);
    }
    if (passed && *passed)
        qv_warn(arena, (qv_place){.file = deck->query->path}, "only the model is read, so these are passed over: %s",
                passed);
    return !qv_failed(arena);
}

/* A run of cards that is read in one scope. */
typedef struct {
    int from, to, scope;
    qv_placement placement;
} block;
typedef QV_LIST(block) block_list;

static const qv_placement in_place = {.rotation = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

/* A translation, and then a rotation about the line through two points, by Rodrigues's formula. */
static bool read_placement(qv_arena *arena, const qv_card *card, qv_placement *p)
{
    qv_fields first = qv_fields_of(arena, card, 0), second = qv_fields_of(arena, card, 1);
    double move[3], origin[3], axis[3];
    for (int i = 0; i < 3; i++) {
        move[i] = qv_field_number(&first, 0);
        origin[i] = qv_field_number(&second, 0);
    }
    for (int i = 0; i < 3; i++)
        axis[i] = qv_field_number(&second, 0) - origin[i];
    const double angle = qv_field_number(&second, 0) * QV_PI / 180;
    if ((qv_normalize3(axis) == 0 && angle != 0) || qv_fields_remain(&first))
        return qv_reject(arena, card->place,
                         "an instance takes a line with its translation, then one with two points on an axis and an "
                         "angle; correct them");
    p->rotated = angle != 0;
    qv_subtract3(move, origin, move);
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++)
            p->rotation[i][j] = (1 - cos(angle)) * axis[i] * axis[j] +
                                (i == j ? cos(angle) : sin(angle) * ((j + 1) % 3 == i ? 1 : -1) * axis[3 - i - j]);
        p->shift[i] = origin[i] + qv_dot3(p->rotation[i], move);
    }
    return !qv_failed(arena);
}

/* The card that closes the one at `at`, or -1. */
static int find_end(qv_arena *arena, const qv_cards *cards, int at)
{
    const qv_card *card = &cards->items[at];
    for (int i = at + 1; i < cards->count && strcmp(cards->items[i].keyword, card->keyword) != 0; i++)
        if (qv_starts_with(cards->items[i].keyword, "END") && strcmp(cards->items[i].keyword + 3, card->keyword) == 0)
            return i;
    qv_reject(arena, card->place, "this *%s is never closed, so the file may be cut short; add *END %s", card->written,
              card->keyword);
    return -1;
}

static bool add_instance(const qv_deck *deck, const qv_cards *cards, const qv_index *parts, int at, int end,
                         block_list *blocks)
{
    qv_arena *arena = deck->arena;
    const qv_card *card = &cards->items[at];
    const char *name = qv_card_need(arena, card, "NAME"), *part_name = qv_card_need(arena, card, "PART");
    const int part = name && part_name ? qv_index_find_name(parts, part_name) : -1;
    if (part < 0)
        return part_name && qv_reject(arena, card->place, "there is no part '%s' before this; %s", part_name,
                                      qv_suggest_from_index(arena, part_name, parts));
    if (deck->mesh->scopes.count >= MOST_INSTANCES)
        return qv_reject(arena, card->place, "the deck has more than %d instances; merge some", MOST_INSTANCES);
    block own = {at + 1, end, qv_mesh_add_scope(deck->mesh, deck->query->scope, name, card->place)};
    return read_placement(arena, card, &own.placement) &&
           QV_PUSH(arena, *blocks, ((block){part + 1, find_end(arena, cards, part), own.scope, own.placement})) &&
           QV_PUSH(arena, *blocks, own);
}

/* The instances come first, so that the assembly can name their sets. */
static bool find_blocks(qv_deck *deck, const qv_cards *cards, block_list *blocks)
{
    qv_arena *arena = deck->arena;
    qv_index parts = {0};
    block_list outside = {0};
    for (int at = 0, step = 0; at < cards->count && !qv_failed(arena); at++) {
        const qv_card *card = &cards->items[at];
        const int end = is_one_of(card, WORDS("PART", "INSTANCE")) ? find_end(arena, cards, at) : at;
        step += strcmp(card->keyword, "STEP") == 0;
        if (deck->analysis_step == 0 && is_one_of(card, dynamic_procedures))
            deck->analysis_step = step;
        if (end < 0 || (end == at && !QV_PUSH(arena, outside, ((block){at, at + 1, deck->query->scope, in_place}))))
            return false;
        if (strcmp(card->keyword, "PART") == 0)
            qv_index_put_name(arena, &parts, qv_card_need(arena, card, "NAME"), at);
        else if (end > at)
            add_instance(deck, cards, &parts, at, end, blocks);
        at = end;
    }
    deck->analysis_step = qv_imax(deck->analysis_step, 1);
    for (int i = 0; i < outside.count; i++)
        if (!QV_PUSH(arena, *blocks, outside.items[i]))
            return false;
    return !qv_failed(arena);
}

static double count_lines(const qv_cards *cards, int from, int to)
{
    double count = to - from;
    for (int i = from; i < to; i++)
        count += cards->items[i].lines.count;
    return count;
}

static bool check_copies(const qv_deck *deck, const qv_cards *cards, const block_list *blocks)
{
    double copied = -count_lines(cards, 0, cards->count);
    for (int i = 0; i < blocks->count && copied <= MOST_COPIED_LINES; i++)
        copied += count_lines(cards, blocks->items[i].from, blocks->items[i].to);
    return copied <= MOST_COPIED_LINES ||
           qv_reject(deck->arena, (qv_place){.file = deck->query->path},
                     "the instances repeat over %.0f lines of their parts; use fewer, or coarser parts",
                     MOST_COPIED_LINES);
}

bool qv_read_deck(qv_arena *scratch, const qv_file *file, const qv_mesh_query *query)
{
    qv_deck deck = {scratch,
                    query,
                    query->mesh,
                    .material = -1,
                    .first_node = query->mesh->nodes.count,
                    .first_element = query->mesh->elements.count};
    qv_cards cards = {0};
    block_list blocks = {0};
    if (!qv_read_cards(scratch, query->mesh->arena, file, &cards) || !check_keywords(&deck, &cards) ||
        !find_blocks(&deck, &cards, &blocks) || !check_copies(&deck, &cards, &blocks))
        return false;
    for (phase now = 0; now < N_PHASES; now++) {
        deck.step = 0;
        for (const block *b = blocks.items; b < blocks.items + blocks.count; b++)
            for (const qv_card *card = cards.items + b->from; card < cards.items + b->to; card++) {
                const keyword *known = find_keyword(&deck, card);
                deck.scope = b->scope;
                deck.placement = &b->placement;
                deck.step += strcmp(card->keyword, "STEP") == 0;
                if (known && known->phase == now &&
                    (!known->read(&deck, card) || !qv_progress(scratch, "reading the deck", (double)now / N_PHASES)))
                    return false;
            }
    }
    return true;
}
