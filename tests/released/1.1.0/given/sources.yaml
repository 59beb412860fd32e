title: Counts, districts and hospitals from a workbook
calls_per_hour: 0.5
on_duty: [1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1]
other_work: {per_hour: 0.1, minutes: 10}
call_types: [{name: medical, share: 1, on_scene: {minutes: 20}, transport: {handover: {minutes: 10}}}]
travel: {coordinates: mile, speed_mph: 30}
atoms:
  file: blocks.csv
  calls: {file: sheets.xlsx, sheet: counts, decimal: point, columns: {id: Tract, calls: Total}}
districts: {file: sheets.xlsx, sheet: beats, decimal: point, columns: {id: Beat}}
hospitals: {file: sheets.xlsx, sheet: hospitals, decimal: point, columns: {id: Place}}
units: [{id: west, at: a}, {id: east, at: b}]
standards: netherlands
---
title: A matrix, overrides and a log from layers
calls_per_hour: 0.5
service_minutes: 40
solver: simulation
travel:
  coordinates: m
  crs: EPSG:32614
  matrix: {file: layers.zip, layer: trips, crs: EPSG:32614, transpose: true}
  overrides: {file: layers.zip, layer: trips, crs: EPSG:32614}
atoms: [{id: a, x: 500000, y: 4400000, calls: 1}, {id: b, x: 502000, y: 4400000, calls: 1}]
units: [{id: A1, at: a}]
simulation:
  replay: {file: layers.zip, layer: runs, crs: EPSG:32614, mapping: mapping.txt}
---
title: A router's table
calls_per_hour: 0.5
service_minutes: 40
travel:
  matrix: {file: table.json, origins: ["1", "2"], destinations: ["1", "2"], origin_prefix: s, missing: 720}
atoms: [{id: "1", calls: 3}, {id: "2", calls: 1}]
units: [{id: A1, at: s1}, {id: A2, at: s2}]
---
title: Edges with times, classes and limits
calls_per_hour: 0.5
service_minutes: 40
travel:
  coordinates: m
  crs: EPSG:32614
  network:
    directed: true
    unit: km
    time_unit: seconds
    speeds_from: limits
    speeds_mph: {primary: 35}
    nodes: {file: layers.zip, layer: nodes, crs: EPSG:32614}
    edges:
      - {from: a, to: b, time: 200, geometry: "LINESTRING (500000 4400000, 501000 4400200, 502000 4400000)"}
      - {from: b, to: a, length: 2, maxspeed: 30 mph}
      - {from: b, to: a, length: 2.2, class: primary}
atoms: [{id: a, x: 500000, y: 4400000, calls: 1}, {id: b, x: 502000, y: 4400000, calls: 1}]
units: [{id: A1, at: a}]
---
title: Edges with costs
calls_per_hour: 0.5
service_minutes: 40
travel:
  network: {cost_unit: minutes, edges: [{from: a, to: b, cost: 3, reverse_cost: 4}]}
atoms: [{id: a, calls: 1}, {id: b, calls: 1}]
units: [{id: A1, at: a}]
