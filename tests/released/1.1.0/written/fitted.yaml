# Written with this deck, and replaced with it: fitted-overrides.csv
# Written with this deck, and replaced with it: fitted-atoms.csv
# Written with this deck, and replaced with it: fitted-places.csv
# Made by `hypercube calls` from 567 calls.
# - The units of the kind medic change from day to day. The deck has a number of them on duty by
#   hour, up to 4, at posts that are spread as their calls are.
# - The stations of E1, E2, E3, E4 are estimated from their runs. Check them, or give --stations.
# - Each kind's speed_factor and travel scatter are fitted to its mean and 90th percentile of
#   arrival. A call type's speed_factor is that of its priority.
# - Times on scene hold all busy time but the trip there, so turnout and transport too.
# - The overrides are routes that the runs show to depart from the curve.
# - other_work is time out of service that the log does not show, from how often the nearest free
#   unit was passed over.

format: 1
title: log.csv
calls_per_hour: 1.6875
by_hour: [0.812, 0.657, 0.65, 0.679, 0.679, 0.665, 0.76, 1.02, 1.1, 1.11, 1.19, 1.21, 1.24, 1.18,
  1.09, 1.16, 1.2, 1.13, 1.14, 1.21, 1.2, 1.11, 0.937, 0.871]
call_handling_minutes: 0.5736
scatter:
  call_handling: {cv: 0.38}

travel:
  coordinates: m
  crs: EPSG:32614
  metric: rectilinear
  curve: {c: 2.0031, d: 0.33115, a: 0.57635, b: 1.7405}
  overrides: fitted-overrides.csv

kinds:
  engine:
    turnout_minutes: 0.9514
    scatter:
      turnout: {cv: 0.29}
      travel: {cv: 0.04}
    other_work: {share: 0.025, minutes: 30}
    speed_factor: 1.08  # fitted to this kind's mean arrival
  medic:
    turnout_minutes: 0.9388
    scatter:
      turnout: {cv: 0.27}
      travel: {cv: 0.24}
    on_duty: [3, 3, 3, 3, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4]
    speed_factor: 0.6083  # fitted to this kind's mean arrival

shifts:
- units: [E4]
  hours: '8-20'

call_types:
- name: 'medical: engine + medic'
  share: 210
  needs: {engine: 1, medic: 1}
  on_scene_by_kind:
    engine: {distribution: lognormal, minutes: 25.43, cv: 0.58}
    medic: {distribution: lognormal, minutes: 37.89, cv: 0.66}
  places: fitted-places.csv
- name: 'medical: engine'
  share: 202
  needs: {engine: 1}
  on_scene_by_kind:
    engine: {distribution: lognormal, minutes: 26.82, cv: 0.56}
  places: fitted-places.csv
- name: 'fire: 2 engine'
  share: 120
  needs: {engine: 2}
  on_scene_by_kind:
    engine: {distribution: lognormal, minutes: 25.41, cv: 0.62}
  places: fitted-places.csv
- name: 'medical: medic'
  share: 35
  needs: {medic: 1}
  on_scene_by_kind:
    medic: {distribution: lognormal, minutes: 39.7, cv: 0.63}
  places: fitted-places.csv

dispatch: {district_first: true}

units:
- {id: E1, kind: engine, at: E1 station, district: E1}
- {id: E2, kind: engine, at: E2 station, district: E2}
- {id: E3, kind: engine, at: E3 station, district: E3}
- {id: E4, kind: engine, at: E4 station, district: E4}
- {id: medic post 1, kind: medic, at: E3N3, district: none}
- {id: medic post 2, kind: medic, at: E3N3, district: none}
- {id: medic post 3, kind: medic, at: E4N5, district: none}
- {id: medic post 4, kind: medic, at: E4N5, district: none}

sites:
- {id: E1 station, x: 501187.583333, y: 4401384.875}
- {id: E2 station, x: 505225.5, y: 4399887}
- {id: E3 station, x: 500991.5, y: 4404991.25}
- {id: E4 station, x: 503920.6875, y: 4404029.8125}

atoms: fitted-atoms.csv

scenarios:
- name: day
  calls_per_hour: 2.0833
  by_hour: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]
  shifts: []
  kinds:
    medic:
      on_duty: [4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4]
- name: night
  calls_per_hour: 1.2917
  by_hour: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]
  call_types:
  - name: 'medical: engine + medic'
    share: 210
    needs: {engine: 1, medic: 1}
    on_scene_by_kind:
      engine: {distribution: lognormal, minutes: 25.43, cv: 0.58}
      medic: {distribution: lognormal, minutes: 40.06, cv: 0.66}
    places: fitted-places.csv
  - name: 'medical: engine'
    share: 202
    needs: {engine: 1}
    on_scene_by_kind:
      engine: {distribution: lognormal, minutes: 26.82, cv: 0.56}
    places: fitted-places.csv
  - name: 'fire: 2 engine'
    share: 120
    needs: {engine: 2}
    on_scene_by_kind:
      engine: {distribution: lognormal, minutes: 25.41, cv: 0.62}
    places: fitted-places.csv
  - name: 'medical: medic'
    share: 35
    needs: {medic: 1}
    on_scene_by_kind:
      medic: {distribution: lognormal, minutes: 41.97, cv: 0.63}
    places: fitted-places.csv
  shifts: []
  kinds:
    medic:
      on_duty: [4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4]
  remove_units: [E4]
