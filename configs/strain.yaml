# Strain and fatigue from a stored run, with no new solve. This is a request for 'quaver expand', and no job.
# It suits the template 'beam' as it stands:
#   quaver init beam && quaver run job.yaml
#   quaver init strain -o request.yaml && quaver expand job.out request.yaml
title: Strain in the arm

window: [0, 0.3]            # only between these times
# within: ARM               # fields only at these nodes
frames: [0.02, 0.1]         # the whole fields at these times; --format vtk writes them for ParaView

outputs:
  histories:
    - {name: gauge, member: ARM, end: 1, quantity: strain, fibre: top, fourier: true}
    # In a solid or a shell:  {name: gauge, at: 40, quantity: strain, direction: [1, 0, 0]}
    - name: weld
      member: ARM
      end: 1
      quantity: stress
      fibre: top
      fatigue:              # rainflow counts, and Miner's sum on this curve of stress ranges
        curve: [{cycles: 2e6, range: 32e6}, {cycles: 5e6, range: 24e6}]
  envelopes: [strain_tension, strain_compression]
