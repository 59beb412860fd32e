# The worked example of Larson 1975, "Approximating the Performance of Urban Emergency Service
# Systems", section V. At 60 mph a minute is a mile, so times equal his travel distances.
# The coordinates were recovered by search; docs/validation.md has the comparison.
format: 1
title: Larson 1975, three districts
calls_per_hour: 1.2
service_minutes: 60
queue: zero
dispatch: {policy: SCM}
travel: {coordinates: mile, speed_mph: 60}
atoms:
  - {id: 1, x: -1, y: 2, calls: 1}
  - {id: 2, x: -1, y: 0, calls: 1}
  - {id: 3, x: -1, y: -2, calls: 1}
  - {id: 4, x: 0, y: 1, calls: 1}
  - {id: 5, x: 0, y: 0, calls: 2}
  - {id: 6, x: 0, y: -1, calls: 1}
  - {id: 7, x: 1, y: 0, calls: 1}
districts:
  1: [1, 2, 3]
  2: [5]
  3: [4, 6, 7]
units:
  - {id: 1, patrol: {1: 0.5, 3: 0.5}}
  - {id: 2, at: 5}
  - {id: 3, patrol: uniform}
