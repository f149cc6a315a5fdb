// What the user has chosen, and who must be redrawn when it changes.
"use strict";

const state = {
  span: [0, 1],
  earlierSpans: [],
  cursors: [0, 0],
  active: 0, // the cursor that the panels follow
  rms: false,
  secondary: false,
  fit: true,
  laneHeight: 0,
};
const PHASE_COLOURS = ["#1b1f24", "#d55e00", "#0072b2"];
const NARROWEST_SAMPLES = 4;

const watchers = [], pending = new Set();

// Call `draw` once a frame after any of these changes. A panel that is not open waits until it is.
function watch(topics, draw, panel) {
  watchers.push({ topics: panel ? [...topics, "tab"] : topics, draw, panel });
}

function changed(...topics) {
  if (!pending.size) requestAnimationFrame(redraw);
  for (const topic of topics) pending.add(topic);
}

function redraw() {
  const due = watchers.filter(({ topics, panel }) => topics.some((each) => pending.has(each)) && !panel?.hidden);
  pending.clear();
  for (const { draw } of due) draw();
}

const shownMs = (time) => 1000 * (time - data.zero_s);
const cursorTime = () => state.cursors[state.active];
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function wholeSpan() {
  const from = Math.min(...ends.map((end) => end.times[0] + end.shift_s));
  return [from, Math.max(from + 1e-6, ...ends.map((end) => end.times.at(-1) + end.shift_s))];
}

// `remember` lets Back return to the present view.
function showSpan(from, to, remember = true) {
  const [start, stop] = wholeSpan(), { times: t } = ends[0];
  const narrowest = Math.min((NARROWEST_SAMPLES * t.at(-1)) / t.length || 1e-6, 1e-3);
  const width = Math.min(Math.max(to - from, narrowest), stop - start);
  if (remember) state.earlierSpans.push(state.span);
  from = clamp(from, start, stop - width);
  state.span = [from, from + width];
  changed("span");
}

// To the nearest sample of the first end that has one there.
function moveCursor(which, time, end) {
  time = clamp(time, ...wholeSpan());
  end ??= ends.find((each) => sampleNear(each, time) >= 0);
  state.cursors[which] = end ? end.times[sampleNear(end, time)] + end.shift_s : time;
  state.active = which;
  changed("cursor");
}

function keepInView(time) {
  const [from, to] = state.span;
  if (time < from || time > to) showSpan(time - (to - from) / 2, time + (to - from) / 2);
}

// A channel stays on the side that is known when the other is not.
const factorOf = (channel) => (state.secondary && channel.secondary_factor) || channel.factor;
const sideOf = (channel) => (state.secondary && channel.secondary_factor ? "secondary" : channel.side);
const phasorAt = (channel, time) => scaled(spectrumAt(channel, time).harmonics[0], factorOf(channel));
