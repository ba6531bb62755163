"""Sleep and posture on the first page of a night's report."""

from collections.abc import Iterator

from workbench.algorithms.posture.labels import POSTURES
from workbench.analysis.posture.stored import Postures
from workbench.analysis.sleep.night import SleptNight
from workbench.model.intervals import Spans, total_s
from workbench.model.timetext import length_text
from workbench.reports.formats.drawing import GREEN, MUTED, ORANGE, RULE, SKY
from workbench.reports.night.gathering import Night


def sleep_bars(night: Night) -> list[tuple[str, Spans, str]]:
    """Rows for the timeline: each one's name, spans and colour. A hypnogram has a lane of its own."""
    bars = []
    if slept := SleptNight.of(night.document, night.measured):
        bars += [("Asleep", slept.asleep, SKY), ("Awake", slept.awake, ORANGE)] * (not night.stages)
        bars.append(("Not worn", slept.sleep.non_wear, RULE))
    if lain := Postures.of(night.document, night.measured):
        colours = zip(POSTURES, (MUTED, GREEN, GREEN), strict=True)
        bars += [(posture.capitalize(), lain.spans[posture], colour) for posture, colour in colours]
    return [bar for bar in bars if len(bar[1])]


def sleep_facts(night: Night) -> Iterator[tuple[str, str]]:
    if slept := SleptNight.of(night.document, night.measured):
        said = [
            f"Opportunity {length_text(total_s(slept.observed))}, from: {slept.sleep.opportunity_source}."
        ]
        if night.track and (whole := slept.scratching(night.track)[0]).tm_s:
            hours = whole.tm_s / 3600
            said.append(
                f"Scratching {whole.tst_s / hours:,.1f} s and {whole.bouts / hours:,.1f} bouts an hour of it."
            )
        if slept.is_scored:
            asleep = f"{length_text(total_s(slept.asleep))} ({slept.efficiency_percent:.0f} %)"
            source = f", from: {slept.sleep.source}" * (slept.sleep.source != slept.sleep.opportunity_source)
            said.append(f"Asleep {asleep}{source}.")
        yield "Sleep", " ".join(said)
    lain = Postures.of(night.document, night.measured)
    if lain and lain.longest:
        times_s = {posture: total_s(spans) for posture, spans in lain.spans.items()} | {
            "unknown": lain.unknown_s
        }
        times = ", ".join(f"{name} {length_text(time_s)}" for name, time_s in times_s.items() if time_s)
        longest = f"Longest in one: {length_text(lain.longest[0])}, {lain.longest[1]}."
        yield "Posture", f"{times[0].upper()}{times[1:]}. {longest} From: {lain.source}."
