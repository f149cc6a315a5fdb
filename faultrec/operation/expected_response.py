"""The outcome of a fault if it was in one given place."""

from math import isinf

from faultrec.operation import aftermath
from faultrec.operation import protection_zones as at
from faultrec.operation.episodes import Bay, Episode
from faultrec.operation.finding import (
    EARLIER_RECORD,
    FAR_RECORD,
    LONGER_RECORD,
    OTHER_RECORD,
    TRIP_CHANNEL,
    Finding,
    ms,
    named,
    poles,
    undetermined,
)
from faultrec.operation.protection_zones import ON_LINE, Place
from faultrec.operation.relay import Trip

BREAKER_S = 0.04  # two cycles: few breakers are faster, so a trip came at least this long before the interruption
LONG_ZONE2_S = 0.5  # zone 2 is commonly set anywhere from 0.25 s to this
# The settings that decide how long a fault in each place may wait.
RESTS_ON = {"zone1": {"reach1", "delay1"}, "line_end": {"reach2", "delay2"}}
ZONES = "The relay's reaches and delays, under [zones]."
LINE_DATA = "The line's impedances (--z1 and --z0, or faultrec.toml)."


def more_data(bay: Bay) -> list[str]:
    wanted = {
        FAR_RECORD: not bay.has_far_record,
        LINE_DATA: bay.end.settings.line is None or bay.end.settings.line.z0_ohm is None,
        "A record with this line's voltages.": not bay.end.detection.waveforms.has_voltages,
    }
    return [need for need, missing in wanted.items() if missing]


class ExpectedResponse:
    def __init__(self, bay: Bay, episode: Episode, place: Place, fault: str) -> None:
        self.bay, self.episode, self.place, self.fault = bay, episode, place, fault
        self.inception_s = episode.fault.inception_s
        self.lasted_s = episode.seen_until_s - self.inception_s

    def judge(self) -> Finding:
        trip = self.episode.trip
        if self.place in ON_LINE:
            if isinf(at.allowed_s(self.bay, self.place)):
                return undetermined(f"The record shows {self.fault}, for which no zone is set to trip.", ZONES)
            return self._tripped_on_line(trip) if trip else self._untripped_on_line()
        return self._tripped_off_line(trip) if trip else self._untripped_off_line()

    def _tripped_on_line(self, trip: Trip) -> Finding:
        ordered_s: float | None = trip.time_s
        if self.episode.seen_until_s > trip.time_s + self.bay.scheme.breaker_failure_s:
            ordered_s = trip.covering(self.episode.phases)
        if ordered_s is None:
            return self._never(f"The relay tripped only {poles(trip.poles_s)} for {self.fault}")
        after_s, allowed_s = ordered_s - self.inception_s, at.allowed_s(self.bay, self.place)
        if not self.episode.timed:
            return self._began_unseen()
        did = (
            f"The relay tripped {'the faulted poles ' * (ordered_s > trip.time_s)}after {ms(after_s)} for {self.fault}"
        )
        if after_s <= allowed_s:
            return Finding("correct_trip", f"{did}, within the {ms(allowed_s)} allowed.")
        if self.lasted_s <= allowed_s:
            return undetermined(f"{did}, but the fault seems to have gone after {ms(self.lasted_s)}.", FAR_RECORD)
        return self._excuse(did, after_s) or Finding("slow_trip", f"{did}, later than the {ms(allowed_s)} allowed.")

    def _untripped_on_line(self) -> Finding:
        bay, episode = self.bay, self.episode
        allowed_s, opened_s = at.allowed_s(bay, self.place), episode.opened_s
        if opened_s is not None and (not bay.relay.outputs or episode.others):
            if not episode.timed:
                return self._began_unseen()
            did = f"The breaker opened {ms(opened_s - self.inception_s)} after the start of {self.fault}"
            if opened_s - self.inception_s <= allowed_s + BREAKER_S:
                allowed = f"the {ms(allowed_s)} allowed to the relay"
                if opened_s - self.inception_s > allowed_s:
                    allowed += f" and {ms(BREAKER_S)} for the breaker"
                return Finding("correct_trip", f"{did}, within {allowed}.")
            if not bay.relay.outputs:
                return undetermined(
                    f"{did}; nothing shows whether the relay or the breaker took the time.", TRIP_CHANNEL
                )
        if not bay.relay.outputs:
            return undetermined(
                f"The record shows {self.fault}, but no opening and no usable trip channel.", TRIP_CHANNEL
            )
        if episode.unheeded:
            operated = named([episode.unheeded.signal])
            return undetermined(f"{operated} operated for {self.fault}, but no trip output followed.", TRIP_CHANNEL)
        return self._never(f"The relay did not trip for {self.fault}")

    def _never(self, did: str) -> Finding:
        bay, lasted_s, allowed_s = self.bay, self.lasted_s, at.allowed_s(self.bay, self.place)
        if self.episode.cleared_s is None:
            # Until zone 2 has had its time, a slow trip cannot be told from none.
            if lasted_s <= max(allowed_s, at.zone2_delay_s(bay) + bay.scheme.timer_margin_s):
                return undetermined(f"{did} in the {ms(lasted_s)} of it that the record shows.", LONGER_RECORD)
        elif lasted_s <= allowed_s + bay.scheme.breaker_failure_s:
            if allowed_s > bay.scheme.prompt_trip_s and lasted_s <= allowed_s:
                return Finding("correct_restraint", f"{did}, which went after {ms(lasted_s)}, before its time was up.")
            return undetermined(f"{did}, which went after {ms(lasted_s)}, too soon to show a failure.", OTHER_RECORD)
        elif aftermath.stayed_in_service(bay, self.episode):
            summary = f"{did}, yet it went with the line still in service, as one on a tap or off the line would."
            return undetermined(summary, *more_data(bay), OTHER_RECORD)
        lasted = f"{'at least ' * (self.episode.cleared_s is None or not self.episode.timed)}{ms(lasted_s)}"
        return self._excuse(did, lasted_s) or Finding(
            "failure_to_trip", f"{did}, which lasted {lasted}; {ms(allowed_s)} is allowed."
        )

    def _excuse(self, did: str, waited_s: float) -> Finding | None:
        """Why a wait past the limit may still be what the protection was set to do."""
        bay = self.bay
        if why := at.why_hard_to_see(bay, self.episode.fault):
            summary = f"{did}, but distance protection may not see it: {why}."
            return undetermined(summary, "The settings of the relay's earth-fault and weak-infeed functions.")
        if bay.zones.unread & RESTS_ON[self.place]:
            summary = f"{did}, but the relay's own zones could not be read, and only the defaults make that late."
            return undetermined(summary, ZONES)
        guessed = self.place == "line_end" and not bay.has_pilot and not bay.knows("delay2")
        if guessed and self._zone2_may_be_timing() and waited_s <= LONG_ZONE2_S + bay.scheme.timer_margin_s:
            summary = f"{did}; a wait of {ms(waited_s)} is too long for the default zone-2 delay, but not for all."
            return undetermined(summary, "The relay's zone-2 delay, as delay2_s under [zones].")
        return None

    def _zone2_may_be_timing(self) -> bool:
        """Not if the record has its pickup, and that never rose."""
        pickups = [signal for signal in self.bay.relay.signals if signal.role == "zone2"]
        during = self.episode.start_s - self.bay.cycle_s, self.episode.seen_until_s
        return not pickups or any(signal.starts_high or signal.rises_in(*during) for signal in pickups)

    def _tripped_off_line(self, trip: Trip) -> Finding:
        bay, episode = self.bay, self.episode
        after_s = trip.time_s - episode.start_s
        did = f"The relay tripped{f' after {ms(after_s)}' * episode.timed} for {self.fault}"
        if episode.others:
            return undetermined(f"{did}, on the word of another function ({named(episode.others)}).", OTHER_RECORD)
        if after_s >= at.earliest_backup_s(bay) and episode.seen_until_s >= trip.time_s - 2 * bay.cycle_s:
            return Finding("correct_trip", f"{did}, as timed backup: nobody else had cleared it.")
        if not episode.timed or episode.stages[0].trajectory.span.onset == "gradual":
            return self._began_unseen()
        if "delay2" in bay.zones.unread and after_s > bay.scheme.prompt_trip_s:
            return undetermined(f"{did}, and the relay's own zones could not be read.", ZONES)
        if episode.seen_until_s < trip.time_s:
            return Finding("unnecessary_trip", f"{did}, which had already been cleared.")
        if at.reversal_before_trip_s(bay, episode) is not None:
            what = "its directional elements" if episode.fault.reversal_s is None else "the current"
            return Finding("unnecessary_trip", f"{did}, as {what} turned round.")
        instant = bay.relay.rose(episode.start_s, episode.decided_s, "zone1", "pilot", "differential")
        if after_s <= bay.scheme.prompt_trip_s or instant or bay.knows("delay2"):
            return Finding("unnecessary_trip", f"{did}, without waiting for the protection nearer to it.")
        summary = f"{did}: not at once, but sooner than the default zone-2 delay."
        return undetermined(summary, "The relay's shortest backup delay, as delay2_s under [zones].")

    def _untripped_off_line(self) -> Finding:
        bay, episode = self.bay, self.episode
        if bay.relay.outputs:
            overdue = self.lasted_s > at.zone2_delay_s(bay) + bay.scheme.timer_margin_s
            note = f"The fault lasted {ms(self.lasted_s)} or more; whether a backup zone reaches it is not judged."
            return Finding("correct_restraint", f"The relay did not trip for {self.fault}.", evidence=(note,) * overdue)
        if episode.stopped_s:
            summary = f"The current stopped after {self.fault}, and no trip channel shows why."
            return undetermined(summary, TRIP_CHANNEL, OTHER_RECORD)
        # A trip at the fault's last instant would take this long to show in the currents.
        shown = episode.cleared_s is not None and bay.last_s >= episode.cleared_s + 2 * BREAKER_S
        if shown and aftermath.cleared_by_others(bay, episode):
            return Finding("correct_restraint", f"The breaker stayed closed through {self.fault}.")
        return undetermined(f"The record shows {self.fault}, but no usable trip channel.", TRIP_CHANNEL)

    def _began_unseen(self) -> Finding:
        summary = f"The record shows {self.fault} but not its beginning, so the response cannot be timed."
        return undetermined(summary, EARLIER_RECORD)
