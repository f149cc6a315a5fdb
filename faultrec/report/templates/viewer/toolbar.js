// The toolbar, the tabs, and the view on which the page opens.
"use strict";

const BEFORE_CYCLES = 3, AFTER_CYCLES = 5;

// Cursor 1 goes to the fault's steady stage, and cursor 2 to just before it.
function showFault(fault, remember) {
  const cycle = 1 / ends[0].nominal_hz, last = fault.end_s ?? ends[0].times.at(-1);
  const trip = fault === data.faults[data.judged] ? data.trip_s ?? last : last;
  showSpan(fault.inception_s - BEFORE_CYCLES * cycle, Math.max(last, trip) + AFTER_CYCLES * cycle, remember);
  moveCursor(1, fault.inception_s - cycle / 2);
  moveCursor(0, fault.steady_s);
  const phases = (fault.type ?? "AG").replace("ABC", "AB");
  byId("loop").value = phases.length > 2 ? phases.slice(0, 2) : phases;
  changed("sets");
}

function choice(id, apply, ...topics) {
  const control = byId(id);
  control.oninput = () => {
    apply(control);
    changed(...topics);
  };
  control.oninput(); // a browser keeps the controls' values over a reload
}

choice("form", ({ value }) => (state.rms = value === "rms"), "values");
choice("side", ({ value }) => (state.secondary = value === "secondary"), "values");
choice("fit", ({ checked }) => (state.fit = checked), "lanes");
choice("height", ({ valueAsNumber }) => (state.laneHeight = valueAsNumber), "lanes");
byId("whole").onclick = () => showSpan(...wholeSpan());
byId("between").onclick = () => showSpan(Math.min(...state.cursors), Math.max(...state.cursors));
byId("back").onclick = () => state.earlierSpans.length && showSpan(...state.earlierSpans.pop(), false);

byId("go").hidden = !data.faults.length;
byId("go").append(...data.faults.map((fault, n) =>
  make("option", { value: n }, `Fault ${n + 1}, ${fault.type ?? "type undecided"}, ${fixed(shownMs(fault.inception_s), 0)} ms`)));
byId("go").onchange = ({ target }) => {
  showFault(data.faults[target.value], true);
  target.value = "";
};

for (const which of [0, 1]) {
  byId(`cursor${which}`).onchange = ({ target }) => {
    if (Number.isFinite(target.valueAsNumber)) moveCursor(which, data.zero_s + target.valueAsNumber / 1000);
    keepInView(state.cursors[which]);
  };
}

// The first end's clock at this time, to the microsecond.
function clockAt(time) {
  const [hours, minutes, seconds] = data.clock.split(":").map(Number);
  const microseconds = Math.round(1e6 * (86400 + 3600 * hours + 60 * minutes + seconds + time));
  return `${new Date(Math.floor(microseconds / 1e3)).toISOString().slice(11, 23)}${String(microseconds % 1e3).padStart(3, "0")}`;
}

watch(["cursor"], () => {
  const apart = state.cursors[1] - state.cursors[0];
  state.cursors.forEach((time, which) => (byId(`cursor${which}`).value = Number(shownMs(time).toFixed(3))));
  byId("apart").textContent = `2 − 1: ${fixed(1000 * apart, 3)} ms, ${fixed(apart * ends[0].nominal_hz, 2)} cycles`;
  Object.assign(byId("instant"), {
    className: `cursor${state.active}`,
    textContent: data.clock ? `${state.active + 1}: ${clockAt(cursorTime())}` : `Cursor ${state.active + 1}`,
  });
});

for (const tabs of document.querySelectorAll(".tabs")) {
  const buttons = [...tabs.querySelectorAll("[data-tab]")];
  for (const button of buttons) {
    button.onclick = () => {
      for (const each of buttons) byId(each.dataset.tab).hidden = !each.classList.toggle("open", each === button);
      changed("tab");
    };
  }
}

if (data.faults.length) {
  showFault(data.faults[data.judged], false);
} else {
  const [from, to] = wholeSpan(), event = data.trip_s ?? data.trigger_s;
  showSpan(from, to, false);
  moveCursor(1, from + 0.75 * (to - from));
  moveCursor(0, event > 2 / ends[0].nominal_hz && event < to ? event : from + 0.25 * (to - from));
}
changed("ends");
redraw();
Bokeh.Plotting.show(chart, byId("chart")).then(() => document.body.classList.add("ready"));
