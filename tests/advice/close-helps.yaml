# Synthetic. Block b is in E1's first-due area, but lies beside E2.
calls_per_hour: 0.2
service_minutes: 20
dispatch: {district_first: true}
travel: {coordinates: mile, speed_mph: 20}
atoms:
  - {id: a, x: 0, y: 0, calls: 5, district: E1}
  - {id: b, x: 1.5, y: 0, calls: 2, district: E1}
  - {id: c, x: 1.2, y: 0, calls: 5, district: E2}
units: [{id: E1, at: a}, {id: E2, at: c}]
standards: [{id: first engine, interval: travel, minutes: 4, share: 0.9}]
simulation: {days: 700, replications: 1}
scenarios: [{name: close E1, remove_units: [E1]}]
