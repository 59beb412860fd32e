calls_per_hour: 1
service_minutes: 60
travel: {coordinates: mile, speed_mph: 60}
atoms: [{id: a, x: 0, y: 0, calls: 1}, {id: b, x: 2, y: 0, calls: 1}]
units: [{id: west, at: a}, {id: east, at: b}]
sites: [{id: depot, x: 1, y: 0}]
candidates: [a, {id: depot, capacity: 2, pinned: true}]
