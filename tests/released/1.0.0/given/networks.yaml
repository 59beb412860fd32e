title: Edges in the deck
calls_per_hour: 0.5
service_minutes: 40
travel:
  coordinates: mile
  speed_mph: 30
  network:
    unit: mile
    snap_miles: 1
    nodes: [{id: n1, x: 0, y: 0}, {id: n2, x: 1, y: 0}, {id: n3, x: 2, y: 0}]
    edges:
      - {from: n1, to: n2, minutes: 2, oneway: true}
      - {from: n2, to: n1, seconds: 150, oneway: true}
      - {from: n2, to: n3, length: 1, speed_mph: 20}
      - {from: n1, to: n3, length: 3, speed_kmh: 80}
atoms: [{id: a, x: 0, y: 0.1, calls: 1}, {id: b, x: 2, y: 0.1, calls: 1}]
units: [{id: A1, at: a}]
---
title: Edges in a workbook
calls_per_hour: 0.5
service_minutes: 40
travel:
  coordinates: mile
  network:
    file: book.xlsx
    sheet: trips
    decimal: point
    columns: {from: Start, to: End, seconds: Took}
    nodes: {file: book.xlsx, sheet: atoms, decimal: point, columns: {id: Block}}
atoms: [{id: a, x: 0, y: 0, calls: 1}, {id: b, x: 2, y: 0, calls: 1}]
units: [{id: A1, at: a}]
---
title: GraphML
calls_per_hour: 0.5
service_minutes: 40
travel: {coordinates: lonlat, network: roads.graphml}
atoms: atoms.geojson
units: [{id: A1, at: a}]
