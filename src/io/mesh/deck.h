/* The state of reading an Abaqus or CalculiX deck, and the readers of its keywords. */
#ifndef QV_IO_MESH_DECK_H
#define QV_IO_MESH_DECK_H

#include "io/mesh/cards.h"
#include "io/mesh/mesh_file.h"

/* x = rotation x_part + shift */
typedef struct {
    double rotation[3][3], shift[3];
    bool rotated;
} qv_placement;

typedef struct {
    qv_arena *arena; /* scratch */
    const qv_mesh_query *query;
    qv_mesh *mesh;
    int scope; /* of the card being read */
    const qv_placement *placement;
    int step, analysis_step; /* from 1: that of the card, and the one whose supports count */
    int cleared_step;
    int material; /* the one being defined, or -1 */
    int first_node, first_element;
    qv_strings type_names;   /* of each element, from the first */
    qv_index rotation_nodes; /* CalculiX's, each to the node whose rotations it stands for */
} qv_deck;

bool qv_deck_nodes(qv_deck *deck, const qv_card *card);
bool qv_deck_elements(qv_deck *deck, const qv_card *card);
bool qv_deck_node_set(qv_deck *deck, const qv_card *card);
bool qv_deck_element_set(qv_deck *deck, const qv_card *card);
/* Append what a number or the name of a set stands for. */
bool qv_deck_select_nodes(const qv_deck *deck, const char *name, qv_place place, qv_ints *nodes);
bool qv_deck_select_elements(const qv_deck *deck, const char *name, qv_place place, qv_ints *elements);

bool qv_deck_material(qv_deck *deck, const qv_card *card);
bool qv_deck_elastic(qv_deck *deck, const qv_card *card);
bool qv_deck_density(qv_deck *deck, const qv_card *card);
bool qv_deck_solid_section(qv_deck *deck, const qv_card *card);
bool qv_deck_shell_section(qv_deck *deck, const qv_card *card);
bool qv_deck_beam_section(qv_deck *deck, const qv_card *card);
bool qv_deck_connector(qv_deck *deck, const qv_card *card);
bool qv_deck_mass(qv_deck *deck, const qv_card *card);

bool qv_deck_boundary(qv_deck *deck, const qv_card *card);
bool qv_deck_equation(qv_deck *deck, const qv_card *card);
bool qv_deck_rigid_body(qv_deck *deck, const qv_card *card);
bool qv_deck_mpc(qv_deck *deck, const qv_card *card);

#endif
