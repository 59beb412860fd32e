# Five Winnipeg fire stations in 1984. The data are from Yvonne Dupre, "Emergency Service Transport
# Models" (M.Sc. thesis, University of Manitoba, 1988), tables 6 to 17.
# Her printouts number stations 1, 2, 5, 6 and 7 as 1 to 5, and the ids here follow them.
# Travel follows the curve that she fitted to first-due runs (section 6.4).
# The target and the turnout time are our own illustration, not Winnipeg's.
format: 1
title: Winnipeg 1984, growth and closure
calls_per_hour: 0.28
queue: infinite
target_minutes: 4
turnout_minutes: 1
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
# Her chapter 8. She gives station 2's zones to stations 1 and 6, but does not say which went where.
# We assume that each goes to the nearer of the two, so these runs will not match her printouts.
scenarios:
  - {name: growth, calls_per_hour: 0.33}
  - name: close station 2
    remove_units: [2]
    reassign: &shared-out
      1: [1, 2, 3, 4, 5, 119, 121, 309, 310, 311, 312, 517, 518, 585]
      4: [308, 506, 510, 513, 514, 516]
  - name: close station 2, with growth
    calls_per_hour: 0.33
    remove_units: [2]
    reassign: *shared-out
