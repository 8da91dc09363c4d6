model:
  materials: {s: {young: 2e11, poisson: 0.3, density: 8000}}
  components:
    P:
      nodes: {1: [0, 0, 0], 2: [1, 0, 0]}
      sets: {TIP: {near: [1, 0, 0]}, ALL: [TIP, {x: [0, 0.5]}]}
      elements: [{type: beam, name: ARM, nodes: [1, 2], section: {shape: pipe, diameter: 0.1, wall: 0.01}, divisions: 2}]
      fixed: [1]
      basis: {method: craig-bampton, size: 8}
  nodes: {7: [1, 0, 0], 8: [1, 1, 0]}
  elements: [{type: mass, nodes: [7, 8], mass: 1, inertia: 1}, {type: spring, nodes: [7, ground], dof: [uy], stiffness: 1e3}]
  constraints: [{type: tie, between: [P/TIP, 7]}, {type: rigid, master: 7, nodes: 8}]
forces: [{at: P/TIP.uz, signal: {points: [[0, 0], [1, 2]], delay: 0.1}}]
contacts: [{name: f, type: friction, between: [7.uy, ground], stiffness: 1e5, slip_force: 1}, {name: m, type: multilinear, between: [7.uz, ground], points: [[1, 1], [2, 5]]}]
initial: {velocity: {7.uz: 1}}
integrator: {method: hht, alpha: -0.1, substeps: 2}
time: {step: 0.01, end: 1}
outputs: {histories: [{name: s, member: P/ARM, quantity: stress, fibre: top, fatigue: {curve: [{cycles: 1e6, range: 2}, {cycles: 1e7, range: 1}]}}]}
