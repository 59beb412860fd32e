# Five Winnipeg fire stations in 1984. The data are from Yvonne Dupre, "Emergency Service Transport
# Models" (M.Sc. thesis, University of Manitoba, 1988), tables 6 to 17.
# Her printouts number stations 1, 2, 5, 6 and 7 as 1 to 5, and the ids here follow them.
# Travel follows the curve that she fitted to first-due runs (section 6.4).
format: 1
title: Winnipeg 1984, estimated travel times
calls_per_hour: 0.28
queue: infinite
dispatch: {policy: EMCM, district_first: true}
travel:
  coordinates: 100ft
  metric: rectilinear
  curve: {c: 2.38, d: 1.78, a: 1.59, b: 0.89}
atoms: {file: winnipeg-atoms.csv, columns: {id: zone}}
units:
  - {id: 1, name: Station 1, at: 109, service_minutes: 15.0}
  - {id: 2, name: Station 2, at: 3, service_minutes: 17.2}
  - {id: 3, name: Station 5, at: 61, service_minutes: 16.7}
  - {id: 4, name: Station 6, at: 323, service_minutes: 18.3}
  - {id: 5, name: Station 7, at: 331, service_minutes: 17.2}
labels: {unit: station, atom: zone}
