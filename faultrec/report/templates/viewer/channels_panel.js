// The choice of channels, and the other ends' places on the time axis.
"use strict";

const ALIGNMENTS = {
  phase: "Aligned by the clock offset fitted to the two records' phasors.",
  inception: "Aligned by the fault's inception, to a millisecond or two, as there is no line data. A current that passes through leaves up to a third of itself in the differential for each millisecond.",
  clock: "Placed by its own clock. No offset could be fitted, so angles and the differential current may be wrong.",
  trigger: "Placed trigger on trigger. No offset could be fitted, so angles and the differential current mean nothing yet.",
};

const listedLanes = () => lanes.filter((lane) => matches(lane.name, byId("channel-filter").value));

function laneChoice(lane) {
  const box = make("input", { type: "checkbox", checked: lane.shown });
  box.onchange = () => {
    lane.shown = box.checked;
    changed("lanes");
  };
  const constant = lane.channel && !lane.channel.changes.length ? ` always ${lane.channel.first}` : "";
  return make("label", {}, box, lane.name, make("span", { className: "soft" }, constant));
}

function listChannels() {
  const listed = listedLanes();
  byId("channel-list").replaceChildren(...[["Analog", "group"], ["Digital", "channel"]].flatMap(([title, kind]) =>
    [make("h2", {}, title), ...listed.filter((lane) => lane[kind]).map(laneChoice)]));
}

byId("channel-filter").oninput = listChannels;
watch([], listChannels, byId("channels"));
for (const [id, shown] of Object.entries({ all: () => true, none: () => false, usual: (lane) => lane.usual })) {
  byId(`show-${id}`).onclick = () => {
    for (const lane of listedLanes()) lane.shown = shown(lane);
    listChannels();
    changed("lanes");
  };
}

for (const end of ends.slice(1)) {
  const fitted = end.shift_s, nudge = make("input", { type: "number", step: 0.1, value: 0, style: "width: 7em" });
  nudge.onchange = () => {
    end.shift_s = fitted + (nudge.valueAsNumber || 0) / 1000;
    for (const channel of differential?.channels ?? []) channel.memo = {};
    changed("values", "ends");
  };
  byId("ends").append(
    make("p", {}, make("b", {}, ofEnd(end, end.name)), ` (${end.file}). ${ALIGNMENTS[end.alignment]}`),
    make("p", {}, make("label", {}, "Move it later by ", nudge, " ms")),
  );
}
byId("ends").append(make("p", { className: "soft" }, differential
  ? "The differential current is the sum of the ends' currents into the line, so it includes the charging current and that of any tap with no record."
  : "There is no differential current, since not every end has three currents in primary amperes."));
