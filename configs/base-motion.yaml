# A machine's frame whose two feet move differently. It runs as it stands: quaver run job.yaml
title: Portal on moving feet
units: SI

model:                      # for your own mesh:  model: {mesh: part.inp}
  plane: xz
  materials:
    steel: {young: 210e9, poisson: 0.3, density: 7850}
  sections:
    tube: {shape: box, width: 0.08, depth: 0.08, wall: 0.004}
  nodes: {1: [0, 0], 2: [0, 1.5], 3: [2, 1.5], 4: [2, 0]}
  sets: {LEFT: 1, RIGHT: 4, MACHINE: {near: [1, 1.5]}}
  elements:
    - {type: beam, nodes: [1, 2, 3, 4], section: tube, divisions: 12}
    - {type: mass, nodes: MACHINE, mass: 120}
  fixed: [LEFT, RIGHT]

damping:
  modal: 0.02
  acts_on: relative         # a rigid move of the base meets no damping; 'absolute' damps it too

motions:                    # they add; each is an acceleration, a velocity or a displacement
  - direction: x            # all supports alike
    acceleration: {sine: {amplitude: 0.5, frequency: 12}, unit: g}
  - at: RIGHT.uz            # one support alone, which strains the frame even when it is slow
    displacement: {haversine: {amplitude: 0.002, duration: 0.2}, delay: 0.1}

time: {step: 0.001, end: 1}

# basis: {method: bsoar, size: 12}      # a named basis; Quaver then tells you its error

outputs:
  histories:
    - {name: sway, at: MACHINE.ux}      # relative to what the supports impose
    - {name: lift, at: MACHINE.uz, frame: absolute}
    - {name: shaking, at: MACHINE.ux, quantity: acceleration, spectrum: {damping: 0.02, periods: [0.02, 0.05, 0.1, 0.2]}}
    - {name: right_foot, at: RIGHT.uz, quantity: reaction}
  envelopes: [von_mises]
