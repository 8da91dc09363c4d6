/* The sets of contacts that were closed together, and their modes in terms of the open structure's. */
#ifndef QV_STUDY_CONFIGURATIONS_H
#define QV_STUDY_CONFIGURATIONS_H

#include "study/trial.h"

typedef struct {
    qv_ints closed;
    double duration;
    double *frequencies;   /* of its modes, in Hz */
    double *contributions; /* U12 = U1' M U2: a column of the open modes' shares for each of its own */
    qv_ints lacking;       /* open modes that contribute, and that the basis does not hold */
} qv_configuration;

typedef struct {
    int n_occurred, n_open, n_closed; /* configurations, and the rows and columns of U12 */
    double *open_frequencies;
    bool *held; /* of each open mode */
    QV_LIST(qv_configuration) longest;
} qv_configurations;

/* A basis that is `complete` stands for the structure; any other is compared with the structure's own modes. */
bool qv_find_configurations(qv_arena *arena, const qv_trial *trial, bool complete, qv_configurations *found);

/* The stiffness of a contact in its closed, post-breakpoint or slipping state, or else in its first one. */
double qv_configuration_stiffness(const qv_law *law, bool closed);

#endif
