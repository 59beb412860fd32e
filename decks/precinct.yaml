# A synthetic police precinct: 24 half-mile blocks, six beats that overlap around the busy centre,
# and a sergeant who has no beat and waits at the station house.
format: 1
title: Synthetic precinct, evening tour
calls_per_hour: 5.5
service_minutes: 35
dispatch: {policy: EMCM, district_first: true}
travel:
  coordinates: mile
  speed_mph: [22, 16]
  intra_factor: 0.667
  patrol_speed_mph: 8
atoms: precinct-atoms.csv
districts:
  northwest: [A1, A2, B1, B2]
  north: [A3, A4, B2, B3, B4]
  northeast: [A5, A6, B4, B5, B6]
  southwest: [C1, C2, D1, D2]
  south: [B3, C2, C3, C4, D3, D4]
  southeast: [C4, C5, C6, D5, D6]
units:
  - {id: 11, district: northwest, patrol: calls}
  - {id: 12, district: north, patrol: calls}
  - {id: 13, district: northeast, patrol: uniform}
  - {id: 14, district: southwest, patrol: calls}
  - {id: 15, district: south, patrol: {B3: 3, C2: 2, C3: 3, C4: 1, D3: 1}}
  - {id: 16, district: southeast, patrol: uniform}
  - {id: S1, name: Sergeant, district: none, at: D6, service_minutes: 25}
labels: {unit: car, district: beat, atom: block}
