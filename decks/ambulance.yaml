# A synthetic ambulance service for the town of fire.yaml: ten ambulances by day and seven by night,
# and three hospitals.
format: 1
title: Synthetic ambulance service
calls_per_hour: 4.5
by_hour: [8, 7, 6, 5, 5, 5, 6, 8, 10, 12, 13, 13, 13, 13, 13, 13, 13, 13, 12, 12, 11, 11, 10, 9]
call_handling_minutes: 1.5
turnout_minutes: 1
scatter:
  call_handling: {cv: 0.5}
  turnout: {cv: 0.4}
  travel: {minutes: 0.5, cv: 0.3}
priorities:
  - {name: emergency, share: 0.4, target_minutes: 9}
  - {name: urgent, share: 0.6, target_minutes: 15, speed_factor: 0.8}
call_types:
  - name: life-threatening
    share: 0.4
    priority: emergency
    on_scene: {distribution: lognormal, minutes: 20, cv: 0.5}
    transport: {share: 0.8, handover: {distribution: lognormal, minutes: 25, cv: 0.5}}
  - name: other illness or injury
    share: 0.6
    priority: urgent
    on_scene: {distribution: lognormal, minutes: 22, cv: 0.5}
    transport: {share: 0.55, handover: {distribution: lognormal, minutes: 25, cv: 0.5}}
hospitals: [General, Mercy, Eastside]
travel:
  coordinates: mile
  speed_mph: 24
  intra_factor: 0.5
atoms: fire-atoms.csv
sites:
  - {id: General, x: 2.0, y: 2.0}
  - {id: Mercy, x: 1.5, y: 4.0}
  - {id: Eastside, x: 5.0, y: 2.0}
units:
  - {id: M1, kind: ambulance, at: E5}
  - {id: M2, kind: ambulance, at: C2}
  - {id: M3, kind: ambulance, at: H3}
  - {id: M4, kind: ambulance, at: C6}
  - {id: M5, kind: ambulance, at: H7}
  - {id: M6, kind: ambulance, at: C10}
  - {id: M7, kind: ambulance, at: H10}
  - {id: M8, kind: ambulance, at: E3}
  - {id: M9, kind: ambulance, at: F5}
  - {id: M10, kind: ambulance, at: E8}
shifts:
  - {units: [M8, M9], hours: 8-24}
  - {units: [M10], hours: 8-20}
labels: {unit: ambulance, atom: zone}
scenarios:
  - {name: General closes, remove_hospitals: [General]}
  - {name: handover of 45 minutes, handover_minutes: 45}
