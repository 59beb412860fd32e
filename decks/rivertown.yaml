# A synthetic town, from its GIS layers as they are. A river with one bridge parts east from west.
title: Rivertown
calls_per_hour: 1
on_scene_minutes: 28
turnout_minutes: 1
target_minutes: 5

atoms:
  file: rivertown-tracts.geojson  # polygons in UTM metres
  columns: {id: GEOID}
  # Incidents in longitude and latitude, counted in the polygons.
  calls: {file: rivertown-log.csv, columns: {incident: Incident}}

units: rivertown-stations.geojson

travel:
  network: rivertown-roads.osm
