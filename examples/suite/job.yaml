# Incremental analysis of a steel frame that may strike its neighbour's wall: seven records at five scales.
# The records are artificial. For your own: --set 'suite.records=[folder/*.AT2]'
title: Frame under a suite of records
units: SI

model:
  plane: xz
  materials:
    steel: {young: 210e9, poisson: 0.3, density: 7850}
  sections:
    column: {shape: i, width: 0.30, depth: 0.45, flange: 0.026, web: 0.014}
    girder: {shape: i, width: 0.21, depth: 0.55, flange: 0.0172, web: 0.0111}
  frames:
    - {name: A, bays: [6, 6], storeys: [4.2, 3.3, 3.3, 3.3], columns: column, beams: girder, floor_mass: 40000}

gravity: [0, 0, -9.81]
damping: {rayleigh: {ratio: 0.05, frequencies: [1, 8]}}

motions:
  - direction: x
    acceleration:               # what is left here applies to every record
      scale_to: {spectrum: {code: asce7, sds: 1.0, sd1: 0.6, tl: 8}, periods: [0.15, 1.5]}

contacts:
  - {name: wall, type: gap, between: [A_F2_X3.ux, ground], gap: 0.06, stiffness: 1e8}

suite:
  records:
    - {artificial: {seed: 1, pga: 0.3, ground_frequency: 1.5}, unit: g}
    - {artificial: {seed: 2, pga: 0.3, ground_frequency: 1.8}, unit: g}
    - {artificial: {seed: 3, pga: 0.3, ground_frequency: 2.1}, unit: g}
    - {artificial: {seed: 4, pga: 0.3, ground_frequency: 2.5}, unit: g}
    - {artificial: {seed: 5, pga: 0.3, ground_frequency: 3.0}, unit: g}
    - {artificial: {seed: 6, pga: 0.3, ground_frequency: 3.5}, unit: g}
    - {artificial: {seed: 7, pga: 0.3, ground_frequency: 4.0}, unit: g}
  scales: [0.25, 0.5, 0.75, 1, 1.5]

outputs:
  histories:
    - {name: drift, storeys: [A_BASE.ux, A_F1.ux, A_F2.ux, A_F3.ux, A_F4.ux]}
    - {name: roof_acc, at: A_F4_X1.ux, quantity: acceleration, spectrum: true}
    - {name: shear, base_shear: x}
    - {name: overturning, overturning: y, about: [6, 0]}
  envelopes: [stress]
