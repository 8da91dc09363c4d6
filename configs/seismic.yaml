# A building that may strike a stop in an earthquake. It runs as it stands: quaver run job.yaml
title: Five-storey frame
units: SI                   # m, kg, s; or mm, in, ft
tolerance: 0.01             # on every reported peak

model:
  plane: xz                 # leave it out for three dimensions
  materials:
    steel: {young: 210e9, poisson: 0.3, density: 7850}
  sections:
    column: {shape: i, width: 0.30, depth: 0.36, flange: 0.0225, web: 0.0125}
    girder: {shape: i, width: 0.19, depth: 0.45, flange: 0.0146, web: 0.0094}
  frames:                   # makes the node sets A_BASE, A_F1 ... A_ROOF, and A_F5_X1 for one joint
    - name: A
      bays: [6, 6]
      storeys: {count: 5, height: 3.4}
      columns: column
      beams: girder
      floor_mass: 30000

damping:
  rayleigh: {ratio: 0.03, frequencies: [1, 6]}      # Hz; 'quaver modes job.yaml' gives the model's own

motions:
  - direction: x
    acceleration: {artificial: {seed: 1, pga: 0.25, duration: 20}, unit: g}
    # For a real record:  acceleration: {file: RSN6_IMPVALL.I_I-ELC180.AT2, scale: 1}

contacts:
  - {name: stop, type: gap, between: [A_F2_X3.ux, ground], gap: 0.025, stiffness: 5e7}

outputs:
  histories:
    - {name: roof, at: A_F5_X1.ux}
    - {name: roof_acceleration, at: A_F5_X1.ux, quantity: acceleration}
    - {name: first_storey_drift, between: [A_F1_X1.ux, A_F0_X1.ux], height: 3.4}
    - {name: base_shear, base_shear: x}
    - {name: stop_force, contact: stop}
  envelopes: [stress]
