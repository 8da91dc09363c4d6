# A model from another program's matrices. Put your own file names in; paths are relative to this file.
title: Imported matrices
units: SI

model:
  matrices:
    stiffness: K.mtx
    mass: M.mtx
    # damping: C.mtx
    influence: {x: ones}    # how far each row moves when the base moves 1 along x: ones, a list, or a file
    # recovery: {strain: S.mtx}     # then 'envelopes: [strain]' gives the peak of each row of S u
  # fixed: [1, 2]           # rows that are supports, counted from 1

damping: {modal: 0.05}

motions:
  - direction: x
    acceleration: {file: record.AT2}        # plain text may also need 'unit: g' and 'step: 0.01'

outputs:
  histories:
    - {name: first, at: 1}
  envelopes: [displacement]
