# M/M/2 at half load. Erlang's formula gives a saturation of 1/3 and a mean wait of 20 minutes.
calls_per_hour: 1
service_minutes: 60
travel: {coordinates: mile, speed_mph: 60}
atoms: [{id: a, x: 0, y: 0, calls: 1}, {id: b, x: 2, y: 0, calls: 1}]
units: [{id: west, at: a}, {id: east, at: b}]
