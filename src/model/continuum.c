/* Most solids need three weights for each node around a point. Other elements keep whole rows, several times as large.
 */
#include "model/continuum.h"

#include "base/numeric.h"
#include "linalg/vector.h"
#include "model/solid.h"

#define SITE_BATCH 1024 /* sites whose rows are made at once */

static const qv_element *element_of(const qv_mesh *mesh, const qv_sites *sites, int sample)
{
    return &mesh->elements.items[sites->samples.items[sample].element];
}

static int count_samples(const qv_sites *sites, int site)
{
    return sites->first.items[site + 1] - sites->first.items[site];
}

static void add_sample_rows(const qv_model *model, const qv_field_kind *kind, const qv_sites *sites, int site,
                            qv_entry *out)
{
    const int m = qv_measure_components(qv_tensor_measure(kind));
    for (int s = sites->first.items[site]; s < sites->first.items[site + 1]; s++) {
        const qv_element *element = element_of(model->mesh, sites, s);
        const qv_tensor_map map = qv_tensor_map_of(kind, &qv_element_property(model->mesh, element)->material);
        double strains[QV_TENSOR][QV_MOST_DOFS] = {{0}};
        int rows[QV_MOST_DOFS];
        element->type->strains(model->mesh, element, sites->samples.items[s].spot, strains);
        qv_model_element_rows(model, element, rows);
        for (int c = 0; c < m; c++)
            for (int j = 0; j < qv_element_size(element); j++) {
                double sum = 0;
                for (int t = 0; t < QV_TENSOR && rows[j] >= 0; t++)
                    sum += map.of[c][t] * strains[t][j];
                *out++ = (qv_entry){site % SITE_BATCH * m + c, qv_imax(rows[j], 0), sum / count_samples(sites, site)};
            }
    }
}

static qv_sparse *batch_rows(qv_arena *arena, const qv_model *model, const qv_field_kind *kind, const qv_sites *sites,
                             int first, int count)
{
    const int m = qv_measure_components(qv_tensor_measure(kind));
    int starts[SITE_BATCH + 1] = {0};
    for (int i = 0; i < count; i++) {
        starts[i + 1] = starts[i];
        for (int s = sites->first.items[first + i]; s < sites->first.items[first + i + 1]; s++)
            starts[i + 1] += m * qv_element_size(element_of(model->mesh, sites, s));
    }
    const qv_entries entries = {QV_NEW(arena, qv_entry, starts[count]), starts[count]};
    if (!entries.items)
        return NULL;
#pragma omp parallel for schedule(dynamic, 16) if (count > 64)
    for (int i = 0; i < count; i++)
        add_sample_rows(model, kind, sites, first + i, entries.items + starts[i]);
    qv_sparse *rows = qv_sparse_from_entries(arena, count * m, model->n_rows + 1, &entries);
    qv_release(entries.items);
    if (rows)
        qv_sparse_drop_zeros(arena, rows);
    return rows;
}

qv_sparse *qv_site_rows(qv_arena *arena, const qv_model *model, const qv_field_kind *kind, const qv_sites *sites)
{
    qv_arena *scratch = qv_arena_child(arena);
    const int n_batches = sites->points.count / SITE_BATCH + 1;
    const qv_sparse **batches = QV_NEW(scratch, const qv_sparse *, n_batches);
    for (int b = 0; b < n_batches && !qv_failed(scratch); b++)
        batches[b] = batch_rows(scratch, model, kind, sites, b * SITE_BATCH,
                                qv_imin(SITE_BATCH, sites->points.count - b * SITE_BATCH));
    qv_sparse *rows = qv_failed(scratch) ? NULL : qv_sparse_stack(arena, n_batches, batches);
    qv_arena_free(scratch);
    return rows;
}

typedef struct {
    const qv_model *model;
    qv_tensor_map *maps; /* of each property */
    int *properties;     /* of each nodal point */
    int64_t *start;      /* of its stencil */
    int *nodes;
    double (*weights)[3];
} stencils;

typedef struct {
    const qv_model *model;
    int count;
    const int *nodes;
    double (*weights)[3];
    const qv_tensor_map *map;
} stencil;

/* `used` columns from the first, whose displacement gradients stay in registers. */
QV_INLINE void apply_to_columns(const stencil *s, int m, size_t width, size_t used, const double *u, double *out)
{
    qv_quad gradient[3][3] = {0};
    for (int a = 0; a < s->count; a++)
        for (int i = 0; i < 3; i++) {
            const int row = qv_model_row(s->model, (qv_dof){s->nodes[a], i});
            if (row < 0)
                continue;
            qv_quad values = {0};
            if (used == QV_QUAD)
                values = *(const qv_quad *)(u + row * width);
            for (size_t k = 0; k < used && used < QV_QUAD; k++)
                values[k] = u[row * width + k];
            for (int j = 0; j < 3; j++)
                gradient[i][j] += s->weights[a][j] * values;
        }
    const qv_quad xy = (gradient[0][1] + gradient[1][0]) / 2, yz = (gradient[1][2] + gradient[2][1]) / 2,
                  zx = (gradient[2][0] + gradient[0][2]) / 2;
    for (int c = 0; c < m; c++, out += width) {
        const double *f = s->map->of[c];
        const qv_quad sum =
            f[0] * gradient[0][0] + f[1] * gradient[1][1] + f[2] * gradient[2][2] + (f[3] * xy + f[4] * yz + f[5] * zx);
        if (used == QV_QUAD)
            *(qv_quad *)out = sum;
        for (size_t k = 0; k < used && used < QV_QUAD; k++)
            out[k] = sum[k];
    }
}

QV_VECTORIZED static void apply_stencil(const stencil *s, int m, int width, const double *u, double *out)
{
    if (width < QV_QUAD)
        apply_to_columns(s, m, (size_t)width, (size_t)width, u, out);
    else
        for (int next = 0; next < width; next += QV_QUAD) {
            const int first = qv_imin(next, width - QV_QUAD);
            apply_to_columns(s, m, (size_t)width, QV_QUAD, u + first, out + first);
        }
}

static void evaluate_at_node(const qv_field_part *part, int point, int width, const double *u, double *out)
{
    const stencils *s = part->data;
    const int64_t first = s->start[point];
    apply_stencil(&(stencil){s->model, (int)(s->start[point + 1] - first), s->nodes + first, s->weights + first,
                             &s->maps[s->properties[point]]},
                  qv_measure_components(part->measure), width, u, out);
}

/* These weights cost less to make than to keep. */
static void evaluate_inside(const qv_field_part *part, int point, int width, const double *u, double *out)
{
    const stencils *s = part->data;
    const qv_mesh *mesh = s->model->mesh;
    const qv_element *element = &mesh->elements.items[part->points[point].element];
    double weights[QV_MOST_NODES][3];
    qv_solid_gradients(mesh, element, (qv_spot){.index = part->points[point].number - 1}, weights);
    apply_stencil(&(stencil){s->model, element->type->n_nodes, qv_element_nodes(mesh, element), weights,
                             &s->maps[element->property]},
                  qv_measure_components(part->measure), width, u, out);
}

static void fill_stencil(const qv_mesh *mesh, const qv_sites *sites, int site, stencils *s)
{
    const int64_t first = s->start[site];
    int64_t end = first;
    for (int sample = sites->first.items[site]; sample < sites->first.items[site + 1]; sample++) {
        const qv_element *element = element_of(mesh, sites, sample);
        double weights[QV_MOST_NODES][3];
        qv_solid_gradients(mesh, element, sites->samples.items[sample].spot, weights);
        s->properties[site] = element->property;
        for (int a = 0; a < element->type->n_nodes; a++) {
            int64_t at = first;
            while (at < end && s->nodes[at] != qv_element_nodes(mesh, element)[a])
                at++;
            end += at == end;
            s->nodes[at] = qv_element_nodes(mesh, element)[a];
            qv_axpy(3, 1.0 / count_samples(sites, site), weights[a], s->weights[at]);
        }
    }
}

static bool make_stencils(qv_arena *arena, const qv_mesh *mesh, const qv_sites *sites, stencils *s)
{
    const int count = sites->points.count;
    int *seen = QV_NEW(arena, int, mesh->nodes.count);
    s->start = QV_NEW(arena, int64_t, count + 1);
    s->properties = QV_NEW(arena, int, count);
    if (qv_failed(arena))
        return false;
    for (int site = 0; site < count; site++) {
        s->start[site + 1] = s->start[site];
        for (int sample = sites->first.items[site]; sample < sites->first.items[site + 1]; sample++) {
            const qv_element *element = element_of(mesh, sites, sample);
            for (const int *node = qv_element_nodes(mesh, element);
                 node < qv_element_nodes(mesh, element) + element->type->n_nodes; node++) {
                s->start[site + 1] += seen[*node] != site + 1;
                seen[*node] = site + 1;
            }
        }
    }
    qv_release(seen);
    s->nodes = QV_NEW(arena, int, s->start[count]);
    s->weights = qv_allocate(arena, (size_t)s->start[count], sizeof *s->weights);
    if (qv_failed(arena))
        return false;
#pragma omp parallel for schedule(dynamic, 256) if (count > 1000)
    for (int site = 0; site < count; site++)
        fill_stencil(mesh, sites, site, s);
    return true;
}

static bool add_by_stencils(qv_arena *arena, const qv_model *model, const qv_field_kind *kind, const qv_sites *sites,
                            bool inside, qv_field *field)
{
    const qv_mesh *mesh = model->mesh;
    stencils *s = QV_NEW(arena, stencils, 1);
    if (!s)
        return false;
    *s = (stencils){model, QV_NEW(arena, qv_tensor_map, mesh->properties.count)};
    for (int p = 0; s->maps && p < mesh->properties.count; p++)
        s->maps[p] = qv_tensor_map_of(kind, &mesh->properties.items[p].material);
    const qv_field_part part = {sites->points.count, sites->points.items, qv_tensor_measure(kind),
                                inside ? evaluate_inside : evaluate_at_node, s};
    field->n_points += part.n_points;
    return s->maps && (inside || make_stencils(arena, mesh, sites, s)) && QV_PUSH(arena, field->parts, part);
}

static bool add_family(qv_arena *arena, const qv_model *model, const qv_field_kind *kind, qv_family family, bool inside,
                       qv_field *field)
{
    const qv_mesh *mesh = model->mesh;
    bool present = false, has_gradients = true;
    for (const qv_element *element = mesh->elements.items; element < mesh->elements.items + mesh->elements.count;
         element++)
        if (element->type->family == family) {
            present = true;
            has_gradients = has_gradients && qv_solid_has_gradients(element->type);
        }
    if (!present)
        return true;
    qv_sites sites = {0};
    const bool ok = (inside ? qv_integration_sites(arena, mesh, family, &sites)
                            : qv_nodal_sites(arena, mesh, family, -1, &sites)) &&
                    (has_gradients ? add_by_stencils(arena, model, kind, &sites, inside, field)
                                   : qv_field_add_rows(arena, field, qv_tensor_measure(kind), sites.points.items,
                                                       qv_site_rows(arena, model, kind, &sites)));
    qv_release(sites.first.items);
    qv_release(sites.samples.items);
    return ok;
}

bool qv_field_add_continua(qv_arena *arena, const qv_model *model, const qv_field_kind *kind,
                           bool at_integration_points, qv_field *field)
{
    return add_family(arena, model, kind, QV_FAMILY_SHELL, at_integration_points, field) &&
           add_family(arena, model, kind, QV_FAMILY_SOLID, at_integration_points, field);
}
