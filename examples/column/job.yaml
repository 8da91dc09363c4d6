# The hollow column of Norliiyati, Asai and Sonoda's paper on BSOAR with prescribed base motion. They give neither the
# mesh nor the frequency, so both are ours. './run' writes the mesh, and tries 12, 24 and 48 vectors.
title: Hollow column on a moving base
units: SI
model: {mesh: column.inp}
damping: {rayleigh: {alpha: 15, beta: 1e-5}}
motions:
  - at: BASE.ux
    displacement: {sine: {amplitude: 1e-3, frequency: 50}}
time: {step: 1e-4, end: 0.2}
integrator: {substeps: 1}
outputs:
  histories: [{name: tip, at: TIP.ux}]
  envelopes: [von_mises]
  points: integration
