"""The hypercube model, one state at a time, straight from a deck. It shares no code with the
package, and is the independent method that the solvers are checked against.
"""

from itertools import product

import numpy as np


def erlang_b(offered, servers):
    blocked = 1.0
    for n in range(1, servers + 1):
        blocked = offered * blocked / (n + offered * blocked)
    return blocked


def erlang_c(offered, servers):
    blocked = erlang_b(offered, servers)
    return blocked / (1 - offered / servers * (1 - blocked))


class PlainModel:
    """Reads decks with coordinates in miles, one speed, and explicit districts."""

    def __init__(self, deck):
        self.deck = deck
        self.atoms = [atom["id"] for atom in deck["atoms"]]
        self.units = deck["units"]
        self.xy = np.array([(atom["x"], atom["y"]) for atom in deck["atoms"]], float)
        calls = np.array([atom["calls"] for atom in deck["atoms"]], float)
        self.f = calls / calls.sum()
        self.mu = np.array(
            [60 / unit.get("service_minutes", deck.get("service_minutes")) for unit in self.units]
        )
        self.districts = {
            name: [self.atoms.index(atom) for atom in members]
            for name, members in deck.get("districts", {}).items()
        }
        self.tau = np.array([[self.minutes(a, b) for b in self.xy] for a in self.xy])
        self.where = np.array([self.location(unit) for unit in self.units])
        self.t = self.where @ self.tau
        self.rank = [[self.key(n, k) for n in range(len(self.mu))] for k in range(len(self.f))]

    def minutes(self, a, b):
        order = 2 if self.deck["travel"].get("metric") == "euclidean" else 1
        return 60 * np.linalg.norm(a - b, order) / self.deck["travel"]["speed_mph"]

    def own(self, n):
        return self.districts.get(self.units[n].get("district"), [])

    def location(self, unit):
        patrol = unit.get("patrol") or {unit["at"]: 1}
        if patrol == "uniform":
            patrol = {self.atoms[k]: 1 for k in self.districts[unit["district"]]}
        weights = np.array([patrol.get(atom, 0) for atom in self.atoms], float)
        return weights / weights.sum()

    def key(self, n, k):
        """Lower is sent first; None is never sent."""
        rules, unit = self.deck.get("dispatch", {}), self.units[n]
        if self.atoms[k] in unit.get("never", ()):
            return None
        for step, group in enumerate(rules.get("preferences", {}).get(self.atoms[k], [])):
            if unit["id"] in (group if isinstance(group, list) else [group]):
                return 0, step, 0
        district = next((atoms for atoms in self.districts.values() if k in atoms), [k])
        weights = self.f[district] if self.f[district].sum() else np.ones(len(district))
        weights = weights / weights.sum()
        centre = self.where[n] @ self.xy
        cost = {
            "EMCM": self.t[n, k],
            "ESCM": self.t[n, district] @ weights,
            "MCM": self.minutes(centre, self.xy[k]),
            "SCM": self.minutes(centre, weights @ self.xy[district]),
        }[rules.get("policy", "EMCM")]
        return 1, bool(rules.get("district_first")) and k not in self.own(n), round(cost, 8)

    def choice(self, state, k):
        """Each unit's chance of being sent to atom k in this state."""
        free = [key for key, busy in zip(self.rank[k], state, strict=True) if key and not busy]
        best = min(free, default=())
        chosen = np.array([key == best for key in self.rank[k]]) & ~np.array(state, bool)
        return chosen / max(1, chosen.sum())

    def solve(self, tail=400):
        """The queue is `tail` more states, so its closed form is not taken on trust."""
        rate, count = self.deck["calls_per_hour"], len(self.mu)
        states = list(product((0, 1), repeat=count))
        index = {state: i for i, state in enumerate(states)}
        tail = 0 if self.deck.get("queue") == "zero" else tail
        choices = np.array([[self.choice(s, k) for k in range(len(self.f))] for s in states])
        q = np.zeros((len(states) + tail,) * 2)
        for i, state in enumerate(states):
            for n in range(count):
                other = index[(*state[:n], 1 - state[n], *state[n + 1 :])]
                q[i, other] = self.mu[n] if state[n] else rate * self.f @ choices[i, :, n]
        for i in range(len(states) - 1, len(q) - 1):
            q[i, i + 1], q[i + 1, i] = rate, self.mu.sum()
        balance = (q - np.diag(q.sum(axis=1))).T
        balance[-1] = 1
        p = np.linalg.solve(balance, np.eye(len(q))[-1])
        head, waiting = p[: len(states)], p[len(states) :]
        at_once = np.einsum("s,skn->kn", head, choices)
        saturation = 1 - self.f @ at_once.sum(axis=1)
        queued = saturation * self.mu / self.mu.sum() * bool(tail)
        taken = at_once + queued
        minutes = at_once * self.t.T + np.outer(self.f @ self.tau, queued)
        outside = [[k not in self.own(n) for n in range(count)] for k in range(len(self.f))]
        with np.errstate(invalid="ignore", divide="ignore"):
            return {
                "workload": head @ np.array(states) + waiting.sum(),
                "saturation": saturation,
                "at_once": at_once,
                "served_by": taken / taken.sum(axis=1, keepdims=True),
                "unit_minutes": self.f @ minutes / (self.f @ taken),
                "atom_minutes": minutes.sum(axis=1) / taken.sum(axis=1),
                "travel_minutes": (self.f @ minutes).sum() / (self.f @ taken).sum(),
                "out_of_district": self.f @ (taken * outside) / (self.f @ taken),
                "wait_minutes": 60 * waiting @ np.arange(1, tail + 1) / rate,
            }
