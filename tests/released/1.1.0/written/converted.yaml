format: 1
title: Synthetic fire and ambulance service
calls_per_hour: 1.5
target_minutes: 9
call_handling_minutes: 1
turnout_minutes: 1
by_hour: [1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1, 1, 1]
by_weekday: [9, 9, 9, 9, 9, 11, 11]
scatter:
  call_handling: {minutes: 0.1, cv: 0.4}
  turnout: {minutes: 0.1, cv: 0.3}
  travel: {minutes: 0.3, cv: 0.2}
other_work: {share: 0.05, minutes: 20}
priorities:
- {name: urgent, share: 0.4, target_minutes: 7}
- {name: routine, share: 0.6, speed_factor: 0.8}
kinds:
  engine:
    crew: 4
    other_work: {per_hour: 0.1, minutes: 15}
  medic:
    crew: 2
    turnout_minutes: 0.5
    speed_factor: 1.1
    scatter:
      travel: {minutes: 0.2, cv: 0.3}
      turnout: {minutes: 0.1, cv: 0.2}
    on_duty: [2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 2, 2, 2, 2]
    other_work: {share: 0.02, minutes: 10}
call_types:
- name: medical
  share: 0.6
  priority: routine
  needs: {engine: 1, medic: 1}
  on_scene_by_kind:
    engine: {distribution: erlang, minutes: 12, shape: 2}
    medic: {distribution: lognormal, minutes: 15, cv: 0.5}
  transport:
    kind: medic
    share: 0.6
    to: [General, Clinic, a]
    handover: {distribution: lognormal, minutes: 15, cv: 0.5}
- name: injury
  share: 0.1
  priority: urgent
  needs: {medic: 1}
  on_scene:
    distribution: empirical
    values: [10, 20]
  transport:
    handover: {distribution: erlang, minutes: 12, shape: 2}
- name: crash
  share: 0.1
  priority: urgent
  needs: {engine: 1, medic: 1}
  on_scene: {distribution: lognormal, minutes: 20, cv: 0.5}
  on_scene_by_kind:
    medic:
      distribution: empirical
      values: [8, 16]
  transport:
    kind: medic
    handover:
      distribution: empirical
      values: [10, 14]
- name: fire
  share: 0.2
  priority: urgent
  needs: {engine: 2}
  places: {a: 2, b: 1, d: 1}
  speed_factor: 1.1
  on_scene: {distribution: erlang, minutes: 20, shape: 3}
  stay:
  - {units: 2, distribution: erlang, minutes: 5, shape: 2}
  - {units: 1, distribution: lognormal, minutes: 5, cv: 0.3}
  - units: 1
    distribution: empirical
    values: [2, 4]
hospitals:
- id: General
  share: 0.3
  handover: {distribution: lognormal, minutes: 20, cv: 0.4}
- id: Clinic
  handover:
    distribution: empirical
    values: [5, 9]
- a
travel: {coordinates: km, crs: 'EPSG:32614', speed_kmh: 45, intra_factor: 0.5, area_unit: sq_km}
atoms:
- {id: a, x: 501.5, y: 4401.5, calls: 4, area: 9}
- {id: b, x: 504.5, y: 4401.5, calls: 3, area: 9}
- {id: c, x: 501.5, y: 4404.5, calls: 2, area: 9}
- {id: d, x: 504.5, y: 4404.5, calls: 3, area: 9}
units:
- {id: E2, kind: engine, at: b}
- {id: E3, kind: engine, at: E3}
- {id: E4, kind: engine, at: d}
- {id: M1, kind: medic, at: a}
- {id: M2, kind: medic, at: d}
- {id: M3, kind: medic, at: b}
shifts:
- units: [E4]
  hours: '8-20'
  days: Mon-Sun
simulation: {seed: 1, replications: 2, days: 14, warm_up_days: 1}
standards:
- {id: first engine, kind: engine, arrival: 1, interval: travel, minutes: 4, share: 0.7}
- id: full alarm
  types: [fire]
  people: 8
  interval: arrival
  seconds: 600
- id: urgent
  priorities: [urgent]
  mean_minutes: 6
sites:
- {id: E3, x: 501, y: 4405}
- {id: General, x: 502, y: 4402}
- {id: Mercy, x: 505, y: 4404}
- {id: Clinic, x: 500, y: 4405}
