# Two steel frames stand 4 cm apart, and their floors strike each other in an earthquake.
# The motion is artificial. 'tools/demo RECORD' runs the same job on a real one.
title: Two frames pounding
units: SI

model:
  plane: xz
  materials:
    steel: {young: 210e9, poisson: 0.3, density: 7850}
  sections:
    heavy: {shape: i, width: 0.30, depth: 0.55, flange: 0.029, web: 0.015}
    light: {shape: i, width: 0.30, depth: 0.40, flange: 0.024, web: 0.0135}
    girder: {shape: i, width: 0.21, depth: 0.55, flange: 0.0172, web: 0.0111}
  frames:
    - name: TALL
      bays: [6, 6, 6]
      storeys: {count: 10, height: 3.3}
      columns: [heavy, heavy, heavy, heavy, heavy, light]     # from the ground up; the last goes on
      beams: girder
      floor_mass: 54000
      divisions: 10
    - name: LOW
      origin: [18.6, 0]
      bays: [6, 6]
      storeys: {count: 6, height: 3.3}
      columns: heavy
      beams: girder
      floor_mass: 36000
      divisions: 10

gravity: [0, 0, -9.81]
damping: {rayleigh: {ratio: 0.05, frequencies: [0.6, 5]}}

motions:
  - direction: x
    acceleration: {artificial: {seed: 1, pga: 0.3, duration: 25}, unit: g}

contacts:
  - {name: floor3, type: gap, between: [TALL_F3_X4.ux, LOW_F3_X1.ux], gap: 0.04, stiffness: 5e8}
  - {name: floor4, type: gap, between: [TALL_F4_X4.ux, LOW_F4_X1.ux], gap: 0.04, stiffness: 5e8}
  - {name: floor5, type: gap, between: [TALL_F5_X4.ux, LOW_F5_X1.ux], gap: 0.04, stiffness: 5e8}
  - {name: floor6, type: gap, between: [TALL_F6_X4.ux, LOW_F6_X1.ux], gap: 0.04, stiffness: 5e8}

outputs:
  histories:
    - {name: tall_roof, at: TALL_F10_X1.ux}
    - {name: low_roof, at: LOW_F6_X3.ux}
    - {name: tall_roof_acc, at: TALL_F10_X1.ux, quantity: acceleration}
    - {name: tall_drift_7, between: [TALL_F7_X4.ux, TALL_F6_X4.ux], height: 3.3}
    - {name: base_shear, base_shear: x}
    - {name: column_moment, member: TALL_COLUMN_F7_X4, end: 1, quantity: moment_y}
    - {name: pounding_force, contact: floor6}
  envelopes: [strain, displacement]
