title: Every table from a layer
calls_per_hour: 1
target_minutes: 6
call_types: [{name: medical, share: 1, on_scene: {minutes: 25}, transport: {share: 0.5, handover: {minutes: 10}}}]
atoms:
  file: layers.zip
  layer: tracts
  crs: EPSG:32614
  columns: {id: tract}
  where: {city: town}
  calls: {file: layers.zip, layer: incidents, crs: EPSG:32614, columns: {incident: incident}, where: {city: town}}
sites: {file: layers.zip, layer: lots, crs: EPSG:32614, where: {city: [town, county]}}
candidates: {file: layers.zip, layer: lots, crs: EPSG:32614, where: {city: town}}
districts: {file: layers.zip, layer: beats, crs: EPSG:32614, columns: {id: beat}, where: {city: town}}
units: {file: layers.zip, layer: stations, crs: EPSG:32614, where: {city: town}}
hospitals: {file: layers.zip, layer: hospitals, crs: EPSG:32614, where: {city: town}}
travel:
  network: {file: layers.zip, layer: roads, crs: EPSG:32614, speeds_from: classes, speeds_kmh: {primary: 55}, all_pairs: true}
