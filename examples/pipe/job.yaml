# A water-filled steel pipe rattles in its guides. It is anchored at both ends, and passes through 30 guides, each with
# 1.5 mm of play sideways and 1 mm vertically: 60 two-sided gaps, the lower sides of which gravity closes.
title: Pipe rattling in its guides
units: SI

model:
  materials:
    steel: {young: 2e11, poisson: 0.3, density: 7850}
  sections:
    dn100: {shape: pipe, diameter: 0.1143, wall: 0.006}
  nodes: {1: [0, 0, 0], 2: [93, 0, 0]}
  elements:
    - {type: beam, nodes: [1, 2], section: dn100, divisions: 124, added_mass: 8.2}
  fixed: [1, 2]
  sets:
    GUIDES: [{x: 3}, {x: 6}, {x: 9}, {x: 12}, {x: 15}, {x: 18}, {x: 21}, {x: 24}, {x: 27}, {x: 30}, {x: 33},
             {x: 36}, {x: 39}, {x: 42}, {x: 45}, {x: 48}, {x: 51}, {x: 54}, {x: 57}, {x: 60}, {x: 63}, {x: 66},
             {x: 69}, {x: 72}, {x: 75}, {x: 78}, {x: 81}, {x: 84}, {x: 87}, {x: 90}]
    MIDDLE: {near: [46.5, 0, 0]}

gravity: [0, 0, -9.81]
damping: {rayleigh: {ratio: 0.04, frequencies: [2, 40]}}

motions:
  - direction: y
    acceleration: {artificial: {seed: 2, pga: 0.3, duration: 4}, unit: g}
  - direction: z
    acceleration: {artificial: {seed: 3, pga: 0.2, duration: 4, ground_frequency: 6}, unit: g}

contacts:
  - {name: side, type: gap, between: [GUIDES.uy, ground], side: both, gap: 0.0015, stiffness: 2e6, restitution: 0.5, mass: 70}
  - {name: seat, type: gap, between: [GUIDES.uz, ground], side: both, gap: 0.001, stiffness: 2e6, restitution: 0.5, mass: 70}

outputs:
  histories:
    - {name: sway, at: MIDDLE.uy}
    - {name: all_guides, contact: side}
  envelopes: [stress, displacement]
