/* Load-dependent Ritz vectors: the static response to the loads, then to the inertia of each vector in turn.
 * Wilson, Yuan and Dickens, "Dynamic analysis by direct superposition of Ritz vectors". A contact counts as a load. */
#include "basis/basis.h"

#include "base/numeric.h"

static bool build(qv_arena *arena, const qv_basis_request *request, qv_reduction *reduction)
{
    const int size = request->settings.size;
    qv_arena *scratch = qv_arena_child(arena);
    qv_subspace space = qv_subspace_empty(scratch, request->model->pencil);
    if (!scratch || !qv_add_load_vectors(&space, request) || !qv_add_static_vectors(&space, request->contacts, NULL) ||
        !qv_subspace_expand_to(&space, size))
        return false;
    if (space.size == 0)
        return qv_reject(arena, request->settings.place,
                         "ritz vectors grow from the job's loads, and it has none; add "
                         "'forces' or 'motions', or use the method 'modal'");
    const bool ok = qv_reduction_of(arena, &space, qv_imin(size, space.size), reduction);
    qv_arena_free(scratch);
    return ok;
}

const qv_basis_method qv_basis_ritz = {.name = "ritz", .needs_size = true, .build = build};
