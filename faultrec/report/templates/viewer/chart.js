// The lanes in view, drawn as one Bokeh plot whose x is milliseconds and whose y is pixels from its top.
// No record text reaches Bokeh, which would read dollar signs as TeX.
"use strict";

const AXIS_HEIGHT = 26; // --axis in style.css
const LANE_TOP = 13, LANE_BOTTOM = 4; // the scale is written above the traces, where it can hide no spike
const DOTS_FROM_PIXELS = 7; // between samples
const fields = (...names) => Object.fromEntries(names.map((name) => [name, { field: name }]));

// A glyph with its own data, and a function that replaces that with these rows.
function layer(plot, glyph, columns, look) {
  const dataOf = (rows) => Object.fromEntries(columns.map((name) => [name, rows.map((row) => row[name])]));
  const source = new Bokeh.ColumnDataSource({ data: dataOf([]) });
  plot[glyph]({ ...fields(...columns), ...look, source });
  return Object.assign((rows) => (source.data = dataOf(rows)), { source });
}

const chart = Bokeh.Plotting.figure({
  x_range: new Bokeh.Range1d({ start: 0, end: 1 }),
  y_range: new Bokeh.Range1d({ start: 1, end: 0 }),
  x_axis_location: "above",
  y_axis_type: null,
  tools: [],
  toolbar_location: null,
  min_border: 0,
  min_border_top: AXIS_HEIGHT,
  outline_line_color: null,
});
chart.xaxis.formatter = new Bokeh.BasicTickFormatter({ use_scientific: false });
chart.xgrid.grid_line_color = "#eef0f2";
const layers = {
  faults: layer(chart, "quad", ["left", "right"], { top: 0, bottom: 1e4, fill_color: "#e69f00", fill_alpha: 0.09, line_color: null }),
  rules: layer(chart, "segment", ["x0", "x1", "y0", "y1", "line_color"], {}),
  bars: layer(chart, "quad", ["left", "right", "top", "bottom"], { color: "#0072b2" }),
  bands: layer(chart, "patches", ["xs", "ys", "fill_color", "line_color"], { fill_alpha: 0.45, line_join: "bevel" }),
  lines: layer(chart, "multi_line", ["xs", "ys", "line_color"], { line_width: 1.2, line_join: "bevel" }),
  dots: layer(chart, "scatter", ["x", "y", "fill_color"], { size: 4, line_color: null }),
  labels: layer(chart, "text", ["x", "y", "text"], {
    x_offset: 3,
    text_font_size: "10px",
    text_color: "#57606a",
    text_baseline: "top",
  }),
};

function rule(rows, [from, to], y, line_color) {
  rows.rules.push({ x0: shownMs(from), x1: shownMs(to), y0: y, y1: y, line_color });
}

// The values at the lane's bottom and top. Waves are centred on zero, and an RMS starts from it.
function laneLimits(group, traces) {
  const seen = traces.flatMap(({ series, factor, channel: { end } }) => {
    const [first, last] = state.span.map((time) => indexAt(end.times, time - end.shift_s));
    const range = state.fit ? [Math.max(first, 0), Math.min(last + 2, end.times.length)] : [0, end.times.length];
    return extremes(series, ...range).filter(Number.isFinite).map((value) => factor * value);
  });
  const [low, high] = seen.length ? [Math.min(...seen), Math.max(...seen)] : [0, 0], peak = Math.max(-low, high) || 1;
  if (showsRms(group)) return [0, peak];
  if (low < 0 && high > 0 && (group.quantity || group.title)) return [-peak, peak];
  return low < high ? [low, high] : [low - peak, low + peak];
}

function drawAnalog(rows, { group, top, height }, pixels) {
  const rms = showsRms(group), [from, to] = state.span;
  const traces = group.channels
    .map((channel, phase) => ({ channel, colour: PHASE_COLOURS[phase], ...shownSeries(channel, rms) }))
    .filter(({ channel }) => !channel.off);
  const unit = ["V", "A"].find((each) => each === group.channels[0].unit) ?? ""; // any other is the record's text
  // On a scale of its own, the few amperes that a through fault leaves would look like a fault on the line.
  const through = group === differential ? ends[0].currents.channels.map((channel) => ({ channel, ...shownSeries(channel, rms) })) : [];
  const [low, high] = laneLimits(group, [...traces, ...through]);
  const yOf = (value) => top + LANE_TOP + ((high - value) / (high - low)) * (height - LANE_TOP - LANE_BOTTOM);
  rule(rows, state.span, top + height - 0.5, "#d0d7de");
  if (low <= 0 && high >= 0) rule(rows, state.span, yOf(0), "#e2e6ea");
  const scale = low === -high ? `±${amount(high, unit)}` : `${amount(low, unit)} to ${amount(high, unit)}`;
  rows.labels.push({ x: shownMs(from), y: top + 2, text: scale });
  for (const { channel, colour, series, factor } of traces) {
    const heights = (values) => values.map((value) => yOf(factor * value));
    for (const piece of tracePieces(channel, series, state.span, pixels)) {
      const xs = piece.times.map(shownMs), ys = heights(piece.highs);
      if (piece.thinned) {
        const back = heights(piece.lows).reverse();
        rows.bands.push({ xs: xs.concat(xs.toReversed()), ys: ys.concat(back), fill_color: colour, line_color: colour });
      } else {
        rows.lines.push({ xs, ys, line_color: colour });
      }
      const pixelsApart = (pixels * (piece.times.at(-1) - piece.times[0])) / (to - from) / xs.length;
      if (xs.length === 1 || pixelsApart > DOTS_FROM_PIXELS) rows.dots.push(...xs.map((x, n) => ({ x, y: ys[n], fill_color: colour })));
    }
  }
}

// A bar while the state is 1. Pulses less than a pixel apart make one bar, and none is too short to show.
function drawDigital(rows, { channel, top, height }, pixels) {
  const { changes, end } = channel, [from, to] = state.span, pixel = (to - from) / pixels;
  const timeOf = (change) => end.shift_s + (change < 0 ? end.times[0] : end.times[changes[change]] ?? end.times.at(-1));
  rule(rows, [timeOf(-1), timeOf(changes.length)], top + height / 2, "#d0d7de");
  let change = indexAt(changes, indexAt(end.times, from - end.shift_s)), bar = null;
  if ((channel.first + change + 1) % 2 === 0) change++;
  for (; change < changes.length && timeOf(change) <= to; change += 2) {
    const [rise, fall] = [Math.max(timeOf(change), from - pixel), Math.min(timeOf(change + 1), to + pixel)];
    if (!bar || shownMs(rise - pixel) > bar.right) rows.bars.push((bar = { left: shownMs(rise), top: top + 4, bottom: top + height - 4 }));
    bar.right = shownMs(fall);
  }
}

watch(["lanes", "values", "span"], () => {
  const { clientWidth: width, clientHeight: height } = byId("plot"), [from, to] = state.span;
  const rows = Object.fromEntries(Object.keys(layers).map((name) => [name, []]));
  for (const lane of lanesInView()) (lane.channel ? drawDigital : drawAnalog)(rows, lane, width);
  rows.faults = data.faults
    .map((fault) => ({ left: shownMs(Math.max(fault.inception_s, from)), right: shownMs(Math.min(fault.end_s ?? ends[0].times.at(-1), to)) }))
    .filter(({ left, right }) => left < right);
  for (const x of data.trips_s.map(shownMs)) {
    rows.rules.push({ x0: x, x1: x, y0: 0, y1: height, line_color: "#b03a00" });
    rows.labels.push({ x, y: 2, text: "trip" });
  }
  chart.setv({ width, height });
  chart.x_range.setv({ start: shownMs(from), end: shownMs(to) });
  chart.y_range.start = height - AXIS_HEIGHT;
  for (const [name, replace] of Object.entries(layers)) replace(rows[name]);
});
new ResizeObserver(() => changed("lanes", "span")).observe(byId("plot"));
