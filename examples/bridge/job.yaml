# Two concrete frames of a viaduct meet at an expansion joint. The earthquake travels along the bridge at 400 m/s, so each
# pier moves a little later than the one before, and the decks pound on each other and on the abutments.
title: Viaduct with deck pounding
units: SI

model:
  plane: xz
  materials:
    concrete: {young: 33e9, poisson: 0.2, density: 2500}
  sections:
    deck: {shape: box, width: 6, depth: 2, wall: 0.3}
    pier: {shape: circle, diameter: 1.8}
  nodes: {1: [0, 0], 2: [25, 0], 3: [60, 0], 4: [85, 0], 5: [85.1, 0], 6: [110, 0], 7: [145, 0], 8: [170, 0],
          12: [25, -9], 13: [60, -11], 16: [110, -17], 17: [145, -14], 21: [-0.1, 0], 28: [170.1, 0]}
  elements:
    - {type: beam, name: WEST, nodes: [1, 2, 3, 4], section: deck, divisions: 8, added_mass: 3000}
    - {type: beam, name: EAST, nodes: [5, 6, 7, 8], section: deck, divisions: 8, added_mass: 3000}
    - {type: beam, name: P1, nodes: [12, 2], section: pier, divisions: 6}
    - {type: beam, name: P2, nodes: [13, 3], section: pier, divisions: 6}
    - {type: beam, name: P3, nodes: [16, 6], section: pier, divisions: 6}
    - {type: beam, name: P4, nodes: [17, 7], section: pier, divisions: 6}
    - {type: spring, nodes: [[1, 4, 8], [21, 5, 28]], dof: uz, stiffness: 2e9}    # bearings
    - {type: spring, nodes: [[1, 8], [21, 28]], dof: ux, stiffness: 2e6}
  fixed: [12, 13, 16, 17, 21, 28]

gravity: [0, 0, -9.81]
damping: {rayleigh: {ratio: 0.05, frequencies: [1, 10]}}

motions:
  - direction: x
    wave: {speed: 400, direction: x}
    acceleration:
      artificial: {seed: 1, duration: 20, spectrum: {code: ec8, type: 1, ground: C, ag: 0.25, unit: g}}

contacts:
  - {name: joint, type: gap, between: [4.ux, 5.ux], gap: 0.04, stiffness: 1e9, restitution: 0.65, mass: 6.5e5}
  - {name: west_wall, type: gap, between: [21.ux, 1.ux], gap: 0.06, stiffness: 2e8}
  - {name: east_wall, type: gap, between: [8.ux, 28.ux], gap: 0.06, stiffness: 2e8}

outputs:
  histories:
    - {name: joint_opening, between: [5.ux, 4.ux]}
    - {name: pier_drift, between: [6.ux, 16.ux], height: 17}
    - {name: pier_moment, member: P1, end: 1, quantity: moment_y}
    - {name: deck_acc, at: 3.ux, quantity: acceleration, spectrum: true}
    - {name: joint_force, contact: joint}
  envelopes: [stress]
