# Made by `hypercube calls` from 104 calls.
# The stations of M1, M2, M3 are estimated from their runs. Check them, or give --stations.
format: 1
title: log.csv
calls_per_hour: 1.0833
turnout_minutes: 1.0306
travel:
  coordinates: lonlat
  curve: {a: 1.2675, b: 1.1592, c: 2.4243, d: 1.0934}
sites:
- {id: M1 station, x: -99.9754, y: 40.01795}
- {id: M2 station, x: -99.92775, y: 40.01919}
- {id: M3 station, x: -99.96136, y: 40.04529}
units:
- {id: M1, at: M1 station, service_minutes: 26.402}
- {id: M2, at: M2 station, service_minutes: 41.819}
- {id: M3, at: M3 station, service_minutes: 39.396}
atoms:
- {id: E1N1, calls: 1, x: -99.98037, y: 40.00311}
- {id: E1N2, calls: 5, x: -99.98908, y: 40.021046}
- {id: E1N3, calls: 1, x: -99.9846, y: 40.04688}
- {id: E1N4, calls: 1, x: -99.98976, y: 40.0557}
- {id: E2N1, calls: 3, x: -99.959387, y: 40.005747}
- {id: E2N2, calls: 17, x: -99.963926, y: 40.022991}
- {id: E2N3, calls: 17, x: -99.963715, y: 40.039317}
- {id: E2N4, calls: 1, x: -99.9612, y: 40.05226}
- {id: E3N1, calls: 2, x: -99.937775, y: 40.006225}
- {id: E3N2, calls: 25, x: -99.938496, y: 40.021219}
- {id: E3N3, calls: 14, x: -99.933009, y: 40.038218}
- {id: E3N4, calls: 2, x: -99.93766, y: 40.054085}
- {id: E4N2, calls: 6, x: -99.91762, y: 40.016595}
- {id: E4N3, calls: 8, x: -99.915515, y: 40.041049}
- {id: E4N4, calls: 1, x: -99.9203, y: 40.05289}
scenarios:
- name: day
  calls_per_hour: 1.2083
  change_units:
  - {id: M1, service_minutes: 28.07}
  - {id: M2, service_minutes: 43.228}
  - {id: M3, service_minutes: 39.642}
- name: night
  calls_per_hour: 0.95833
  change_units:
  - {id: M1, service_minutes: 23.781}
  - {id: M2, service_minutes: 40.145}
  - {id: M3, service_minutes: 39.134}
