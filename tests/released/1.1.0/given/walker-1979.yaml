# The relocation example of Walker 1979, section V. Each atom is one ladder's region, with the
# published alarm rate and travel times. Ladders A and B are synthetic: they stand for the
# neighbours, so that one is busy too and the other is second closest to every region.
format: 1
title: Walker's relocation example
calls_per_hour: 3.1
service_minutes: 30
atoms:
  - {id: R31, calls: 1.7}
  - {id: R37, calls: 0.2}
  - {id: R38, calls: 1.2}
  - {id: beyond, calls: 0}
sites: [{id: H31}, {id: H37}, {id: H38}, {id: HA}, {id: HB}]
units:
  - {id: L31, at: H31}
  - {id: L37, at: H37}
  - {id: L38, at: H38}
  - {id: A, at: HA}
  - {id: B, at: HB}
queue: zero
travel:
  matrix: walker-1979-minutes.csv
