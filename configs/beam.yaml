# A model typed in node by node, under a force pulse. It runs as it stands: quaver run job.yaml
title: Cantilever with a tip mass
units: SI

model:
  materials:
    aluminium: {young: 70e9, poisson: 0.33, density: 2700}
  sections:
    tube: {shape: pipe, diameter: 0.04, wall: 0.003}
  nodes:
    1: [0, 0, 0]
    2: [1.2, 0, 0]
  sets:
    TIP: 2                  # also a list, {near: [x, y, z]}, {box: [corner, corner]} or {z: 0}
  elements:
    - {type: beam, name: ARM, nodes: [1, 2], section: tube, divisions: 20}
    - {type: mass, nodes: TIP, mass: 0.5}
  fixed: [1]                # a whole node, or one DOF such as 1.uz

gravity: [0, 0, -9.81]      # the run starts in equilibrium with it
damping: {modal: 0.02}

forces:
  - at: TIP.uz
    signal: {haversine: {amplitude: 200, duration: 0.02}}

contacts:
  - {name: stops, type: gap, between: [TIP.uz, ground], side: both, gap: 0.01, stiffness: 2e5}

time: {step: 0.0005, end: 0.5}      # of the output; the internal step is chosen for you

outputs:
  histories:
    - {name: tip, at: TIP.uz}
    - {name: root_moment, member: ARM, end: 1, quantity: moment_y}
    - {name: root_strain, member: ARM, end: 1, quantity: strain, fibre: top}
  envelopes: [von_mises]
