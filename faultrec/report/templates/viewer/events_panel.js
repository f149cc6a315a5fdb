// The sequence of events: every change of every digital channel, among the steps that the analysis concluded.
"use strict";

const ROWS_AT_ONCE = 400;
let events = [], firstEvent = 0;

function listEvents() {
  const filter = byId("event-filter").value, kind = byId("event-kind").value;
  const changes = ends.flatMap((end) => end.digital)
    .filter((channel) => matches(`${ofEnd(channel.end, channel.name)} ${channel.role}`, filter))
    .flatMap((channel) => Array.from(channel.changes, (sample, n) => (
      { channel, time_s: channel.end.times[sample] + channel.end.shift_s, rises: (channel.first + n) % 2 === 0 })));
  const concluded = data.timeline.filter(({ actor, what }) =>
    kind !== "digital" && actor !== "relay" && (kind === "all" || actor !== "element") && matches(what, filter));
  events = [...concluded, ...changes].sort((a, b) => a.time_s - b.time_s);
  showEvents(events.length > ROWS_AT_ONCE ? events.findLastIndex((each) => each.time_s < state.span[0]) + 1 : 0);
}

function eventRow({ channel, time_s, rises, actor, what }) {
  const role = channel?.role ? make("span", { className: "soft" }, ` (${channel.role})`) : "";
  const cells = channel ? [rises ? "↑ on" : "↓ off", make("span", {}, ofEnd(channel.end, channel.name), role)] : [actor, what];
  const row = make("tr", { className: channel ? "" : "concluded", tabIndex: 0 },
    ...[fixed(shownMs(time_s), 1), ...cells].map((cell) => make("td", {}, cell)));
  row.onclick = (event) => {
    byId("event-table").querySelector(".here")?.classList.remove("here");
    row.classList.add("here");
    moveCursor(event.shiftKey ? 1 : 0, time_s, channel?.end);
    keepInView(cursorTime());
  };
  row.onkeydown = (event) => event.key === "Enter" && row.onclick(event);
  return row;
}

function showEvents(first) {
  firstEvent = Math.max(0, Math.min(first, events.length - ROWS_AT_ONCE));
  const later = events.length - firstEvent - ROWS_AT_ONCE, rows = events.slice(firstEvent, firstEvent + ROWS_AT_ONCE);
  byId("event-table").replaceChildren(...(rows.length ? rows.map(eventRow) : [tableRow("There are no events to list.")]));
  Object.assign(byId("earlier"), { hidden: !firstEvent, textContent: `${firstEvent} earlier` });
  Object.assign(byId("later"), { hidden: later <= 0, textContent: `${later} later` });
}

byId("earlier").onclick = () => showEvents(firstEvent - ROWS_AT_ONCE);
byId("later").onclick = () => showEvents(firstEvent + ROWS_AT_ONCE);
byId("event-filter").oninput = byId("event-kind").onchange = listEvents;
watch(["ends"], listEvents);
