title: Matrix in the deck
calls_per_hour: 0.5
service_minutes: 45
travel:
  speed_kmh: 40
  matrix: {unit: km, destinations: [a, b], rows: {depot: [2, 6], spare: [~, 1]}}
atoms: [{id: a, calls: 3}, {id: b, calls: 1}]
units: [{id: A1, at: depot}]
---
title: Long matrix
calls_per_hour: 0.5
service_minutes: 45
travel:
  matrix: {file: book.xlsx, sheet: trips, decimal: point, unit: seconds, columns: {from: Start, to: End, value: Took}}
atoms: [{id: a, calls: 3}, {id: b, calls: 1}]
units: [{id: A1, at: a}]
