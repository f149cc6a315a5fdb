// Each replayed element's verdict and quantities at the cursor, and what each scheme made of that fault.
"use strict";

const REPLAY_STEP_SLACK_S = 0.005; // the elements run about once a millisecond, or at each sample of a slow record

function elementRow(element, instant) {
  const [, verdict, reason] = element.verdicts.findLast(([from]) => from <= instant);
  const quantities = element.quantities
    .map(({ symbol, unit, values }) => [symbol, unpack(values)[instant], unit])
    .filter(([, value]) => Number.isFinite(value))
    .map(([symbol, value, unit]) => make("span", {}, `${symbol} ${amount(value, unit)}`));
  const notes = [reason, verdict !== element.settled && `settles on ${element.settled}`].filter(Boolean);
  const details = make("div", {}, ...quantities, make("div", { className: "soft" }, notes.join("; ")));
  const row = tableRow(`${element.differs ? "! " : ""}${element.name}`, verdict, details);
  return Object.assign(row, { id: `element-${element.name}`, className: element.differs ? "differs" : "" });
}

function schemeRow({ name, action, reason, differs }) {
  const details = make("div", {}, action, make("div", { className: "soft" }, reason));
  return Object.assign(tableRow(`${differs ? "! " : ""}${name}`, details), { className: differs ? "differs" : "" });
}

watch(["cursor"], () => {
  const time = cursorTime(), fault = data.faults.findLast((each) => each.inception_s <= time + 1e-9);
  const instants = fault ? unpack(fault.times) : [], instant = indexAt(instants, time);
  const replayed = instant >= 0 && time - instants[instant] <= REPLAY_STEP_SLACK_S;
  byId("schemes-table").replaceChildren(...(replayed ? fault.schemes.map(schemeRow) : []));
  byId("elements-table").replaceChildren(...(replayed ? fault.elements.map((each) => elementRow(each, instant)) : []));
  byId("elements-note").textContent = replayed
    ? `${fixed(1000 * (instants[instant] - fault.inception_s), 1)} ms into the fault, in the analysis's own units. ` +
      "! marks an element that settles against the conclusion."
    : data.faults.length
      ? "The elements are replayed only during a fault, which the chart tints. Move the cursor into one."
      : "No fault was analysed, so no element was replayed.";
}, byId("elements"));
