// The ends, their groups of channels and their samples. A time with no other name is in seconds on the first end's axis.
"use strict";

const data = JSON.parse(byId("data").textContent);
const ARRAY_KINDS = { u2: Uint16Array, u4: Uint32Array, f4: Float32Array, f8: Float64Array };

function unpack(packed) {
  if (packed.values) return packed.values;
  const text = byId(`array${packed.array}`).textContent;
  const bytes = Uint8Array.fromBase64 ? Uint8Array.fromBase64(text) : bytesOf(atob(text));
  const numbers = new ARRAY_KINDS[packed.kind](bytes.buffer);
  if (!packed.step) return (packed.values = numbers);
  const { low, step, missing } = packed, values = new Float32Array(numbers.length);
  for (let n = 0; n < numbers.length; n++) values[n] = numbers[n] === missing ? NaN : low + step * numbers[n];
  return (packed.values = values);
}

function bytesOf(text) {
  const bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
  return bytes;
}

// The last index whose value is at or before this one, to a nanosecond; -1 if there is none.
function indexAt(rising, value) {
  let [low, high] = [-1, rising.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (rising[middle] <= value + 1e-9) low = middle;
    else high = middle;
  }
  return low;
}

// The end's sample nearest to a time; -1 outside its record.
function sampleNear(end, time) {
  const { times } = end, own = time - end.shift_s, before = indexAt(times, own);
  if (before < 0 || own > times.at(-1) + 1e-9) return -1;
  return times[before + 1] - own < own - times[before] ? before + 1 : before;
}

// A channel's value between its samples, by the cubic through the four round that time.
function valueAt(channel, time) {
  const { times, shift_s } = channel.end, values = samplesOf(channel), own = time - shift_s - channel.skew_s;
  const before = indexAt(times, own);
  if (before < 0 || own > times.at(-1) + 1e-9) return NaN;
  if (own - times[before] < 1e-9) return values[before];
  if (times[before + 1] - times[before] > 1 / (3 * channel.end.nominal_hz)) return NaN; // no wave can be followed
  const first = Math.max(0, Math.min(before - 1, times.length - 4)), stop = Math.min(first + 4, times.length);
  let sum = 0;
  for (let n = first; n < stop; n++) {
    let weight = 1;
    for (let m = first; m < stop; m++) if (m !== n) weight *= (own - times[m]) / (times[n] - times[m]);
    sum += weight * values[n];
  }
  return sum;
}

function samplesOf(channel) {
  if (!channel.terms) return unpack(channel.samples);
  const { times, shift_s } = channel.end;
  const sum = (own) => channel.terms.reduce((total, term) => total + term.factor * valueAt(term, own + shift_s), 0);
  return (channel.memo.sum ??= Float32Array.from(times, sum));
}

function sumOf(name, terms) {
  const { end, unit, side, factor, secondary_factor } = terms[0];
  return { name, terms, end, unit, side, factor: 1, secondary_factor: secondary_factor / factor || null, skew_s: 0, memo: {} };
}

const ends = data.ends;
for (const end of ends) {
  end.times = unpack(end.times);
  for (const channel of end.groups.flatMap((group) => group.channels)) Object.assign(channel, { end, memo: {} });
  for (const channel of end.digital) Object.assign(channel, { end, changes: channel.changes ? unpack(channel.changes) : [] });
  end.currents = end.groups.find((group) => group.analysed && group.quantity === "current");
  if (end.currents?.has_zero_sequence) {
    const residual = { channels: [sumOf("3I0 = IA + IB + IC", end.currents.channels)], title: "Residual current" };
    end.groups.splice(end.groups.indexOf(end.currents) + 1, 0, residual);
  }
  for (const group of end.groups) group.end = end;
}

// Each end's current counts into the line, so their sum is what the line takes: the fault's and the charging current.
const differential = ends.length > 1 && ends.every((end) => end.currents?.channels[0].side === "primary") && {
  title: "Differential current",
  quantity: "current",
  end: ends[0],
  rotation: ends[0].currents.rotation,
  has_zero_sequence: ends.every((end) => end.currents.has_zero_sequence),
  channels: [..."ABC"].map((phase, n) => sumOf(`I${phase} diff`, ends.map((end) => end.currents.channels[n]))),
};
const groups = [...ends.flatMap((end) => end.groups), ...(differential ? [differential] : [])];

const stateAt = (channel, sample) => (channel.first + indexAt(channel.changes, sample) + 1) % 2;
const ofEnd = (end, text) => (ends.length > 1 ? `${end.label}: ${text}` : text);

function groupName(group) {
  if (group === differential) return group.title;
  return ofEnd(group.end, group.channels.map((channel) => channel.name).join(", "));
}
