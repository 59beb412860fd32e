format: 1
title: Synthetic town
calls_per_hour: 1.5
service_minutes: 40
target_minutes: 6
turnout_minutes: 1
priorities: [{name: urgent, share: 0.3, target_minutes: 5}, {name: routine, share: 0.7}]
queue: infinite
solver: exact
dispatch: {policy: EMCM, district_first: true, preferences: {c: [M2, [M1, M3]]}}
travel:
  coordinates: km
  crs: EPSG:32614
  metric: euclidean
  factor: 1.2
  speed_kmh: 40
  intra_factor: 0.5
  area_unit: sq_km
  patrol_speed_kmh: 15
  overrides: [{from: a, to: f, minutes: 9}]
atoms:
  - {id: a, x: 500, y: 4400, calls: 9, area: 1, street_miles: 4, region: west, serious_calls: 2}
  - {id: b, x: 501, y: 4400, calls: 7, area: 1, street_miles: 4, region: west, serious_calls: 1}
  - {id: c, x: 502, y: 4400, calls: 2, area: 1, street_miles: 3, region: east, serious_calls: 0, hazard: true}
  - {id: d, x: 500, y: 4401, calls: 6, area: 1, street_miles: 5, region: west, serious_calls: 1}
  - {id: e, x: 501, y: 4401, calls: 3, area: 1, street_miles: 4, region: east, serious_calls: 1}
  - {id: f, x: 502, y: 4401, calls: 1, area: 1, street_miles: 2, region: east, serious_calls: 0, intra_minutes: 2}
sites: [{id: depot, x: 501.5, y: 4400.5}]
districts: {west: [a, b, d], middle: [e], east: [c, f]}
units:
  - {id: M1, name: Medic 1, at: a, district: west, service_minutes: 35}
  - {id: M2, at: depot, district: east}
  - {id: M3, patrol: calls, district: middle}
labels: {unit: medic, district: sector, atom: block}
