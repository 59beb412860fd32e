# Written with this deck, and replaced with it: roads-overrides.csv
# Written with this deck, and replaced with it: roads-calls.csv
# Written with this deck, and replaced with it: roads-places.csv
# Made by `hypercube calls` from 388 calls.
# - Travel follows the network, and the curve turns its road miles into minutes.
# - Fitted on road miles, a trip is missed by 0.82 minutes on average; on rectilinear distance, by
#   0.81.
# - Each kind's speed_factor and travel scatter are fitted to its mean and 90th percentile of
#   arrival. A call type's speed_factor is that of its priority.
# - Times on scene hold all busy time but the trip there, so turnout and transport too.
# - The overrides are routes that the runs show to depart from the curve.
# - other_work is time out of service that the log does not show, from how often the nearest free
#   unit was passed over.

format: 1
title: log.csv
calls_per_hour: 1.6167
by_hour: [0.775, 0.666, 0.686, 0.695, 0.686, 0.646, 0.765, 1.05, 1.12, 1.12, 1.17, 1.21, 1.27, 1.17,
  1.06, 1.14, 1.14, 1.08, 1.22, 1.3, 1.15, 1.02, 0.944, 0.884]
call_handling_minutes: 0.4467
scatter:
  call_handling: {cv: 0.37}

travel:
  coordinates: m
  crs: EPSG:32614
  network: {file: '../given/layers.zip', layer: roads, speeds_from: travel}
  curve: {c: 2.5108, d: 0.60986, a: 0.98039, b: 1.6076}  # minutes from road miles
  overrides: roads-overrides.csv

kinds:
  engine:
    turnout_minutes: 0.9551
    scatter:
      turnout: {cv: 0.29}
      travel: {cv: 0}
    other_work: {share: 0.046, minutes: 30}
    speed_factor: 1.039  # fitted to this kind's mean arrival

shifts:
- units: [E4]
  hours: '8-20'

call_types:
- name: 'medical: engine'
  share: 303
  needs: {engine: 1}
  on_scene_by_kind:
    engine: {distribution: lognormal, minutes: 25.68, cv: 0.56}
  places: roads-places.csv
- name: 'fire: 2 engine'
  share: 85
  needs: {engine: 2}
  on_scene_by_kind:
    engine: {distribution: lognormal, minutes: 26.1, cv: 0.62}
  places: roads-places.csv

dispatch: {district_first: true}

units:
- {id: E1, kind: engine, at: E1 station, district: E1}
- {id: E2, kind: engine, at: E2 station, district: E2}
- {id: E3, kind: engine, at: E3 station, district: E3}
- {id: E4, kind: engine, at: E4 station, district: E4}

sites:
- {id: E1 station, x: 501000, y: 4401000}
- {id: E2 station, x: 505000, y: 4401000}
- {id: E3 station, x: 501000, y: 4405000}
- {id: E4 station, x: 504000, y: 4404000}

atoms:
  file: '../given/layers.zip'
  layer: tracts
  columns: {id: tract}
  calls: roads-calls.csv

districts:
  E1: [A1, A2, A3, A4, B1, B2, B3, B4, C1, C2, C3, C4, D1, D2, D3, D5, E4]
  E3: [A5, A6, B5, B6, C5, C6]
  E4: [D4, D6, E5, E6, F4, F5]
  E2: [E1, E2, E3, F1, F2, F3, F6]
