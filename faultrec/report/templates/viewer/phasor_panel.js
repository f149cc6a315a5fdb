// The chosen voltages and currents at the cursor: by phase and by sequence, as diagrams and as numbers.
"use strict";

const SEQUENCE_COLOURS = ["#57606a", "#009e73", "#8e3b72"];
const LONGEST_ARROW = { V: 96, I: 76 }; // of the diagram's 120
const NO_ANGLE = 1e-3; // of the largest phase: below this a phasor's angle is noise

const threePhase = (quantity) => groups.filter((group) => group.quantity === quantity && group.channels.length === 3);
const chosenVoltages = offer(byId("voltages"), threePhase("voltage"), groupName);
const chosenCurrents = offer(byId("currents"), threePhase("current"), groupName);
const chosenReference = offer(
  byId("reference"),
  [...threePhase("voltage"), ...threePhase("current")].flatMap((group) => group.channels).concat(null),
  (channel) => (channel ? ofEnd(channel.end, channel.name) : "the first sample"),
);
for (const id of ["voltages", "currents", "reference"]) byId(id).addEventListener("change", () => changed("sets"));

// What turns a phasor so that the reference lies at 0°.
function referenceTurn() {
  const reference = chosenReference();
  return polar(1, (reference && -angle(phasorAt(reference, cursorTime()))) || 0);
}

function drawn(tag, attributes, ...children) {
  const element = document.createElementNS(byId("phase-diagram").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// Voltages are solid and currents dashed. Each kind is to the scale of its largest phase.
function arrow({ name, phasor, largest, colour }) {
  const length = (LONGEST_ARROW[name[0]] * size(phasor)) / largest, { re, im } = polar(length + 14, angle(phasor));
  if (!(length > 1)) return [];
  const look = { stroke: colour, "stroke-width": 2, transform: `rotate(${(-180 / Math.PI) * angle(phasor)})` };
  return [
    drawn("path", { ...look, d: `M0 0H${length}`, "stroke-dasharray": name[0] === "I" ? "6 3" : "none" }),
    drawn("path", { ...look, d: `M${length} 0l-7 3v-6z`, fill: name[0] === "I" ? "white" : colour }),
    ...(length > 20 ? [drawn("text", { x: re, y: 5 - im, fill: colour, "text-anchor": "middle" }, name)] : []),
  ];
}

function showPhasors(kind, entries) {
  byId(`${kind}-diagram`).replaceChildren(
    drawn("circle", { r: LONGEST_ARROW.V, fill: "none", stroke: "#d0d7de" }),
    drawn("path", { d: "M-96 0H96M0 -96V96", stroke: "#d0d7de" }),
    ...entries.flatMap(arrow),
  );
  byId(`${kind}-table`).replaceChildren(...entries.map(({ name, phasor, largest, unit, colour }) => {
    const degrees = size(phasor) > NO_ANGLE * largest ? (180 / Math.PI) * angle(phasor) : NaN;
    const row = tableRow(make("span", { style: `color: ${colour}` }, name), amount(size(phasor), unit), amount(degrees, "°"));
    return Object.assign(row, { id: `phasor-${name}` });
  }));
}

function powerWords(voltages, currents, phasors) {
  const sides = [voltages, currents].map((group) => group && sideOf(group.channels[0]));
  if (!voltages || !currents || voltages.end !== currents.end || currents === differential) return "";
  if (sides[0] !== sides[1] || voltages.channels[0].unit !== "V" || currents.channels[0].unit !== "A") return "";
  const power = plus(...phasors.V.map((v, phase) => times(v, conjugate(phasors.I[phase]))));
  return `P ${amount(power.re, "W")}, Q ${amount(power.im, "var")}`;
}

watch(["cursor", "values", "sets"], () => {
  const turn = referenceTurn(), sets = { V: chosenVoltages(), I: chosenCurrents() };
  const phases = [], sequences = [], phasors = {}, sides = [];
  for (const [symbol, group] of Object.entries(sets).filter(([, each]) => each)) {
    phasors[symbol] = group.channels.map((channel) => times(phasorAt(channel, cursorTime()), turn));
    const common = { unit: group.channels[0].unit, largest: Math.max(...phasors[symbol].map((each) => size(each) || 0)) };
    const components = sequencesOf(phasors[symbol], group.rotation);
    if (!group.has_zero_sequence) components[0] = UNKNOWN;
    phases.push(...phasors[symbol].map((phasor, n) => ({ ...common, phasor, name: symbol + "ABC"[n], colour: PHASE_COLOURS[n] })));
    sequences.push(...[1, 2, 0].map((n) => ({ ...common, phasor: components[n], name: symbol + n, colour: SEQUENCE_COLOURS[n] })));
    sides.push(sideOf(group.channels[0]), group.rotation);
  }
  showPhasors("phase", phases);
  showPhasors("sequence", sequences);
  byId("power").textContent = powerWords(sets.V, sets.I, phasors);
  const { window_cycles, nominal_hz, filtered } = (sets.V ?? sets.I)?.end ?? ends[0];
  const windowMs = fixed((1000 * window_cycles) / nominal_hz, 1);
  byId("phasor-note").textContent = !phases.length
    ? "The record has no three-phase set. Harmonics gives any one channel's phasor."
    : phases.some(({ phasor }) => Number.isNaN(phasor.re))
      ? `A phasor needs ${windowMs} ms of unbroken waveform before the cursor.`
      : `RMS fundamental of the last ${windowMs} ms${filtered ? ", which the relay had filtered over a cycle" : ""}; ${[...new Set(sides)].join(", ")}.`;
}, byId("phasors"));
