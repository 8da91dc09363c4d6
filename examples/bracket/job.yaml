# A solid part on a shaking table. First mesh it: gmsh -3 bracket.geo
title: Bracket under a shock and a sine
units: mm

model:
  mesh: bracket.msh
  materials:
    aluminium: {young: 70000, poisson: 0.33, density: 2.7e-9}
  fixed: [foot]             # a physical group

damping: {modal: 0.02}

motions:
  - direction: x
    acceleration: {haversine: {amplitude: 50, duration: 0.004}, unit: g}
  - direction: y
    acceleration: {sine: {amplitude: 10, frequency: 200}, unit: g}

time: {step: 5e-5, end: 0.05}

outputs:
  histories:
    - {name: tip, at: {near: [0, 25, 120], dof: ux}}
    - {name: gauge, at: {near: [0, 25, 20]}, quantity: strain_zz}
  envelopes: [von_mises]
