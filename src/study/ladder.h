/* The trials of one problem: a sequence of bases, each at any level of step. A trial is run when first asked for. */
#ifndef QV_STUDY_LADDER_H
#define QV_STUDY_LADDER_H

#include "basis/growth.h"
#include "study/trial.h"

#include <pthread.h>

#define QV_DEEPEST_LEVEL 24

typedef struct {
    qv_arena *arena; /* NULL once it is dropped */
    qv_eigenbasis basis;
    qv_system *system;
    qv_expansion expansion;
    bool exact;       /* it has no error of basis, as long as only the contacts it serves engage */
    bool largest;     /* that the job allows */
    int stable_level; /* the coarsest that may be used */
    qv_trial *trials[QV_DEEPEST_LEVEL + 1];
} qv_rung;

typedef struct qv_ladder qv_ladder;
struct qv_ladder {
    qv_arena *arena;
    const qv_equations *equations;
    qv_ladder *lender;     /* whose bases it uses, if not its own */
    pthread_mutex_t *lock; /* of a lender, which keeps all its bases and runs no trial */
    qv_basis_request request;
    qv_growth growth;
    bool grows;
    qv_reduction reduction; /* of a named method, without its vectors */
    bool *engaged;          /* the contacts that have carried force in any trial */
    QV_LIST(qv_rung *) rungs;
    double work_left; /* in floating-point operations, roughly */
};

bool qv_request_basis(qv_arena *arena, const qv_equations *equations, qv_basis_settings settings,
                      qv_basis_request *request);
/* A named method's reduction, and its modes. */
bool qv_build_named(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction, qv_eigenbasis *modes);

/* With its first rung, which for any method but `auto` is the only one. */
qv_ladder *qv_ladder_create(qv_arena *arena, const qv_equations *equations, qv_basis_settings settings);

/* Its bases serve every contact, so that they do not depend on who borrows first. */
qv_ladder *qv_ladder_to_lend(qv_arena *arena, const qv_equations *equations, qv_basis_settings settings,
                             pthread_mutex_t *lock);
qv_ladder *qv_ladder_borrow(qv_arena *arena, const qv_equations *equations, qv_ladder *lender);

static inline qv_rung *qv_ladder_rung(const qv_ladder *ladder, int below_top)
{
    return below_top < ladder->rungs.count ? ladder->rungs.items[ladder->rungs.count - 1 - below_top] : NULL;
}

/* Whether a contact has engaged that the top rung has no vectors for. */
bool qv_ladder_lacks_contacts(const qv_ladder *ladder);

bool qv_ladder_can_climb(const qv_ladder *ladder);

/* Add a larger basis, or find that the top one is exact. Only the top three are kept. */
bool qv_ladder_climb(qv_ladder *ladder);

/* NULL on failure, and also, with no failure, if the work that is left does not suffice. */
const qv_trial *qv_ladder_trial(qv_ladder *ladder, qv_rung *rung, int level);

#endif
