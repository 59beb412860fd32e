title: Every table from a workbook
calls_per_hour: 0.5
service_minutes: 40
travel:
  coordinates: mile
  curve: {c: 2.10, d: 0.38, a: 0.65, b: 1.70}
  patrol_speed_mph: 8
  overrides: {file: book.xlsx, sheet: overrides, decimal: point, columns: {minutes: Took}}
atoms: {file: book.xlsx, sheet: atoms, decimal: point, columns: {id: Block}}
sites: {file: book.xlsx, sheet: sites, decimal: point, columns: {id: House}}
candidates: {file: book.xlsx, sheet: sites, decimal: point, columns: {id: House}}
units: {file: book.xlsx, sheet: units, decimal: point, columns: {id: Car}}
---
title: A European export
calls_per_hour: 0.5
service_minutes: 40
travel: {coordinates: km, speed_kmh: 40}
atoms: {file: export.csv, decimal: comma}
units: [{id: A1, at: Süd}]
