"""The simulated sleeper as an infrared camera above the bed sees them.

The head is at the top and the face looks at the camera, so the sleeper's right is the picture's left.
It shows turning and the right hand on the cheek, which is all that the papers' experiment holds.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.algorithms.simulation.body import body_at
from workbench.algorithms.simulation.script import Script
from workbench.model.progress import SILENT, Progress

Picture = NDArray[np.uint8]
Point = NDArray[np.float64]

WIDTH, HEIGHT = 480, 360
RATE_HZ = 15.0
_STILL_EVERY = 5  # like a surveillance camera, it keeps fewer frames while nothing moves
_PIXELS_PER_M = 220
_SUBPIXEL = 4  # bits
_SKIN, _SKIN_LINE, _SHIRT, _SHIRT_LINE, _HAIR, _BLANKET = 214, 138, 150, 92, 52, 104


def film(script: Script, progress: Progress = SILENT) -> Iterator[tuple[float, Picture]]:
    """Each frame with its time."""
    times_s = np.arange(int(script.duration_s * RATE_HZ)) / RATE_HZ
    body = body_at(script, times_s)
    # Steps of about a pixel let most frames reuse a drawing.
    steps = np.array([0.004, 0.025, 0.04, 0.125])
    poses = (np.column_stack([body.x_m, body.roll, body.reach, body.stroke]) / steps).round() * steps
    moving = np.r_[True, np.diff(poses, axis=0).any(axis=1)]
    for index, (x_m, roll, reach, stroke) in enumerate(poses.tolist()):
        if moving[index] or index % _STILL_EVERY == 0 or index == len(poses) - 1:
            progress.update(index / len(poses))
            picture = _posed(x_m, roll, reach, stroke).copy()
            minutes, seconds = divmod(times_s[index], 60)
            _write(picture, f"{minutes:02.0f}:{seconds:05.2f}", (WIDTH - 78, HEIGHT - 10), 0.45)
            yield float(times_s[index]), picture


@lru_cache(maxsize=128)
def _posed(x_m: float, roll: float, reach: float, stroke: float) -> Picture:
    picture = _sleeper(x_m, roll).copy()
    _right_arm(picture, WIDTH / 2 - x_m * _PIXELS_PER_M, roll, reach, stroke)
    picture = np.asarray(cv2.multiply(picture, _lamp(), scale=1 / 255), np.uint8)
    _write(picture, "SIMULATED", (8, HEIGHT - 10), 0.55, plate=True)
    _write(picture, "IR", (10, 20), 0.45)
    return picture


@lru_cache(maxsize=1)
def _room() -> Picture:
    picture = np.full((HEIGHT, WIDTH), 34, np.uint8)
    for x in range(12, WIDTH, 38):
        _line(picture, [(x, 0), (x, HEIGHT)], 27, 1)
    _solid(picture, _box(82, 6, 398, 400, 12), 66, 48)
    _solid(picture, _box(92, 26, 388, 400, 20), 128, 104)
    _solid(picture, _box(122, 42, 358, 152, 34), 176, 146)
    for crease in ([(136, 60), (150, 70), (168, 73)], [(344, 134), (330, 126), (312, 124)]):
        _line(picture, _curve(crease), 156, 1)
    return picture


@lru_cache(maxsize=1)
def _lamp() -> Picture:
    """An infrared lamp lights the middle most."""
    down, across = np.ogrid[:HEIGHT, :WIDTH]
    distance = ((across - WIDTH / 2) / WIDTH) ** 2 + ((down - 0.42 * HEIGHT) / WIDTH) ** 2
    return (255 * np.exp(-1.5 * distance)).astype(np.uint8)


@lru_cache(maxsize=8)
def _sleeper(x_m: float, roll: float) -> Picture:
    """Everything but the right arm."""
    picture = _room().copy()
    x = WIDTH / 2 - x_m * _PIXELS_PER_M
    half = _half_shoulders(roll)
    trunk = [(x - 16, 152), (x - half, 172), (x - half - 4, 215), (x - half + 8, 340)]
    _solid(
        picture, _curve([*trunk, *((2 * x - a, b) for a, b in trunk[::-1])], closed=True), _SHIRT, _SHIRT_LINE
    )
    front = x - 0.62 * half * roll
    _shape(picture, _box(x - 14, 128, x + 14, 166, 8), _SKIN - 26, _SKIN_LINE)
    _shape(picture, [(x - 14, 158), (x + 14, 158), (front, 188)], _SKIN - 26)
    for side in (-1, 1):
        collar = [(x + 15 * side, 152), (x + 28 * side, 168), (front + 14 * side, 190), (front, 186)]
        _shape(picture, collar, _SHIRT + 30, _SHIRT_LINE)
    _line(picture, [(front, 188), (front, 300)], _SHIRT_LINE + 16, 1)
    for y in (206, 230):
        _shape(picture, _oval(front + 5, y, 2.5, 2.5), 205)
    _head(picture, x - 6 * roll, roll)
    _blanket(picture, x, half)
    shoulder = np.array([x + half - 10, 188])
    _arm(picture, shoulder, *_resting_arm(shoulder, 1, roll), 0.0)
    return picture


def _half_shoulders(roll: float) -> float:
    return 66 - 22 * abs(roll)


def _head(picture: Picture, x: float, roll: float) -> None:
    def on_face(across: float) -> tuple[float, float]:
        """Where a point of the round face lies as it turns, and how much of it shows."""
        angle = across - 0.85 * roll
        return x + 33 * np.sin(angle), float(np.cos(angle))

    _solid(picture, _oval(x + 3 * roll, 92, 41, 44), _HAIR, _HAIR - 14)
    _shape(picture, _oval(x - 4 * roll, 104, 34 - 2 * abs(roll), 41), _SKIN, _SKIN_LINE)
    middle = on_face(0)[0]
    fringe = [(x - 39, 104), (x - 36, 66), (x, 52), (x + 36, 66), (x + 39, 104)]
    fringe += [
        (x + 28 - 12 * max(roll, 0), 84),
        (middle + 8, 76),
        (middle - 8, 84),
        (x - 29 - 12 * min(roll, 0), 86),
    ]
    _shape(picture, _curve(fringe, closed=True), _HAIR)
    for side in (-1, 1):
        ear_x, shown = on_face(1.55 * side)
        if shown > -0.1:
            _shape(picture, _oval(ear_x + 2 * side, 108, 5, 9), _SKIN - 14, _SKIN_LINE)
        eye_x, shown = on_face(0.44 * side)
        if shown > 0.35:
            w = 8 * shown
            _line(picture, _curve([(eye_x - w, 103), (eye_x, 109), (eye_x + w, 103)]), 70, 2)
            _line(picture, _curve([(eye_x - w, 95), (eye_x, 91), (eye_x + w, 95)]), 110, 1)
    _line(picture, _curve([(middle - 4, 118), (middle - 4 * roll, 123), (middle + 4, 118)]), _SKIN_LINE, 1)
    mouth = x + 0.85 * (middle - x)
    _line(picture, _curve([(mouth - 7, 130), (mouth, 135), (mouth + 7, 130)]), 118, 2)


def _blanket(picture: Picture, x: float, half: float) -> None:
    hem = _curve([(88, 278), (x - half - 30, 270), (x, 246), (x + half + 30, 270), (392, 278)])
    _solid(picture, [*hem, (394, 380), (86, 380)], _BLANKET, _BLANKET - 30)
    _shape(picture, [*hem, *(hem[::-1] + np.array([0, 20]))], 168, 128)
    for side in (-1, 1):
        fold = [(x + side * (half + 4), 298), (x + side * (half - 4), 330), (x + side * (half - 16), 362)]
        _line(picture, _curve(fold), _BLANKET - 20, 2)


def _resting_arm(shoulder: Point, side: int, roll: float) -> tuple[Point, Point]:
    """Elbow and wrist. On the side, both arms lie in front of the body."""
    supine = 1 - abs(roll)
    elbow = shoulder + np.array([22 * side * supine - 10 * roll, 58])
    return elbow, elbow + np.array([-14 * side * supine - 20 * roll, 52 - 10 * abs(roll)])


def _right_arm(picture: Picture, x: float, roll: float, reach: float, stroke: float) -> None:
    shoulder = np.array([x - _half_shoulders(roll) + 10, 188])
    elbow, wrist = _resting_arm(shoulder, -1, roll)
    raised = shoulder + np.array([-36, 28])
    on_cheek = np.array([x - 49 - 10 * max(roll, 0) - 22 * min(roll, 0) + stroke, 142 + 6 * stroke])
    # The forearm swings round the elbow, out to the side.
    (length, angle), (new_length, new_angle) = _polar(wrist - elbow), _polar(on_cheek - raised)
    turned = angle + reach * ((new_angle - angle) % (2 * np.pi))
    elbow = elbow + reach * (raised - elbow)
    wrist = elbow + (length + reach * (new_length - length) - 190 * reach * (1 - reach)) * _towards(turned)
    _arm(picture, shoulder, elbow, wrist, reach * (0.3 + 0.13 * stroke), curl=0.22 * stroke)


def _arm(
    picture: Picture, shoulder: Point, elbow: Point, wrist: Point, bend: float, curl: float = 0.0
) -> None:
    _line(picture, [shoulder, elbow], _SHIRT_LINE, 28)
    _line(picture, [shoulder, elbow], _SHIRT + 8, 24)
    angle = _polar(wrist - elbow)[1] + bend
    palm = wrist + 9 * _towards(angle)
    fingers = [[palm, palm + 17 * _towards(angle + 1.15)]]
    for spread, length in ((-0.42, 21), (-0.14, 26), (0.12, 27), (0.38, 24)):
        knuckle = palm + 9 * _towards(angle + 2 * spread)
        fingers.append([knuckle, palm + length * (1 - curl) * _towards(angle + 1.15 * spread)])
    for grey, rim in ((_SKIN_LINE - 30, 3), (_SKIN + 8, 0)):
        _line(picture, [elbow, wrist], grey, 14 + rim)
        _line(picture, [palm, palm], grey, 19 + rim)
        cv2.polylines(picture, list(_fixed(fingers)), False, (grey,), 4 + rim, cv2.LINE_AA, _SUBPIXEL)
    cuff = elbow + 0.5 * (wrist - elbow)
    _line(picture, [elbow, cuff], _SHIRT_LINE, 25)
    _line(picture, [elbow + 0.3 * (shoulder - elbow), elbow, cuff], _SHIRT + 8, 21)


def _polar(vector: Point) -> tuple[float, float]:
    return float(np.hypot(*vector)), float(np.arctan2(vector[1], vector[0]))


def _towards(angle: float) -> Point:
    return np.array([np.cos(angle), np.sin(angle)])


def _oval(x: float, y: float, half_width: float, half_height: float) -> Point:
    angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    return np.column_stack([x + half_width * np.cos(angles), y + half_height * np.sin(angles)])


def _box(left: float, top: float, right: float, bottom: float, radius: float) -> Point:
    corners = [(right - radius, bottom - radius), (left + radius, bottom - radius)]
    corners += [(left + radius, top + radius), (right - radius, top + radius)]
    return _oval(0, 0, radius, radius) + np.repeat(corners, 12, axis=0)


def _curve(points: Sequence[tuple[float, float]], *, closed: bool = False) -> Point:
    """Rounds a line of points by cutting its corners, three times over."""
    path = np.array(points, float)
    for _ in range(3):
        starts, ends = (path, np.roll(path, -1, axis=0)) if closed else (path[:-1], path[1:])
        cut = np.stack([0.75 * starts + 0.25 * ends, 0.25 * starts + 0.75 * ends], axis=1).reshape(-1, 2)
        path = cut if closed else np.vstack([path[0], cut, path[-1]])
    return path


def _fixed(points: ArrayLike) -> NDArray[np.int32]:
    return (np.asarray(points) * 2**_SUBPIXEL).astype(np.int32)


def _line(picture: Picture, points: ArrayLike, grey: int, width: int) -> None:
    cv2.polylines(picture, [_fixed(points)], False, (grey,), width, cv2.LINE_AA, _SUBPIXEL)


def _shape(picture: Picture, outline: ArrayLike, grey: int, rim: int | None = None) -> None:
    cv2.fillPoly(picture, [_fixed(outline)], (grey,), cv2.LINE_AA, _SUBPIXEL)
    if rim is not None:
        cv2.polylines(picture, [_fixed(outline)], True, (rim,), 1, cv2.LINE_AA, _SUBPIXEL)


def _solid(picture: Picture, outline: ArrayLike, grey: int, rim: int) -> None:
    """A shape that casts a soft shadow and darkens towards its edge."""
    light = np.full_like(picture, 255)
    _shape(light, outline, 110)
    cv2.multiply(picture, cv2.blur(light, (17, 17)), picture, 1 / 255)
    _shape(picture, outline, grey, rim)
    edge = cv2.subtract(cv2.blur(light, (25, 25)), light)
    cv2.addWeighted(picture, 1.0, edge, -0.4, 0.0, picture)


def _write(picture: Picture, text: str, at: tuple[int, int], size: float, *, plate: bool = False) -> None:
    if plate:
        width, height = cv2.getTextSize(text, cv2.FONT_HERSHEY_SIMPLEX, size, 1)[0]
        cv2.rectangle(picture, (0, at[1] - height - 8), (at[0] + width + 8, HEIGHT), (12,), cv2.FILLED)
    cv2.putText(picture, text, at, cv2.FONT_HERSHEY_SIMPLEX, size, (235,), 1, cv2.LINE_AA)
