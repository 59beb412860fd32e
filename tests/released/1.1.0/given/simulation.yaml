title: Synthetic fire department
solver: simulation
calls_per_hour: 1
on_scene_minutes: 20
turnout_minutes: 1
target_minutes: 5
priorities: [{name: fire, share: 0.3}, {name: other, share: 0.7}]
travel: {coordinates: mile, speed_mph: 25}
atoms: [{id: a, x: 0, y: 0, calls: 3}, {id: b, x: 1, y: 0, calls: 2}, {id: c, x: 3, y: 1, calls: 1}]
units:
  - {id: E1, kind: engine, at: a}
  - {id: E2, kind: engine, at: b}
  - {id: E3, kind: engine, at: c}
  - {id: E4, kind: engine, at: c}
  - {id: L1, kind: ladder, at: b}
simulation:
  seed: 3
  replications: 2
  days: 3
  warm_up_days: 1
  service: {distribution: lognormal, cv: 0.5}
  busy_includes: [turnout, travel]
  dispatch_on_return: true
  closest: true
  preempt: true
  by_hour: [1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 2, 2, 2, 2, 2, 2]
  by_weekday: [9, 9, 9, 10, 12, 13, 10]
  shifts: [{units: [E4], hours: 7-19, days: Mon-Fri}]
  breaks: [{units: [E1], at: "12:30", minutes: 30}]
  other_work: {per_hour: 0.1, minutes: 15}
  relocation: {closest: 2, minutes: 45}
  call_types:
    - {name: minor, share: 0.5, priority: other, needs: 1, speed_factor: 0.8, places: {a: 1, c: 2}}
    - {name: alarm, share: 0.2, priority: other, on_scene: {distribution: empirical, values: [3, 5, 12]}}
    - {name: rescue, share: 0.1, priority: fire, on_scene: {distribution: lognormal, minutes: 20, cv: 0.6}}
    - name: building
      share: 0.2
      priority: fire
      needs: {engine: 2, ladder: 1}
      on_scene: {distribution: erlang, minutes: 50, shape: 3}
      stay:
        - {units: 2, distribution: erlang, minutes: 10, shape: 2}
        - {units: 1, distribution: lognormal, minutes: 10, cv: 0.3}
        - {units: 1, distribution: empirical, values: [2, 4]}
