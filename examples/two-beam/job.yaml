# The two beams of Harvie and Avitabile's paper on strain from reduced models with contact. Its figures were not at
# hand, so the geometry is reconstructed from its Table 2, and the load is ours.
title: Two beams with two gaps
units: in

model:
  plane: xy
  dofs: [uy, rz]
  mass: lumped
  materials:
    aluminium: {young: 1e7, poisson: 0.33, density: 2.538e-4}
  sections:
    bar: {shape: rectangle, width: 2, depth: 1, shear_factor: 0.83333333}
  components:
    B:
      nodes: {1: [0, 0], 2: [140, 0]}
      elements:
        - {type: beam, nodes: [1, 2], section: bar, divisions: 700}
        - {type: spring, nodes: [[1, 2], ground], dof: uy, stiffness: 333.33}
      sets: {LEFT: {x: 80}, FIRST: {x: 92}, SECOND: {x: 112}, RIGHT: {x: 130}}
      basis: {method: craig-bampton, size: 48}
    A:
      nodes: {1: [80, 3], 2: [130, 3]}
      elements:
        - {type: beam, nodes: [1, 2], section: bar, divisions: 250}
      sets: {FIRST: {x: 92}, GAUGE: {x: 102}, SECOND: {x: 112}}
      basis: {method: craig-bampton, size: 16}
  elements:
    - {type: spring, nodes: [[A/1, A/2], [B/LEFT, B/RIGHT]], dof: uy, stiffness: 1e6}

damping: {modal: 0.01}

forces:
  - at: B/1.uy
    signal: {haversine: {amplitude: 10, duration: 0.005}}

contacts:
  - {name: first, type: gap, between: [B/FIRST.uy, A/FIRST.uy], gap: 0.003, stiffness: 1e4}
  - {name: second, type: gap, between: [B/SECOND.uy, A/SECOND.uy], gap: 0.003, stiffness: 1e4}

time: {step: 1e-4, end: 0.2}

outputs:
  histories:
    - {name: beam_a, at: A/GAUGE.uy}
  envelopes: [strain]
