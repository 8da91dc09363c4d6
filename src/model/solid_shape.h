/* Shape functions and quadrature of the solids, as tables. Nodes are in the order of Abaqus and CalculiX. */
#ifndef QV_MODEL_SOLID_SHAPE_H
#define QV_MODEL_SOLID_SHAPE_H

#include "model/element.h"

#define QV_MOST_POINTS 36

typedef struct {
    double weight, xi[3];
    double value[QV_MOST_NODES], slope[QV_MOST_NODES][3]; /* N and dN / dxi */
} qv_quadrature_point;

typedef struct {
    int count;
    qv_quadrature_point points[QV_MOST_POINTS];
} qv_quadrature;

typedef enum {
    QV_SOLID_PLAIN,
    QV_SOLID_INCOMPATIBLE, /* three bubbles, condensed out */
    QV_SOLID_MEAN,         /* the mean strain, with hourglass stiffness */
    QV_SOLID_REDUCED       /* a trace of the mass rule's stiffness removes the modes that its own rule misses */
} qv_solid_kind;

typedef struct {
    int n_nodes, n_corners;
    qv_solid_kind kind;
    qv_quadrature stiffness, mass;
    double extrapolation[QV_MOST_NODES][QV_MOST_POINTS]; /* from the stiffness points to the nodes */
} qv_solid_shape;

/* NULL if no solid has that name, and on failure. `*spelling` is the name in capitals. */
const qv_solid_shape *qv_solid_shape_create(qv_arena *arena, const char *name, const char **spelling);

#endif
