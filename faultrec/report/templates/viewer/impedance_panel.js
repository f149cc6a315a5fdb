// The R-X plane: a loop's impedance at the cursor, its path between the two cursors, the line and the zones.
"use strict";

const LOOPS = ["AG", "BG", "CG", "AB", "BC", "CA"];
const LOCUS_POINTS = 80;
const FARTHEST = 4; // times the zones' size: to follow the point farther would shrink them to a dot
const PLANE = { width: 335, height: 230 };

const chosenLoop = offer(byId("loop"), LOOPS, String);
const plane = Bokeh.Plotting.figure({
  frame_width: PLANE.width,
  frame_height: PLANE.height,
  x_range: new Bokeh.Range1d({ start: 0, end: 1 }),
  y_range: new Bokeh.Range1d({ start: 0, end: 1 }),
  x_axis_label: "R (Ω)",
  y_axis_label: "X (Ω)",
  tools: "pan,wheel_zoom",
  active_scroll: "wheel_zoom",
  toolbar_location: null,
});
const planeLayers = {
  zones: layer(plane, "patches", ["xs", "ys"], { fill_color: "#0072b2", fill_alpha: 0.07, line_color: "#57606a" }),
  paths: layer(plane, "multi_line", ["xs", "ys", "line_color", "line_width"], {}),
  point: layer(plane, "scatter", ["x", "y"], { size: 10, fill_color: "#d55e00", line_color: "#1b1f24" }),
};
let planeShown = false, planeFramed = false;

// A ground loop's current is compensated with k0 where the line's Z0 is known.
function loopsAt(time, voltages, currents, line) {
  const [v, i] = [voltages, currents].map((group) => group.channels.map((channel) => phasorAt(channel, time)));
  const residual = times(plus(...i), complex(...(line?.k0 ?? [0, 0])));
  const between = (phasors, n) => plus(phasors[n], scaled(phasors[(n + 1) % 3], -1));
  const ground = voltages.has_zero_sequence && currents.has_zero_sequence;
  return [
    ...v.map((each, n) => (ground ? over(each, plus(i[n], residual)) : UNKNOWN)),
    ...v.map((_, n) => over(between(v, n), between(i, n))),
  ];
}

function ohms({ re, im }) {
  return Number.isFinite(re) ? `${figures(re)} ${im < 0 ? "−" : "+"} j${figures(Math.abs(im))} Ω` : "–";
}

// One scale on both axes, round the origin, the zones and the point.
function framePlane(zones, point) {
  const xs = [0, ...zones.flatMap((zone) => zone.xs)], ys = [0, ...zones.flatMap((zone) => zone.ys)];
  const reach = Math.max(...xs, ...ys);
  if (size(point) < (FARTHEST * reach || Infinity)) [xs[xs.length], ys[ys.length]] = [point.re, point.im];
  const limits = [xs, ys].map((values) => [Math.min(...values), Math.max(...values)]), pixels = [PLANE.width, PLANE.height];
  const perPixel = (zones.length ? 1.15 : 2) * Math.max(...limits.map(([low, high], n) => (high - low) / pixels[n])) || 1;
  [plane.x_range, plane.y_range].forEach((range, n) => {
    const middle = (limits[n][0] + limits[n][1]) / 2, half = (perPixel * pixels[n]) / 2;
    range.setv({ start: middle - half, end: middle + half });
  });
  planeFramed = true;
}

function drawPlane() {
  const voltages = chosenVoltages(), currents = chosenCurrents();
  const usable = voltages && currents && voltages.end === currents.end && currents !== differential;
  byId("plane").hidden = byId("loop-table").hidden = byId("loop-value").hidden = !usable;
  byId("impedance-note").textContent = "An impedance needs the voltages and the currents of one end.";
  if (!usable) return;
  const [v, i] = [voltages.channels[0], currents.channels[0]], line = currents.analysed ? currents.end.line : null;
  const toShown = factorOf(v) / v.factor / (factorOf(i) / i.factor), loop = LOOPS.indexOf(chosenLoop());
  const shown = (values) => values.map((value) => value * toShown);
  const zones = (line?.[byId("shape").value] ?? []).map((zone) => ({ xs: shown(zone.r), ys: shown(zone.x) }));
  const [one, two] = state.cursors, here = loopsAt(cursorTime(), voltages, currents, line);
  const locus = Array.from({ length: LOCUS_POINTS + 1 }, (_, n) =>
    loopsAt(one + ((two - one) * n) / LOCUS_POINTS, voltages, currents, line)[loop]);
  planeLayers.zones(zones);
  planeLayers.paths([
    ...(line ? [{ xs: shown([0, line.z1[0]]), ys: shown([0, line.z1[1]]), line_color: "#1b1f24", line_width: 2.5 }] : []),
    { xs: locus.map((z) => z.re), ys: locus.map((z) => z.im), line_color: "#0072b2", line_width: 1.2 },
  ]);
  planeLayers.point([{ x: here[loop].re, y: here[loop].im }]);
  if (!planeFramed) framePlane(zones, here[loop]);
  if (!planeShown) planeShown = Bokeh.Plotting.show(plane, byId("plane"));
  byId("loop-value").textContent = ohms(here[loop]);
  byId("loop-table").replaceChildren(...here.map((z, n) =>
    tableRow(LOOPS[n], ohms(z), amount(size(z), "Ω"), amount((180 / Math.PI) * angle(z), "°"))));
  byId("impedance-note").textContent = [
    sideOf(v) === sideOf(i) ? `Ohms: ${sideOf(v)}.` : `Voltages ${sideOf(v)}, currents ${sideOf(i)}.`,
    "The path runs between the cursors.",
    line ? "The zones are as set, before polarising." : "There is no line data, so there are no zones.",
    line?.k0 ? "" : "With no Z0, the ground loops are not compensated.",
  ].join(" ");
}

watch(["values", "sets"], () => (planeFramed = false));
watch(["cursor", "values", "sets"], drawPlane, byId("impedance"));
for (const id of ["loop", "shape"]) byId(id).addEventListener("change", () => changed("sets"));
