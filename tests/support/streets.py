"""Small street networks, and a shortest path that shares no code with the product."""

import heapq
import math
from collections import defaultdict


def least_costs(arcs, origin):
    """Dijkstra's method over (from, to, cost)."""
    leaving, settled, heap = defaultdict(list), {}, [(0.0, origin)]
    for start, end, cost in arcs:
        leaving[start].append((end, cost))
    while heap:
        cost, node = heapq.heappop(heap)
        if node not in settled:
            settled[node] = cost
            for end, step in leaving[node]:
                heapq.heappush(heap, (cost + step, end))
    return defaultdict(lambda: math.inf, settled)


def street_deck(network, places, **travel):
    """An atom at each place, which is a node's id or else a point, and a unit at the first."""
    atoms = [
        {"id": place} if isinstance(place, str) else {"id": f"p{at}", "x": place[0], "y": place[1]}
        for at, place in enumerate(places)
    ]
    return {
        "calls_per_hour": 0.5,
        "service_minutes": 45,
        "queue": "zero",
        "travel": {"network": network, **travel},
        "atoms": [atom | {"calls": 1} for atom in atoms],
        "units": [{"id": "U", "at": atoms[0]["id"]}],
    }


def graphml(nodes, edges, crs="epsg:4326", default="directed", node_tags=None):
    """From {id: (x, y)} and (source, target, attributes)."""

    def data(values):
        return "".join(f'<data key="{key}">{value}</data>' for key, value in values.items())

    node_tags = node_tags or {}
    names = {"crs", "x", "y", *(key for *_, values in edges for key in values)}
    names |= {key for tags in node_tags.values() for key in tags}
    lines = ["<graphml>", *(f'<key id="{name}" attr.name="{name}"/>' for name in names)]
    lines.append(f'<graph edgedefault="{default}">{data({"crs": crs} if crs else {})}')
    for id, xy in nodes.items():
        values = dict(zip("xy", xy, strict=False)) | node_tags.get(id, {})
        lines.append(f'<node id="{id}">{data(values)}</node>')
    lines += [f'<edge source="{a}" target="{b}">{data(values)}</edge>' for a, b, values in edges]
    return "\n".join([*lines, "</graph></graphml>"])


def osm(nodes, ways, node_tags=None):
    """From {id: (longitude, latitude)} and (node ids, tags). Ways come first, as from Overpass."""
    lines = ['<osm version="0.6">']
    for id, (refs, tags) in enumerate(ways, start=1):
        lines += [f'<way id="{id}">', *(f'<nd ref="{ref}"/>' for ref in refs)]
        lines += [*(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()), "</way>"]
    for id, (x, y) in nodes.items():
        tags = "".join(f'<tag k="{k}" v="{v}"/>' for k, v in (node_tags or {}).get(id, {}).items())
        lines.append(f'<node id="{id}" lon="{x}" lat="{y}">{tags}</node>')
    return "\n".join([*lines, "</osm>"])
