# The synthetic fire department of fire.yaml, with times that scatter about their means. Its call
# types are at the top level, so every solver keeps engines and ladders apart.
format: 1
title: Synthetic fire department, with scatter
calls_per_hour: 2
turnout_minutes: 1
target_minutes: 4
scatter:
  turnout: {cv: 0.4}
  travel: {minutes: 0.4, cv: 0.25}
travel:
  coordinates: mile
  curve: {c: 2.10, d: 0.38, a: 0.65, b: 1.70}   # Walker's average curve
  intra_factor: 0.5
atoms: fire-atoms.csv
units:
  - {id: E1, kind: engine, at: E5}
  - {id: E2, kind: engine, at: D3}
  - {id: E3, kind: engine, at: G4}
  - {id: E4, kind: engine, at: F7}
  - {id: E5, kind: engine, at: C6}
  - {id: E6, kind: engine, at: B2}
  - {id: E7, kind: engine, at: I2}
  - {id: E8, kind: engine, at: I6}
  - {id: E9, kind: engine, at: B10}
  - {id: E10, kind: engine, at: D9}
  - {id: E11, kind: engine, at: F11}
  - {id: E12, kind: engine, at: I10}
  - {id: L1, kind: ladder, at: E5}
  - {id: L2, kind: ladder, at: D3}
  - {id: L3, kind: ladder, at: G4}
  - {id: L4, kind: ladder, at: C6}
  - {id: L5, kind: ladder, at: B10}
  - {id: L6, kind: ladder, at: I10}
labels: {unit: company, atom: box}
call_types:
  - {name: minor, share: 0.62, needs: {engine: 1},
     on_scene: {distribution: lognormal, minutes: 16, cv: 0.6}}
  - {name: false alarm, share: 0.26, needs: {engine: 2, ladder: 1},
     on_scene: {distribution: empirical, values: [3, 4, 5, 5, 6, 8, 12]}}
  - {name: building fire, share: 0.10, needs: {engine: 2, ladder: 1},
     on_scene: {distribution: erlang, minutes: 35, shape: 3}, stay: [{units: 1, minutes: 25}]}
  - {name: major fire, share: 0.02, needs: {engine: 4, ladder: 2},
     on_scene: {distribution: erlang, minutes: 150, shape: 4}}
