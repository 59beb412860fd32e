calls_per_hour: 1
service_minutes: 60
travel: {coordinates: mile, speed_mph: 60}
atoms: [{id: a, x: 0, y: 0, calls: 1}, {id: b, x: 2, y: 0, calls: 1}]
units: [{id: west, at: a}, {id: east, at: b}]
sweep:
  calls_per_hour: {from: 0.5, to: 1, step: 0.5}
  service_minutes: {from: 30, to: 40, count: 2}
  units.east.at: [a]
  dispatch.policy: [ESCM]
