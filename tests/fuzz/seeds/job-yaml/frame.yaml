units: SI
model:
  plane: xz
  materials: {s: {young: 2e11, poisson: 0.3, density: 8000}}
  sections: {c: &c {shape: i, width: 0.3, depth: 0.4, flange: 0.02, web: 0.01}}
  frames: [{name: A, bays: [6], storeys: {count: 2, height: 3}, columns: c, beams: *c, divisions: 1, rigid_floors: true}]
  shear_buildings: [{name: B, origin: [7, 0], storeys: [3], floor_mass: 1e4, stiffness: 1e7, damping: 1e3}]
gravity: [0, 0, -9.81]
damping: {rayleigh: {ratio: 0.05, frequencies: [1, 5]}}
motions:
  - {direction: x, wave: {speed: 400, direction: x}, acceleration: {artificial: {seed: 1, pga: 0.3, duration: 1}, unit: g, highpass: 1, baseline: linear, scale_to: {sa: 1, period: 1, unit: g}}}
contacts: [{name: g, type: gap, between: [A_F1_X2.ux, B_F1.ux], gap: 0.01, stiffness: 1e8, restitution: 0.6, mass: 1e3}]
outputs:
  histories:
    - {name: d, storeys: [A_BASE.ux, A_F1.ux]}
    - {name: a, at: A_F2_X1.ux, quantity: acceleration, spectrum: {periods: [1]}}
    - {name: v, base_shear: x}
    - {name: f, contact: g, rainflow: true}
  envelopes: [stress]
