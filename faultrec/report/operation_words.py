"""The breaker, the relay's own answer and the reach advice in words, for the terminal, the HTML report and the CSV."""

from collections.abc import Iterator

from faultrec.operation.finding import ms, poles
from faultrec.operation.model import Opening, Operation, ReachAdvice, RelayAnswer
from faultrec.phrases import listed
from faultrec.report import words
from faultrec.settings.model import Settings
from faultrec.units import KM_PER_MILE

WITNESSES_TITLE = "The finding rests on"
ADVICE_TITLE = "Reach, for an engineer to study (one fault is no basis for a setting)"
_RECLOSE = {"held": "held", "failed": "failed", "unproven": "held until the record ended, too soon to be sure"}


def breaker_sentences(operation: Operation) -> list[str]:
    """One entry for each opening."""
    return [" ".join(_opening(opening, len(operation.openings) > 1)) for opening in operation.openings]


def relay_sentences(answer: RelayAnswer | None, settings: Settings) -> list[str]:
    if answer is None:
        return []
    place = _place(answer, settings)
    found = " ".join(filter(None, [f"{answer.type} fault" if answer.type else place and "a fault", place]))
    sentences = {
        f"Operated with the trip: {listed(answer.tripped_by)}.": answer.tripped_by,
        f"Targets: {', '.join(answer.targets)}.": answer.targets,
        f"Its own report ({answer.source}): {found}.": found,
    }
    return [*(sentence for sentence, known in sentences.items() if known), *answer.differences]


def advice_sentence(advice: ReachAdvice) -> str:
    setting = "resistive reach" if advice.unit == "Ω" else f"zone-{advice.key.removeprefix('zones.reach')[0]} reach"
    if advice.low is None or advice.high is None:
        span = (
            f"{advice.high:g} {advice.unit} or less" if advice.low is None else f"{advice.low:g} {advice.unit} or more"
        )
    else:
        span = f"{advice.low:g} to {advice.high:g} {advice.unit}"
    wrong = advice.present < (advice.low or 0) or advice.present > (advice.high or advice.present)
    as_set = f"with the {setting} of {advice.present:g} {advice.unit} used here"
    if not wrong:
        return f"The replayed {advice.element} is right {as_set}, and with {span}: check the relay's own setting."
    return (
        f"The replayed {advice.element} {advice.error}es {as_set}. "
        f"It is right with {span}; try --set {advice.assignment}"
    )


def _opening(opening: Opening, several: bool) -> Iterator[str]:
    if opening.trip_s is None:
        times = listed(f"pole {pole.phase} at {words.time_words(pole.stopped_s)}" for pole in opening.poles)
        yield f"The current stopped in {times}, counting from the first sample."
    else:
        times = listed(f"{pole.phase} {ms(pole.stopped_s - opening.trip_s)}" for pole in opening.poles)
        when = f" at {words.time_words(opening.trip_s)}" * several
        yield f"From the trip{when} to interruption: pole {times}."
    if not opening.explained:
        yield "No fault on the line, trip or command that was found in this record explains it."
    if opening.pickups:
        yield f"Before it the relay showed {listed(opening.pickups)}."
    if opening.untimed:
        yield f"The trip covered {poles(opening.untimed)} too, where the current shows no clear interruption."
    for pole in opening.poles:
        if pole.restrikes:
            (paused_s, back_s), more = pole.restrikes[0], len(pole.restrikes) - 1
            how_often = f" {more + 1} times, the first" * bool(more)
            yield (
                f"Pole {pole.phase} restruck{how_often} {ms(back_s - paused_s)} after it had interrupted, "
                f"which put off its final interruption by {ms(pole.stopped_s - paused_s)}."
            )
    if opening.reclose and opening.dead_time_s is not None:
        yield f"The reclose, after a dead time of {words.time_words(opening.dead_time_s)}, {_RECLOSE[opening.reclose]}."


def _place(answer: RelayAnswer, settings: Settings) -> str | None:
    if (km := answer.location_km) is None:
        return None if answer.location_pu is None else f"at {words.number(answer.location_pu, 2)} pu"
    unit = settings.line.shown_in if settings.line else "km"
    return f"at {words.number(km / KM_PER_MILE if unit == 'mi' else km, 1)} {unit}"
