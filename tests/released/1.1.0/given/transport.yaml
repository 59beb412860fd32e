title: Transport and a reserve, in the simulator
solver: simulation
calls_per_hour: 1
on_scene_minutes: 20
target_minutes: 8
priorities: [{name: urgent, share: 0.4}, {name: routine, share: 0.6, reserve: 1}]
travel: {coordinates: mile, speed_mph: 30}
atoms: [{id: a, x: 0, y: 0, calls: 3}, {id: b, x: 2, y: 0, calls: 1}]
hospitals: [b]
units:
  - {id: E1, kind: engine, at: a}
  - {id: E2, kind: engine, at: b}
  - {id: M1, kind: medic, at: a}
  - {id: M2, kind: medic, at: b}
simulation:
  replications: 2
  days: 7
  warm_up_days: 1
  other_work: {share: 0.05, minutes: 10}
  call_types:
    - name: medical
      share: 2
      needs: {engine: 1, medic: 1}
      on_scene_by_kind:
        engine: {distribution: erlang, minutes: 10, shape: 2}
        medic: {distribution: lognormal, minutes: 12, cv: 0.5}
      transport: {kind: medic, share: 0.5, to: [b], handover: {distribution: lognormal, minutes: 10, cv: 0.5}}
    - name: injury
      share: 1
      needs: {medic: 1}
      on_scene_by_kind: {medic: {distribution: empirical, values: [5, 15]}}
      transport: {handover: {distribution: erlang, minutes: 10, shape: 2}}
    - {name: transfer, share: 1, needs: {medic: 1}, transport: {handover: {distribution: empirical, values: [4, 8]}}}
standards:
  title: The deck's own standard
  crews: {engine: 4, medic: 2}
  standards:
    - {id: first medic, kind: medic, arrival: last, interval: travel, minutes: 5, share: 0.8}
    - {id: team, types: [medical], people: 6, seconds: 600}
    - {id: urgent, priorities: [urgent], mean_minutes: 9}
