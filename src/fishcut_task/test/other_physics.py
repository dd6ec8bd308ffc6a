"""A second physics of a flat blade in a fish, which shares no code with the simulator: `run_job("side", fish.feel)`.

It is quasi-static, and works in millimetres and newtons where the blade crosses the fish's mid-line. Each step balances
the tissue's forces against whatever gives, implicitly, so nothing can ring. The fish shifts but does not turn, only the
blade's edge and back meet bone, and the clamp is no obstacle.
"""

import math
from collections import deque
from importlib.resources import files

import numpy as np
import yaml
from scipy import ndimage

from puma560_kinematics import Puma560

READINGS = {  # The first choice is the default.
    # The force on the flat is a drag that slicing dilutes, a dry friction, a spring in the offset from the kerf that
    # tears at 2 mm, or a spring whose figure is the stiffness of the whole blade and not of each millimetre of it.
    "flat": ("diluted", "friction", "spring", "weak_spring"),
    "skin": ("softer", "sooner"),  # Slicing lowers the force at each depth, or bursts the skin at a smaller dent.
    "sinks_under": ("bone", "all"),  # Which forces press the skeleton down.
    "bone_friction": (0.0, 0.2),
}
RANGES = {  # Least, most, and whether the draw is even in the logarithm.
    "flesh_n_mm": (0.1, 1.2, True), "friction_n_mm": (0.01, 0.05, False), "flat_n_mm": (0.2, 0.8, False),
    "burst_n": (2, 40, False), "dent_mm": (2, 8, False), "pins": (0, 20, False), "pin_n": (0.5, 6, False),
    "bone_n_mm": (10, 60, False), "sink_n_mm": (2, 20, True), "bend_n_mm": (1, 10, True),
    "hold_n_mm": (2, 20, True), "slip_n": (30, 80, False),
}  # fmt: skip
FIRM = 1 / 300  # mm/N. Even a rigid fish gives this much, which defines the force on a blade that is stuck.
STEP = 2.0  # mm between the outline's points.


def _synthetic(rng):
    """Along, skin, bone, width and the bone's width of a whole fish."""
    length, head, cover, build = rng.uniform((250, 0.25, 0.6, 0), (650, 0.31, 4, 1))
    along = np.arange(0, length, STEP)
    u, peak = along / length, rng.uniform(0.32, 0.42)
    rear = 0.14 + 0.86 * np.cos(np.pi / 2 * (u - peak) / (1 - peak)) ** 2
    shape = np.where(u < peak, np.sin(np.pi / 2 * u / peak).clip(0) ** 0.7, rear)
    skin = shape * min((0.11 + 0.12 * build) * length, 125)  # The largest still fit under the knife and on the board.
    width = shape * min(rng.uniform(0.18 + 0.12 * build, 0.34 + 0.12 * build) * length, 180)
    bone = np.where(u < head, (skin - cover).clip(0.8 * skin), np.minimum(skin / 2 + 0.01 * length, 0.85 * skin))
    return along, skin, bone, width, np.where(u < head, 0.85 * width, 0.02 * length)


def _measured(path):
    """The same from a CSV file, in which the two widths are optional."""
    rows = np.genfromtxt(path, delimiter=",", names=True)
    along = np.arange(0, rows["along_mm"][-1] + 1e-6, STEP)
    given = {name: np.interp(along, rows["along_mm"], rows[name]) for name in rows.dtype.names}
    skin, bone = given["skin_mm"], given["bone_mm"]
    width = given.get("width_mm", 1.5 * skin)
    usual = np.where(bone > 0.85 * skin, 0.85 * width, 0.02 * along[-1])
    return along, skin, bone, width, given.get("bone_width_mm", usual)


def _turned(along, skin, bone, width, bone_width, rng):
    """On the cut of its first fillet: behind the head it sinks, evenly or in an S, down to the board."""
    head = along[(bone > 0.8 * skin) & (along < along[-1] / 2)].max()
    share = ((along - head) / (rng.uniform(0.2, 0.35) * along[-1])).clip(0, 1)
    sunk = (skin - bone) * (share if rng.random() < 0.5 else share**2 * (3 - 2 * share))
    return along, skin - sunk, (bone - sunk).clip(0), width, bone_width


def _at(values, x):
    i, part = divmod(x / STEP, 1)
    return values[int(i)] * (1 - part) + values[int(i) + 1] * part if 0 <= i < len(values) - 1 else 0.0


def _slice(ahead, slide, give_ahead, give_slide, cutting, friction, gap, stroke):
    """The forces ahead and along the edge, given the motion that would happen without them; `gap` is already cut.

    `stroke` is the motion along the edge that relieves the `cutting` force.
    """
    if not cutting and not friction:
        return 0.0, 0.0
    low, high = 1e-8, 1e4  # Bisect on the distance moved for each newton, as the force opposes the motion.
    for _ in range(16):
        ease = math.sqrt(low * high)
        a, s = ahead / (ease + give_ahead), slide / (ease + give_slide)
        most = friction + (cutting * (a * ease - gap) / math.hypot(a * ease, stroke) if a * ease > gap else 0)
        low, high = (ease, high) if a * a + s * s > most * most else (low, ease)
    return -a, -s


def _drag(aside, give, most, other):
    """The share of `most` that opposes a motion `aside`, while the blade moves by `other` within its plane."""
    moved = max(abs(aside) - give * most, 0.0)
    for _ in range(6 if other > 1e-9 else 0):  # Newton's method, which converges from below.
        size = math.hypot(moved, other)
        moved -= (moved + give * most * moved / size - abs(aside)) / (1 + give * most * other**2 / size**3)
    return math.copysign((abs(aside) - moved) / give, -aside)


class OtherFish:
    """One fish on the board of `side`. A seed gives the same shape, place and draws whatever the options.

    `profile` is a CSV file of the shape. Nothing gives in a `rigid` fish, only the wet board holds a `loose` one, and
    `beyond` widens each range twofold at both ends. `outline` and `path` (t, along, height, force) are in SI units.
    """

    def __init__(self, seed, *, profile=None, rigid=False, loose=False, beyond=False, turned=False, **readings):
        for name, choice in readings.items():
            if choice not in READINGS.get(name, ()):
                raise ValueError(f"{name}={choice!r} is not among {READINGS}")
        self.readings = {name: choices[0] for name, choices in READINGS.items()} | readings
        shape, rng, self._rng = (np.random.default_rng([seed, stream]) for stream in range(3))
        columns = _measured(profile) if profile else _synthetic(shape)
        columns = _turned(*columns, shape) if turned else columns
        self.outline = tuple(column / 1000 for column in columns[:3])
        along, self._skin, self._bone, self._width, self._bone_width = (column.tolist() for column in columns)
        self._thickest, self.tissue, wider = max(self._skin), {}, 2 if beyond else 1
        for name, (low, high, logarithmic) in RANGES.items():
            low, high, draw = low / wider, high * wider, rng.random()
            self.tissue[name] = low * (high / low) ** draw if logarithmic else low + (high - low) * draw
        self.tissue["pins"] = round(self.tissue["pins"])
        if rigid:
            self.tissue |= dict.fromkeys(("sink_n_mm", "bend_n_mm", "hold_n_mm", "slip_n"), math.inf)
        self._wet = 0.25 if loose else 0.0  # The board's coefficient of friction, where nothing else holds.
        if loose:
            self.tissue["slip_n"] = self._wet * 1.03e-5 * math.pi / 4 * STEP * float(columns[1] @ columns[3])
        recipe = yaml.safe_load((files("fishcut_task") / "recipes" / "side.yaml").read_text())
        knife, board = {"width": 0.012} | recipe["knife"], recipe["board"]
        self._heel, self._tip, self._broad = (1000 * knife[key] for key in ("heel", "length", "width"))
        self._arm, self._into_fish = Puma560.load(recipe["model"]), np.eye(4)
        yaw = math.radians(board["yaw_deg"] + rng.uniform(-3, 3))
        self._into_fish[:2, :2] = [[math.cos(yaw), math.sin(yaw)], [-math.sin(yaw), math.cos(yaw)]]
        self._into_fish[:3, 3] = rng.uniform(-1, 1, 3) * (0.015, 0.008, 0) - self._into_fish[:3, :3] @ board["position"]
        # Each pin bone: its place, then its strength, the dent that snaps it, and the side it is met from.
        pins = rng.uniform((0.32 * along[-1], 0.3, 1), (0.65 * along[-1], 1, 2), (self.tissue["pins"], 3)).tolist()
        self._pins = {x: [share * self.tissue["pin_n"], snap, 0] for x, share, snap in pins}
        self._bias = self._rng.uniform(-1, 1, 6) * (2, 2, 2, 0.1, 0.1, 0.1)
        self._angles, self._late = deque(maxlen=5), deque([(0.0,) * 6] * 3, maxlen=3)  # Each delays by 8 ms.
        self.path, self._cuts, self._kerf, self._holes = [], [], {}, set()
        self._last, self._intact, self._offset, self._slip, self._held = None, True, 0.0, [0.0, 0.0], {}
        self._worst = dict.fromkeys(("into_bone", "peak_force", "slip", "moved"), 0.0)
        self._travel = self._broadside = self._follows = self._load = 0.0

    def feel(self, t, joints):
        """Three forces on the tool and three torques, along the axes of tool0."""
        self._angles.append(np.array(joints))  # An arm moves smoothly between its encoders' counts, so average them.
        pose = self._into_fish @ self._arm.fk(sum(self._angles) / len(self._angles))
        self._late.append(self._step(t, pose.tolist()))
        return self._bias + self._late[0] + self._rng.standard_normal(6) * (0.03, 0.03, 0.03, 0.002, 0.002, 0.002)

    def _chord(self, x, z, y):
        """The length of edge inside the section, when the flange is at `y` from the mid-line."""
        skin = _at(self._skin, x)
        half = _at(self._width, x) * math.sqrt(z * (skin - z)) / skin if 0 < z < skin else 0.0
        return max(min(half, y + self._tip) - max(-half, y + self._heel), 0.0)

    def _bone_at(self, x, z, y, skew_x, skew_z):
        """A blade that is askew meets one side of a wide bone first."""
        i = int(x // STEP)
        half = max(self._bone_width[max(i - 2, 0) : max(i + 2, 0)], default=0.0) / 2
        if y + self._heel >= half or y + self._tip <= -half:
            return None
        sides = (self._in_bone(x + side * skew_x, z + side * skew_z) for side in (-half, half))
        return max(filter(None, sides), default=None)

    def _in_bone(self, x, z):
        """The depth of a point in the nearest bone, negative outside, and the way out. None if there is none near."""
        bone, best, i = self._bone, None, int(x // STEP)
        if z > max(bone[max(i - 4, 0) : max(i + 6, 0)], default=-math.inf) + 6:
            return None
        for j in range(max(i - 4, 0), min(i + 5, len(bone) - 1)):
            u, v, rise = x - j * STEP, z - bone[j], bone[j + 1] - bone[j]
            part = (u * STEP + v * rise) / (STEP * STEP + rise * rise)
            part = 0 if part < 0 else 1 if part > 1 else part
            u, v = u - part * STEP, v - part * rise
            if best is None or u * u + v * v < best[0]:
                best = (u * u + v * v, u, v)
        if best is None or best[0] < 1e-18:
            return None
        depth = math.copysign(math.sqrt(best[0]), _at(bone, x) - z)
        return (depth, -best[1] / depth, -best[2] / depth) if depth > -6 else None

    def _springs(self, x, z, y, ex, ez, skew):
        """What pushes but never pulls: name -> (depth, normal along, normal up, stiffness)."""
        tissue, springs, skin = self.tissue, {}, _at(self._skin, x)
        for name, behind in (("edge", 0), ("back", self._broad)):
            if found := self._bone_at(x - behind * ex, z - behind * ez, y, *skew):
                springs[name] = (*found, tissue["bone_n_mm"])
        if not self._heel < -y < self._tip:
            return springs
        if self._intact and self.readings["skin"] == "sooner" and skin and z < skin + 4:
            springs["skin"] = (skin - z, 0.0, 1.0, tissue["burst_n"] / tissue["dent_mm"])
        for place, pin in list(self._pins.items()):
            if abs(x - place) > 5 or z > 0.85 * skin:
                pin[2] = 0
                continue
            pin[2] = pin[2] or math.copysign(1, x - place)
            if (depth := (place - x) * pin[2]) > pin[1]:
                del self._pins[place]
            else:
                springs[place] = (depth, pin[2], 0.0, pin[0] / pin[1])
        return springs

    def _gap(self, x, z, ex, ez):
        """How far the edge can advance in a cut that is already there."""
        i, j, kerf = round(x), round(z), self._kerf
        near = [kerf[key] for a in range(-3, 4) for b in range(-3, 4) if (key := 4096 * (i + a) + j + b) in kerf]
        return max([0.0] + [(u - x) * ex + (v - z) * ez for u, v in near if abs((u - x) * ez - (v - z) * ex) < 0.7])

    def _step(self, t, pose):
        (ex, nx, sx, ox), (_, _, sy, oy), (ez, nz, sz, oz) = pose[:3]
        if abs(sy) < 0.5:  # The blade does not lie across the fish.
            self._last, self._held = None, {}
            return (0.0,) * 6
        tissue, slip, reading, held = self.tissue, self._slip, self.readings, self._held
        reach, size, hand = -1000 * oy / sy, math.hypot(ex, ez), math.copysign(1, ex * nz - ez * nx)
        ex, ez, nx, nz = ex / size, ez / size, -hand * ez / size, hand * ex / size
        px, pz, py = 1000 * ox + reach * sx - slip[0], 1000 * oz + reach * sz, -reach - slip[1]
        x, z, y, old_ex, old_ez = self._last or (px, pz, py, ex, ez)
        lever = min(max(-y, self._heel), self._tip)
        hold, bend = 1 / tissue["hold_n_mm"] + FIRM, ((lever - self._heel) / 130) ** 3 / tissue["bend_n_mm"]
        sink = _at(self._skin, x) / self._thickest / tissue["sink_n_mm"] + FIRM
        soft = sink if reading["sinks_under"] == "all" else FIRM

        def give(u, v, vertical):
            """How far a newton along (u, v) moves the edge in the fish: ahead and aside."""
            ahead, aside = hold * u * ex + vertical * v * ez, hold * u * nx + vertical * v * nz
            return ahead, aside + bend * (u * nx + v * nz)

        depth, chord = _at(self._skin, x) - z, self._chord(x, z, y)
        wetted = (chord + self._chord(x - self._broad * ex, z - self._broad * ez, y)) / 2
        cutting, gap = tissue["flesh_n_mm"] * chord, self._gap(x, z, ex, ez) if chord else 0.0
        if self._intact and chord:
            wetted, cutting = 0.0, tissue["burst_n"] * depth / tissue["dent_mm"] * (reading["skin"] == "softer")
        flat, turn = tissue["flat_n_mm"] * wetted, self._broad / 2 * (old_ex * nx + old_ez * nz)
        rate = flat / 2 if reading["flat"] == "spring" else tissue["flat_n_mm"] * min(wetted / 10, 1)
        springs = []
        for name, (inside, u, v, stiffness) in self._springs(x, z, y, ex, ez, (sx, sz)).items():
            normal = (u * ex + v * ez, u * nx + v * nz)
            springs.append((name, inside, *normal, *give(u, v, sink if name in ("edge", "back") else soft), stiffness))

        # Gauss-Seidel from the last step's forces: a, n and s are this step's motion ahead, aside and along the edge.
        (aa, an), (na, nn) = give(ex, ez, soft), give(nx, nz, soft)
        fa, fn, fs = held.get("flesh", (0.0, 0.0, 0.0))
        push = {spring[0]: held.get(spring[0], 0.0) for spring in springs}
        a = (px - x) * ex + (pz - z) * ez + aa * fa + na * fn + sum(push[k[0]] * k[4] for k in springs)
        n = (px - x) * nx + (pz - z) * nz + an * fa + nn * fn + sum(push[k[0]] * k[5] for k in springs)
        s = py - y + hold * fs
        # Faster slicing needs less force, so a fish on a spring would chatter. Its own speed counts only over 60 ms.
        stroke = held.get("reach", reach) - reach - self._follows
        for sweep in range(12):
            rub = tissue["friction_n_mm"] * wetted + reading["bone_friction"] * push.get("edge", 0.0)
            new = _slice(a - aa * fa, s - hold * fs, aa, hold, cutting, rub, gap, stroke)
            change = abs(new[0] - fa) + abs(new[1] - fs)
            a, n, s, (fa, fs) = a + aa * (new[0] - fa), n + an * (new[0] - fa), s + hold * (new[1] - fs), new
            aside = n + turn - nn * fn  # The flat is loaded at its middle, which a turn swings.
            if reading["flat"] in ("spring", "weak_spring"):
                new = min(max(-rate * (self._offset + aside) / (1 + rate * nn), -flat), flat)
            else:
                new = _drag(aside, nn, flat, math.hypot(a, stroke) if reading["flat"] == "diluted" else 0.0)
            a, n, change, fn = a + na * (new - fn), n + nn * (new - fn), change + abs(new - fn), new
            ahead, side = fa, fn
            for name, inside, ua, un, ga, gn, stiffness in springs:
                more = (inside - a * ua - n * un - push[name] / stiffness) / (1 / stiffness + ga * ua + gn * un)
                more = max(more, -push[name])
                a, n, change, push[name] = a + ga * more, n + gn * more, change + abs(more), push[name] + more
                ahead, side = ahead + push[name] * ua, side + push[name] * un
            fx, fz = ahead * ex + side * nx, ahead * ez + side * nz
            pull, grip = math.hypot(fx, fs), tissue["slip_n"] + self._wet * self._load
            if pull > grip and (sweep or change < 0.01):
                dx, dy = (f * (1 - grip / pull) * hold for f in (fx, fs))
                slip[0], slip[1], change = slip[0] - dx, slip[1] - dy, change + pull - grip
                a, n, s = a + dx * ex, n + dx * nx, s + dy
            if change < 0.01:
                break
        self._held = push | {"flesh": (fa, fn, fs), "reach": reach}
        self._follows += (stroke - s) / 15
        self._load += (max(fz, 0.0) - self._load) / 15
        self._offset = -fn / rate * math.exp(-2 * abs(a) / self._broad) if rate else 0.0  # The kerf follows the edge.
        self._last = (x + a * ex + n * nx, z + a * ez + n * nz, y + s, ex, ez)
        self._cut((x, z), a, n, stroke, gap, chord)
        force, worst = math.hypot(ahead, side, fs), self._worst
        moved = math.hypot(slip[0] - fx * (hold - FIRM), slip[1] - fs * (hold - FIRM))
        dent = max(push.get("edge", 0.0), push.get("back", 0.0)) / tissue["bone_n_mm"]
        for key, value in zip(worst, (dent / 1000, force, math.hypot(*slip) / 1000, moved / 1000), strict=True):
            worst[key] = max(worst[key], value)
        self.path.append((t, self._last[0] / 1000, self._last[1] / 1000, force))
        twist = -self._broad * (fn / 2 + sum(push["back"] * k[3] for k in springs if k[0] == "back"))
        return ahead, side, fs, -lever * side / 1000, lever * ahead / 1000, twist / 1000

    def _cut(self, start, ahead, aside, slide, gap, chord):
        """Burst the skin, and remember what the edge has swept."""
        x, z, y, _, ez = self._last
        skin, dent, across = _at(self._skin, x), self.tissue["dent_mm"], self._heel < -y < self._tip
        if self.readings["skin"] == "sooner" and ahead > 1e-4 and ez < -0.1:
            dent *= ahead / math.hypot(ahead, slide)
        if self._intact and across and skin > z and (skin - z > dent or round(x) in self._holes):
            self._intact, start = False, (x, skin + 1)
            self._holes.update(range(round(x) - 2, round(x) + 3))
        if not self._intact and across:
            self._cuts.append((*start, x, z))
            if ahead >= gap - 1e-6:
                self._kerf[4096 * round(x) + round(z)] = (x, z)
            distance = math.hypot(ahead, aside) if chord else 0.0
            self._travel += distance
            self._broadside += distance * (abs(aside) > math.sin(math.radians(25)) * distance)
        if z >= skin and not self._intact:
            self._intact = True
            self._holes.update(range(round(x) - 2, round(x) + 3))

    def score(self):
        """The job's figures in SI units. A piece is free if the cuts part it from the rest at the mid-line."""
        cell = 0.25
        x, z = np.arange(0, (len(self._skin) - 1) * STEP, cell), np.arange(cell / 2, self._thickest, cell)
        skin, bone, width = (np.array([[_at(c, u)] for u in x]) for c in (self._skin, self._bone, self._width))
        volume = width * np.sqrt((z * (skin - z)).clip(0)) / skin.clip(cell) * (z > bone)
        cut = np.zeros(volume.shape, bool)
        for x0, z0, x1, z1 in (np.array(self._cuts) / cell).tolist():
            count = int(2 * math.hypot(x1 - x0, z1 - z0)) + 1
            for k in range(count + 1):
                i, j = round(x0 + (x1 - x0) * k / count), math.floor(z0 + (z1 - z0) * k / count)
                if 0 <= i < len(x) and 0 <= j < len(z):
                    cut[i, j] = True
        pieces, _ = ndimage.label((z < skin) & ~cut)
        free = ~np.isin(pieces, [0, *pieces[:, 0]])
        freed = volume[free].sum() + volume[cut & ndimage.binary_dilation(free)].sum() / 2
        return {"yield": float(freed / volume.sum()), **self._worst, "broadside": self._broadside / (self._travel or 1)}
