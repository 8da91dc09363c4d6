/* Files for ParaView: VTK's XML unstructured grids, and a collection of them in time. */
#include "field/places.h"
#include "io/report/html.h"
#include "io/result/base64.h"
#include "io/result/result.h"
#include "io/result/summary.h"

#include <string.h>

enum {
    VERTEX = 1,
    LINE = 3,
    TRIANGLE = 5,
    QUAD = 9,
    TETRA = 10,
    HEXAHEDRON = 12,
    WEDGE = 13,
    QUADRATIC_TETRA = 24,
    QUADRATIC_HEXAHEDRON = 25,
    QUADRATIC_WEDGE = 26
};
#define PEAK_FRAME (-1)

typedef struct {
    qv_arena *arena;
    FILE *out;
    const qv_model *model;
    qv_ints nodes; /* those that have a place */
} grid;

static void write_array(const grid *g, const char *type, const char *name, int components, const void *data,
                        uint64_t size)
{
    QV_HTML(g->out, "<DataArray type='$' Name='$'", type, name ? name : "");
    fprintf(g->out, " NumberOfComponents='%d' format='binary'>", components);
    char *block = QV_NEW(g->arena, char, sizeof size + size);
    if (block && data) {
        memcpy(block, &size, sizeof size);
        memcpy(block + sizeof size, data, size);
        qv_write_base64(g->out, block, sizeof size + size);
    }
    qv_release(block);
    fputs("</DataArray>\n", g->out);
}

/* `values` has `components` for each node of the mesh. */
static void write_nodal(const grid *g, const char *name, int components, double *values)
{
    for (size_t i = 0; values && i < (size_t)g->nodes.count; i++)
        memmove(values + i * components, values + (size_t)g->nodes.items[i] * components, components * sizeof(double));
    write_array(g, "Float64", name, components, values, (uint64_t)g->nodes.count * components * sizeof(double));
    qv_release(values);
}

static void write_vector(const grid *g, const char *name, const double *u)
{
    double *values = u ? QV_NEW(g->arena, double, 3 * (size_t)g->model->mesh->nodes.count) : NULL;
    for (int row = 0; values && row < g->model->n_rows; row++)
        if (g->model->dofs[row].component < QV_RX)
            values[3 * (size_t)g->model->dofs[row].node + g->model->dofs[row].component] = u[row];
    write_nodal(g, name, 3, values);
}

static int64_t cell_type(const qv_element_type *type)
{
    static const int solids[QV_MOST_NODES + 1] = {[4] = TETRA,
                                                  [6] = WEDGE,
                                                  [8] = HEXAHEDRON,
                                                  [10] = QUADRATIC_TETRA,
                                                  [15] = QUADRATIC_WEDGE,
                                                  [20] = QUADRATIC_HEXAHEDRON};
    static const int others[] = {0, VERTEX, LINE, TRIANGLE, QUAD};
    return type->family == QV_FAMILY_SOLID ? solids[type->n_nodes] : others[type->n_nodes];
}

/* Writes all up to the point data. */
static bool open_grid(qv_arena *arena, const qv_model *model, FILE *out, grid *g)
{
    const qv_mesh *mesh = model->mesh;
    *g = (grid){qv_arena_child(arena), out, model};
    arena = g->arena;
    const size_t n = (size_t)mesh->nodes.count, n_elements = (size_t)mesh->elements.count;
    int64_t *index = QV_NEW(arena, int64_t, n), *ids = QV_NEW(arena, int64_t, n),
            *corners = QV_NEW(arena, int64_t, mesh->connectivity.count),
            *cells = QV_NEW(arena, int64_t, 3 * n_elements);
    double *x = QV_NEW(arena, double, 3 * n);
    for (size_t node = 0; node < n && !qv_failed(arena); node++) {
        const bool placed = mesh->nodes.items[node].kind == QV_NODE_PLACED;
        ids[g->nodes.count] = mesh->nodes.items[node].id;
        index[node] = placed && QV_PUSH(arena, g->nodes, (int)node) ? g->nodes.count - 1 : -1;
        qv_copy(3, mesh->nodes.items[node].x, x + 3 * node);
    }
    if (qv_failed(arena))
        return false;
    size_t count = 0, used = 0;
    for (const qv_element *e = mesh->elements.items; e < mesh->elements.items + n_elements; e++) {
        bool placed = true;
        for (int k = 0; k < e->type->n_nodes; k++)
            placed = (corners[used + k] = index[qv_element_nodes(mesh, e)[k]]) >= 0 && placed;
        if (!placed)
            continue;
        used += (size_t)e->type->n_nodes;
        cells[count] = (int64_t)used;
        cells[n_elements + count] = cell_type(e->type);
        cells[2 * n_elements + count++] = e->id;
    }
    fprintf(out,
            "<?xml version='1.0'?>\n<VTKFile type='UnstructuredGrid' version='1.0' byte_order='%sEndian' "
            "header_type='UInt64'>\n<UnstructuredGrid><Piece NumberOfPoints='%d' NumberOfCells='%zu'>\n<Points>",
            __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "Big" : "Little", g->nodes.count, count);
    write_nodal(g, "position", 3, x);
    fputs("</Points><Cells>\n", out);
    write_array(g, "Int64", "connectivity", 1, corners, used * sizeof(int64_t));
    write_array(g, "Int64", "offsets", 1, cells, count * sizeof(int64_t));
    write_array(g, "Int64", "types", 1, cells + n_elements, count * sizeof(int64_t));
    fputs("</Cells><CellData>\n", out);
    write_array(g, "Int64", "element", 1, cells + 2 * n_elements, count * sizeof(int64_t));
    fputs("</CellData><PointData>\n", out);
    write_array(g, "Int64", "node", 1, ids, g->nodes.count * sizeof(int64_t));
    return true;
}

static bool close_grid(const grid *g)
{
    const bool ok = !qv_failed(g->arena);
    fputs("</PointData></Piece></UnstructuredGrid></VTKFile>\n", g->out);
    qv_arena_free(g->arena);
    return ok;
}

static bool write_envelopes(qv_arena *arena, const qv_result *result, int index, FILE *out)
{
    (void)index;
    const qv_problem *problem = &result->study->problem;
    const qv_mesh *mesh = problem->model->mesh;
    grid g;
    if (!open_grid(arena, problem->model, out, &g))
        return false;
    for (int f = 0; f < problem->fields.count; f++) {
        const qv_field *field = &problem->fields.items[f];
        write_nodal(&g, field->name, 1, qv_node_values(g.arena, mesh, field, result->envelopes[f].peaks));
    }
    return close_grid(&g);
}

static bool write_frame(qv_arena *arena, const qv_result *result, int index, FILE *out)
{
    const qv_problem *problem = &result->study->problem;
    const qv_solution *solution = &result->run.solution;
    double time = index == PEAK_FRAME
                      ? result->envelopes->times[qv_envelope_top(problem->fields.items, *result->envelopes)]
                      : result->expanded.frames.items[index];
    grid g;
    if (!open_grid(arena, problem->model, out, &g))
        return false;
    write_vector(&g, "u", qv_replay_state(g.arena, solution, QV_FRAME_DEFORMATION, time));
    for (const qv_field *field = problem->fields.items; field < problem->fields.items + problem->fields.count; field++)
        write_nodal(
            &g, field->name, 1,
            qv_node_values(g.arena, problem->model->mesh, field, qv_replay_field(g.arena, solution, field, time)));
    return close_grid(&g);
}

static bool write_series(qv_arena *arena, const qv_result *result, int index, FILE *out)
{
    (void)arena, (void)index;
    fputs("<?xml version='1.0'?>\n<VTKFile type='Collection' version='1.0'><Collection>\n", out);
    for (int k = 0; k < result->expanded.frames.count; k++)
        fprintf(out, "<DataSet timestep='%.12g' file='frame_%04d.vtu'/>\n", result->expanded.frames.items[k], k + 1);
    fputs("</Collection></VTKFile>\n", out);
    return true;
}

static bool write_modes(qv_arena *arena, const qv_result *result, int index, FILE *out)
{
    (void)index;
    const qv_model *model = result->study->problem.model;
    grid g;
    if (!open_grid(arena, model, out, &g))
        return false;
    for (int j = 0; j < result->modal.modes.size; j++)
        write_vector(&g, qv_format(g.arena, "mode_%d", j + 1), result->shapes + (size_t)j * model->n_rows);
    return close_grid(&g);
}

bool qv_add_vtk_files(qv_result *result)
{
    const qv_problem *problem = &result->study->problem;
    if (!(result->formats & QV_FORMAT_VTK))
        return true;
    if (problem->model->mesh->elements.count == 0) {
        qv_warn(result->arena, QV_NOWHERE, "matrices have no mesh to show, so no VTK file is written");
        return true;
    }
    if (result->shapes)
        return qv_add_output(result, (qv_output){"modes.vtu", .write = write_modes});
    if (problem->fields.count > 0)
        qv_add_output(result, (qv_output){"envelopes.vtu", .write = write_envelopes});
    if (problem->fields.count > 0 && result->run.solution.step_rows)
        qv_add_output(result, (qv_output){"peak.vtu", .write = write_frame, .index = PEAK_FRAME});
    for (int k = 0; k < result->expanded.frames.count; k++)
        qv_add_output(result,
                      (qv_output){qv_format(result->arena, "frame_%04d.vtu", k + 1), .write = write_frame, .index = k});
    return result->expanded.frames.count > 0 ? qv_add_output(result, (qv_output){"frames.pvd", .write = write_series})
                                             : !qv_failed(result->arena);
}
