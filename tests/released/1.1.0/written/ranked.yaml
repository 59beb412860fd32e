# Made by `hypercube locate --rank add`.
# It needs these files:
#   ../given/layers.zip
format: 1
title: Every table from a layer
calls_per_hour: 1
target_minutes: 6.0
call_types:
- name: medical
  share: 1
  on_scene: {minutes: 25}
  transport:
    share: 0.5
    handover: {minutes: 10}
units:
- {id: E1, at: station E1, district: SW}
- {id: E2, at: station E2, district: SE}
- {id: E3, at: station E3, district: NW}
- {id: E4, at: station E4, district: NE}
- {id: new-1, at: park, district: NW}
hospitals:
- {id: General}
dispatch: {policy: EMCM, district_first: false}
atoms:
  file: '../given/layers.zip'
  layer: tracts
  crs: EPSG:32614
  columns: {id: tract, district: none}
  where: {city: town}
  calls:
    file: '../given/layers.zip'
    layer: incidents
    crs: EPSG:32614
    columns: {incident: incident}
    where: {city: town}
sites:
- {id: middle, x: 503000, y: 4403000}
- {id: park, x: 502000, y: 4404000}
- {id: farm, x: 505000, y: 4405000}
- {id: station E1, x: 501000, y: 4401000}
- {id: station E2, x: 505000, y: 4401000}
- {id: station E3, x: 501000, y: 4405000}
- {id: station E4, x: 504000, y: 4404000}
- {id: General, x: 503000, y: 4402000}
candidates:
- {id: middle}
- {id: park}
travel:
  network:
    file: '../given/layers.zip'
    layer: roads
    crs: EPSG:32614
    speeds_from: classes
    speeds_kmh: {primary: 55}
    all_pairs: true
  coordinates: m
  crs: EPSG:32614
districts:
  SW: [A1, A2, A3, B1, B2, B3, C1, C2, C3]
  SE: [D1, D2, D3, E1, E2, E3, F1, F2, F3]
  NW: [A4, A5, A6, B4, B5, B6, C4, C5, C6]
  NE: [D4, D5, D6, E4, E5, E6, F4, F5, F6]
