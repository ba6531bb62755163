"""What a lane or a track is, in words that need no glossary."""

from workbench.analysis.scratch.detectors import detectors
from workbench.analysis.scratch.record import ScratchRun
from workbench.model.channel import Role
from workbench.model.track import Track
from workbench.widgets.traces.lane_data import ChannelLane, Lane

_SENSORS = {
    Role.PIEZO_HL: "Piezo sensor under the bed's left leg, at the head",
    Role.PIEZO_HR: "Piezo sensor under the bed's right leg, at the head",
    Role.PIEZO_FL: "Piezo sensor under the bed's left leg, at the foot",
    Role.PIEZO_FR: "Piezo sensor under the bed's right leg, at the foot",
    Role.BED: "A sensor on the bed",
    Role.MAT: "Pressure sheet",
    Role.ACCEL: "Worn accelerometer",
    Role.GYRO: "Worn gyroscope",
    Role.STRAIN: "Worn strain gauge",
    Role.EMG: "Muscle activity (EMG)",
    Role.MIC: "Microphone",
    Role.PPG: "Optical pulse sensor (PPG)",
    Role.ECG: "Electrocardiogram (ECG)",
    Role.BREATHING: "Breathing sensor",
    Role.OTHER: "No role: no analysis reads it. See Edit › Channel roles",
}


def about_lane(lane: Lane) -> str:
    return f"{_SENSORS[lane.channel.role]}." if isinstance(lane, ChannelLane) else lane.declared.about


def about_track(track: Track) -> str:
    if track.origin == "imported":
        return "Read from a file of events."
    if track.origin == "scorer":
        return f"Scored by {track.author or 'a person'}{', blind' * track.blind}."
    detector = detectors().get(ScratchRun.of(track).method) if track.topic == "scratch" else None
    return f"Found by {detector.title}." if detector else "Found by the program."
