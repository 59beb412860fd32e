# A synthetic deck with first-due areas, and a new unit that names no district.
calls_per_hour: 1
service_minutes: 30
dispatch: {district_first: true}
travel: {coordinates: mile, speed_mph: 25}
atoms: [{id: a, x: 0, y: 0, calls: 1, district: E1}, {id: b, x: 2, y: 0, calls: 1, district: E1}, {id: c, x: 5, y: 0, calls: 1, district: E2}]
units: [{id: E1, at: a}, {id: E2, at: c}]
scenarios: [{name: new station, add_units: [{id: E5, at: b}]}]
