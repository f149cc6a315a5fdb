// Any group's harmonics at the cursor, as a share of its fundamental.
"use strict";

const chosenForHarmonics = offer(byId("harmonics-of"), groups, groupName);
byId("harmonics-of").selectedIndex = Math.max(groups.indexOf(ends[0].currents), 0);
byId("harmonics-of").addEventListener("change", () => changed("sets"));

function shareCell(share) {
  const percent = Math.min(100 * Math.abs(share), 100) || 0;
  const bar = `background: linear-gradient(to right, #a9d1ec ${percent}%, transparent ${percent}%)`;
  return make("div", { style: bar }, Number.isFinite(share) ? `${fixed(100 * share, 1)}%` : "–");
}

watch(["cursor", "values", "sets"], () => {
  const channels = chosenForHarmonics()?.channels ?? [], turn = referenceTurn();
  const spectra = channels.map((channel) => spectrumAt(channel, cursorTime()));
  const shares = spectra.map(({ harmonics }) => harmonics.map((each) => size(each) / size(harmonics[0])));
  const phasors = channels.map((channel) => times(phasorAt(channel, cursorTime()), turn));
  byId("harmonics-table").replaceChildren(
    tableRow("", ...channels.map((channel) => channel.name)),
    tableRow("Fundamental", ...phasors.map((phasor, n) => amount(size(phasor), channels[n].unit))),
    tableRow("Angle", ...phasors.map((phasor) => amount((180 / Math.PI) * angle(phasor), "°"))),
    tableRow("DC offset", ...spectra.map(({ offset }, n) => amount(offset * factorOf(channels[n]), channels[n].unit))),
    tableRow("THD", ...shares.map((each) => shareCell(each.length > 1 ? Math.hypot(...each.slice(1)) : NaN))),
    ...(shares[0] ?? []).slice(1).map((_, n) => tableRow(`Harmonic ${n + 2}`, ...shares.map((each) => shareCell(each[n + 1])))),
  );
}, byId("harmonics"));
