// The lanes, and beside each its channels' names and values at the cursors. Only those in view exist on the page.
"use strict";

const DIGITAL_HEIGHT = 16;
const TITLES = { voltage: "Voltages", current: "Currents" };
const DOUBTS = { inception: "roughly aligned", clock: "not aligned", trigger: "not aligned" };

// The analysed circuits with the differential current after the first, the digital channels with the telling ones first,
// then every other analog channel.
const lanes = (() => {
  const isLocal = (group) => Number(group.end === ends[0]);
  const leading = groups.filter((group) => group.analysed || group.title).sort((a, b) => isLocal(b) - isLocal(a));
  const analog = (group) => ({
    group,
    name: groupName(group),
    usual: group === differential ? ends.slice(1).every((end) => ["phase", "inception"].includes(end.alignment)) : !group.title || ends.length < 2,
  });
  const firstChange = (channel) => channel.changes[0] ?? Number.MAX_SAFE_INTEGER;
  const digital = ends
    .flatMap((end) => end.digital.toSorted((a, b) => a.rank - b.rank || firstChange(a) - firstChange(b)))
    .map((channel) => ({ channel, name: ofEnd(channel.end, channel.name), usual: channel.changes.length > 0 }));
  const rest = groups.filter((group) => !leading.includes(group)).map(analog);
  const all = leading.length ? [...leading.map(analog), ...digital, ...rest] : [...rest, ...digital];
  return all.map((lane) => ({ ...lane, shown: lane.usual }));
})();

// Frequency, power and the like have no RMS.
const showsRms = (group) => state.rms && Boolean(group.quantity || group.title);

function shownSeries(channel, rms) {
  return { series: seriesOf(channel, rms), factor: rms ? Math.abs(factorOf(channel)) : factorOf(channel) };
}

// Each with `top` and `height` in pixels, from the top of the view.
function lanesInView() {
  const { scrollTop, clientHeight } = byId("lanes"), seen = [];
  let top = -scrollTop;
  for (const lane of lanes.filter((each) => each.shown)) {
    const height = lane.channel ? DIGITAL_HEIGHT : Math.round(state.laneHeight * (lane.group.channels[1] ? 1 : 0.6));
    if (top + height > 0 && top < clientHeight) seen.push({ ...lane, top, height });
    top += height;
  }
  byId("lane-list").style.height = `${top + scrollTop}px`;
  return seen;
}

function readingRow(name, colour, cells) {
  const label = make("span", { className: "name", title: name, style: `color: ${colour}` }, make("bdi", {}, name));
  return make("div", { className: "reading" }, label, ...cells.map((cell) => make("span", {}, cell)));
}

function analogReadings(group) {
  const rms = showsRms(group), [first] = group.channels;
  const what = group.title ?? (group.channels[1] && TITLES[group.quantity]);
  const station = ends.length > 1 && group !== differential ? ` · ${group.end.name}` : "";
  const doubt = (group === differential ? ends : [group.end]).map((end) => DOUBTS[end.alignment]).find(Boolean);
  const title = [what, rms && "RMS", sideOf(first), doubt].filter(Boolean).join(", ");
  const rows = group.channels.map((channel, phase) => {
    const { series, factor } = shownSeries(channel, rms);
    const [one, two] = state.cursors.map((time) => factor * series.values[sampleNear(channel.end, time)]);
    const cells = [one, two, two - one].map((each) => amount(each, channel.unit));
    const row = readingRow(channel.name, PHASE_COLOURS[phase], cells);
    row.classList.toggle("off", Boolean(channel.off));
    row.firstChild.onclick = () => {
      channel.off = !channel.off;
      changed("lanes");
    };
    return row;
  });
  return [make("h2", {}, station ? ofEnd(group.end, title) + station : title), ...rows];
}

function digitalReading({ channel, name }) {
  const [one, two] = state.cursors.map((time) => {
    const sample = sampleNear(channel.end, time);
    return sample < 0 ? NaN : stateAt(channel, sample);
  });
  return readingRow(name, "inherit", [one, two].map((each, which) => make("span", { className: `cursor${which}` }, fixed(each, 0))));
}

watch(["lanes", "values", "cursor"], () => {
  const { scrollTop } = byId("lanes");
  byId("lane-list").replaceChildren(...lanesInView().map((lane) => make(
    "div",
    { className: lane.channel ? "lane digital" : "lane", style: `top: ${lane.top + scrollTop}px; height: ${lane.height}px` },
    ...(lane.channel ? [digitalReading(lane)] : analogReadings(lane.group)),
  )));
});
byId("lanes").addEventListener("scroll", () => changed("lanes"));
