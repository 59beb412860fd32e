# The synthetic precinct of precinct.yaml around the clock, with three priorities, a rush in the
# evening, meal breaks, and two cars that work only the busy half of the day.
format: 1
title: Synthetic precinct, a week of patrol
solver: simulation
calls_per_hour: 3.6
on_scene_minutes: 30
priorities:
  - {name: emergency, share: 0.15, target_minutes: 5}
  - {name: urgent, share: 0.35, target_minutes: 15}
  - {name: routine, share: 0.5, target_minutes: 60}
dispatch: {district_first: true}
travel:
  coordinates: mile
  speed_mph: [22, 16]
  intra_factor: 0.667
  patrol_speed_mph: 8
atoms: precinct-atoms.csv
districts:
  northwest: [A1, A2, B1, B2]
  north: [A3, A4, B2, B3, B4]
  northeast: [A5, A6, B4, B5, B6]
  southwest: [C1, C2, D1, D2]
  south: [B3, C2, C3, C4, D3, D4]
  southeast: [C4, C5, C6, D5, D6]
units:
  - {id: 11, district: northwest, patrol: calls}
  - {id: 12, district: north, patrol: calls}
  - {id: 13, district: northeast, patrol: uniform}
  - {id: 14, district: southwest, patrol: calls}
  - {id: 15, district: south, patrol: {B3: 3, C2: 2, C3: 3, C4: 1, D3: 1}}
  - {id: 16, district: southeast, patrol: uniform}
  - {id: S1, name: Sergeant, district: none, at: D6, only: [B2, B3, B4, C2, C3, C4]}
labels: {unit: car, district: beat, atom: block}
simulation:
  by_hour: [9, 8, 6, 4, 3, 3, 4, 6, 7, 8, 8, 9, 10, 10, 11, 12, 13, 14, 14, 14, 14, 13, 12, 11]
  by_weekday: [9, 9, 9, 10, 12, 13, 10]
  call_types:
    - {name: violence, share: 0.15, priority: emergency, needs: 2, speed_factor: 1.4,
       on_scene: {distribution: lognormal, minutes: 35, cv: 0.7}}
    - {name: disturbance, share: 0.35, priority: urgent,
       on_scene: {distribution: erlang, minutes: 25, shape: 2}}
    - {name: report, share: 0.5, priority: routine, speed_factor: 0.8}
  preempt: true
  dispatch_on_return: true
  shifts:
    - {units: [13, 14], hours: 12-2}
  breaks:
    - {units: [11, 15], at: "11:00", minutes: 30}
    - {units: [12, 16], at: "11:45", minutes: 30}
    - {units: [13, 14], at: "16:00", minutes: 30}
  other_work: {per_hour: 0.2, minutes: 20}
scenarios:
  - {name: car locators, simulation: {closest: true}}
  - {name: no pre-emption, simulation: {preempt: false}}
