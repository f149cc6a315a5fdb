"""One fault as every recorded terminal saw it: which terminal each record is, and its phasors at the same moments."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from faultrec.conclusion.terminal_data import TerminalData, TerminalFault
from faultrec.frozen import frozen
from faultrec.location.two_ended.alignment import AlignedEnds
from faultrec.network.line import FIRST, SECOND, LineModel, model_line
from faultrec.settings.layout import LineEnd
from faultrec.settings.model import Line
from faultrec.signals.measurement import measure

ANY_LINE = Line(30 * np.exp(1.4j), 90 * np.exp(1.3j))  # only a starting point, when the records must give the line


class View(NamedTuple):
    """What one terminal made of the fault by itself."""

    terminal: TerminalData
    fault: TerminalFault


@frozen(eq=False)
class JointView:
    views: Mapping[LineEnd, View]  # this end's first
    line: Line  # from this end, with every flag that any end's settings set

    @property
    def local(self) -> View:
        return next(iter(self.views.values()))

    @property
    def remotes(self) -> list[View]:
        return list(self.views.values())[1:]

    @property
    def directions(self) -> set[str | None]:
        return {view.fault.direction.answer for view in self.views.values()}

    @property
    def line_stated(self) -> bool:
        return any(view.terminal.line for view in self.views.values())

    @cached_property
    def model(self) -> LineModel:
        return model_line(self.line, self.local.terminal.nominal_hz)

    @property
    def lacks_a_terminal(self) -> bool:
        """Whether the settings describe a terminal that has no record."""
        return len(self.views) <= len(self.model.routes)

    @property
    def has_unrecorded_tap(self) -> bool:
        """By the settings, described or not."""
        return self.lacks_a_terminal or (self.line.tapped and len(self.model.routes) == 1)

    @property
    def shared(self) -> "JointView":
        """From the end that feeds more, where the line is the same from both. Both then share one fit."""
        local, remote = self.local, self.remotes[0]
        if self.line.tapped or _strength_a(local) >= _strength_a(remote):
            return self
        other = joint_view(remote, local)
        alike = replace(other.line, end=self.line.end) == self.line
        opposite = self.line.layout is None or {self.line.end.side, other.line.end.side} == {"first", "second"}
        return other if alike and opposite else self

    @cached_property
    def ends(self) -> AlignedEnds:
        near, faults = self.local.fault, [view.fault for view in self.views.values()]
        time_s = near.windows.time_s
        shared_s = time_s[time_s <= max(min(fault.windows.time_s[-1] for fault in faults) + 0.001, time_s[0])]
        # Each end measured the frequency for itself; a difference would make their phasors drift apart.
        windows = [
            each.windows.turned(
                np.exp(2j * np.pi * (each.frequency_hz - near.frequency_hz) * (each.windows.time_s + 0.01))
            ).at(shared_s)
            for each in faults
        ]
        roughness = np.sum([each.roughness for each in windows], axis=0)
        measurements = {
            end: measure(own, fault.measurement.recorded_prefault, fault.measurement.levels, roughness)
            for end, fault, own in zip(self.views, faults, windows, strict=True)
        }
        for end, view in list(self.views.items())[1:]:
            own = view.terminal.line
            if not (own and own.layout == self.line.layout and _bare(own.end) == end):  # it followed another capacitor
                measurements[end] = replace(measurements[end], capacitor_v=None)
        return AlignedEnds(next(iter(self.views)), measurements, self.model, self.line_stated)

    def clock_offset_s(self, end: LineEnd, turn: complex | None) -> float | None:
        """That terminal's clock less this one's: the inceptions give it to a millisecond or two, `turn` the rest."""
        (local, near), (remote, far) = self.local, self.views[end]
        if not (local.start and remote.start and near.measurement.prefault and far.measurement.prefault):
            return None
        offset_s = (remote.start - local.start).total_seconds() + far.inception_s - near.inception_s
        return offset_s if turn is None else offset_s + self.inception_gap(end, turn) / (2 * np.pi * near.frequency_hz)

    def inception_gap(self, end: LineEnd, turn: complex) -> float:
        """Radians: how far apart on the wave this end and that one saw the fault begin."""
        near, far = self.local.fault, self.views[end].fault
        expected = 2 * np.pi * (far.frequency_hz * far.inception_s - near.frequency_hz * near.inception_s)
        return float(np.angle(turn * np.exp(-1j * expected)))


@lru_cache(maxsize=8)  # a pair is matched first, and concluded soon after
def joint_view(local: View, *remotes: View) -> JointView:
    """Leaves out a remote for which the line has no terminal left; see `terminals_of`."""
    line = line_from(local.terminal, [view.terminal for view in remotes])
    ends = terminals_of(local.terminal, [view.terminal for view in remotes])
    return JointView({end: view for end, view in zip(ends, [local, *remotes], strict=True) if end}, line)


def line_from(local: TerminalData, remotes: Sequence[TerminalData]) -> Line:
    """The line from this end, by its own settings or else by another end's."""
    lines = [terminal.line for terminal in (local, *remotes) if terminal.line]
    if not lines:
        return ANY_LINE
    line = lines[0]
    if local.line is None and line.end.side != "tap":
        line = replace(line, end=SECOND if line.end.side == "first" else FIRST)
    flags = ("tapped", "series_capacitor", "parallel_line")
    raised: dict[str, Any] = {
        flag: True for flag in flags if not getattr(line, flag) and any(getattr(each, flag) for each in lines)
    }
    return replace(line, **raised) if raised else line


def terminals_of(local: TerminalData, remotes: Sequence[TerminalData]) -> list[LineEnd | None]:
    """This end's, then each remote's: the one that [[lines.ends]] gives it, or else the first that is still free."""
    line = line_from(local, remotes)
    free = [route.end for route in model_line(line, local.nominal_hz).routes]
    if not line.layout or not line.layout.taps:
        return [_bare(line.end), *free, *[None] * len(remotes)][: 1 + len(remotes)]
    # Another file may list the ends in another order, and then its layout differs too.
    listed = {
        number: _bare(remote.line.end)
        for number, remote in enumerate(remotes)
        if remote.line and remote.line.end.listed and remote.line.layout == line.layout
    }
    found: dict[int, LineEnd] = {}
    for number, end in listed.items():
        if end in free:
            found[number] = free.pop(free.index(end))
    found.update(zip((number for number in range(len(remotes)) if number not in listed), free, strict=False))
    return [_bare(line.end), *(found.get(number) for number in range(len(remotes)))]


def _strength_a(view: View) -> float:
    return float(np.abs(view.fault.measurement.i).max())


def _bare(end: LineEnd) -> LineEnd:
    return LineEnd(end.side, end.tap)
