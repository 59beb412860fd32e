format: 1
title: TWO AMBULANCES
calls_per_hour: 1
service_minutes: 40
travel:
  coordinates: mile
  speed_mph: [30, 20]
atoms:
- {id: NORTH, x: 0, y: 2, calls: 300}
- {id: SOUTH, x: 0, y: 0, calls: 100}
units:
- {id: A1, at: NORTH}
- {id: A2, at: SOUTH}
---
format: 1
title: BOTH NORTH
calls_per_hour: 1
service_minutes: 40
travel:
  coordinates: mile
  curve: {c: 2.1, d: 0.38, a: 0.65, b: 1.7}
atoms:
- {id: NORTH, x: 0, y: 2, calls: 300}
- {id: SOUTH, x: 0, y: 0, calls: 100}
units:
- {id: A1, at: NORTH}
- {id: A2, at: NORTH}
---
format: 1
title: BOTH NORTH
calls_per_hour: 1
service_minutes: 40
travel:
  coordinates: mile
  curve: {c: 2.1, d: 0.38, a: 0.65, b: 1.7}
atoms:
- {id: NORTH, x: 0, y: 2, calls: 300}
- {id: SOUTH, x: 0, y: 0, calls: 100}
units:
- {id: A1, at: NORTH}
---
format: 1
title: A MATRIX
calls_per_hour: 0.5
service_minutes: 45
queue: zero
solver: exact
atoms:
- {id: A, calls: 3}
- {id: B, calls: 1}
units:
- {id: A UNIT WITH A VERY LONG NAME, at: DEPOT}
- id: U2
  at: DEPOT
  never: [A]
- id: U3
  at: DEPOT
  only: [A]
travel:
  matrix:
    unit: minutes
    destinations: [A, B]
    rows:
      DEPOT: [2, 6]
