title: Synthetic what-ifs
calls_per_hour: 1
on_scene_minutes: 30
target_minutes: 8
queue: zero
solver: approximate
normalisation: 3
max_iterations: 500
travel: {coordinates: mile, speed_mph: [30, 20]}
atoms:
  - {id: a, calls: 3, district: A, outline: "POLYGON ((0 0, 1 0, 1 1, 0 1, 0 0))"}
  - {id: b, calls: 2, district: A, outline: "POLYGON ((1 0, 2 0, 2 1, 1 1, 1 0))"}
  - {id: c, calls: 1, district: B, outline: "POLYGON ((2 0, 3 0, 3 1, 2 1, 2 0))"}
units:
  - {id: A, at: a, on_scene_minutes: 25}
  - {id: B, at: c, never: [a]}
  - {id: C, at: b, district: none, only: [a, b]}
scenarios:
  - {name: growth, calls_per_hour: 1.2, dispatch: {policy: MCM}, travel: {speed_mph: 25}}
  - {name: fewer, remove_units: [C], reassign: {B: [b]}}
  - {name: more, add_units: [{id: D, at: b, district: A}]}
  - {name: moved, move_units: {A: b}, change_units: [{id: B, on_scene_minutes: 20}]}
