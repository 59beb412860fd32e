# Written with this deck, and replaced with it: zoned-matrix.csv
# Written with this deck, and replaced with it: zoned-atoms.csv
# Made by `hypercube calls` from 153 calls.
# - The log has no coordinates, so travel is each unit's observed mean, and a guess for trips that
#   it never made. The effect of moving or closing a station is then rough: give --atoms with
#   coordinates.
# - Each kind's speed_factor and travel scatter are fitted to its mean and 90th percentile of
#   arrival. A call type's speed_factor is that of its priority.
# - Times on scene hold all busy time but the trip there, so turnout and transport too.

format: 1
title: zones.csv
calls_per_hour: 1.5938
travel: {matrix: zoned-matrix.csv}

kinds:
  E:
    speed_factor: 1.135  # fitted to this kind's mean arrival
    scatter:
      travel: {cv: 0.18}

shifts:
- units: [E4]
  hours: '9-20'

call_types:
- name: E
  share: 125
  needs: {E: 1}
  on_scene_by_kind:
    E: {distribution: lognormal, minutes: 25.06, cv: 0.56}
- name: '2 E'
  share: 28
  needs: {E: 2}
  on_scene_by_kind:
    E: {distribution: lognormal, minutes: 29.14, cv: 0.58}

units:
- {id: E1, kind: E, at: E1 station}
- {id: E2, kind: E, at: E2 station}
- {id: E3, kind: E, at: E3 station}
- {id: E4, kind: E, at: E4 station}

atoms: zoned-atoms.csv
