# The strain of both beams from ten strain gauges, whose histories are the columns of gauges.csv in microstrain.
# 'simulate.py' makes that file from another load than the stored run's, and adds 2 % of noise.
title: Two beams from ten gauges

shapes: response        # the principal shapes of the stored run; 'modes' takes its lowest modes

sensors:
  signal: {file: gauges.csv, scale: 1e-6}
  channels:
    - {name: b20, member: B/100, quantity: strain, fibre: top}
    - {name: b42, member: B/210, quantity: strain, fibre: top}
    - {name: b62, member: B/310, quantity: strain, fibre: top}
    - {name: b80, member: B/400, quantity: strain, fibre: top}
    - {name: b92, member: B/460, quantity: strain, fibre: top}
    - {name: b112, member: B/560, quantity: strain, fibre: top}
    - {name: b128, member: B/640, quantity: strain, fibre: top}
    - {name: a92, member: A/60, quantity: strain, fibre: top}
    - {name: a102, member: A/110, quantity: strain, fibre: top}
    - {name: a112, member: A/160, quantity: strain, fibre: top}

outputs:
  histories:
    - {name: beam_a, at: A/GAUGE.uy}
    - {name: midspan, member: B/350, quantity: strain, fibre: top, rainflow: true}
  envelopes: [strain]
