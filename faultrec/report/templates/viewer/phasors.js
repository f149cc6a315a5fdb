// RMS phasors at any instant, by the least-squares fit of signals/phasors.py: harmonics beside a decaying offset.
// Angles are against cos(2π·f·t) on the first end's time axis, so that all the ends' angles compare.
"use strict";

const complex = (re, im = 0) => ({ re, im });
const polar = (size, radians) => complex(size * Math.cos(radians), size * Math.sin(radians));
const plus = (...terms) => terms.reduce((a, b) => complex(a.re + b.re, a.im + b.im));
const times = (a, b) => complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
const scaled = (a, factor) => complex(a.re * factor, a.im * factor);
const conjugate = (a) => complex(a.re, -a.im);
const size = (a) => Math.hypot(a.re, a.im);
const angle = (a) => Math.atan2(a.im, a.re);
const over = (a, b) => scaled(times(a, conjugate(b)), 1 / size(b) ** 2);
const UNKNOWN = complex(NaN, NaN);

// As measured before the latest fault to have begun, or before the first.
function frequencyAt(time) {
  const fault = data.faults.findLast((each) => each.inception_s <= time + 1e-9) ?? data.faults[0];
  return fault ? fault.frequency_hz : ends[0].nominal_hz;
}

// The window that ends at a sample, in blocks that are averaged when the record is fast. Null if it is not whole.
function windowAt(end, last, hz) {
  const { times: t, nominal_hz } = end, { fit } = data, cycle = 1 / nominal_hz;
  const first = indexAt(t, t[last] - end.window_cycles * cycle) + (end.filtered ? 0 : 1);
  if (first < (end.filtered ? 0 : 1) || last - first < 2) return null;
  let longest = 0;
  for (let n = first; n <= last; n++) longest = Math.max(longest, t[n] - t[n - 1]);
  // A slow stretch of a fast record often holds RMS values. A record that is slow throughout holds filtered waves.
  end.shortest_s ??= t.reduce((least, each, n) => (n ? Math.min(least, each - t[n - 1]) : least), Infinity);
  const slow = longest > cycle / fit.fewest_per_cycle;
  if (slow && (longest > cycle / FEWEST_FOR_RMS || end.shortest_s <= cycle / fit.fewest_per_cycle)) return null;

  const block = Math.max(1, Math.floor(cycle / longest / fit.enough_per_cycle + 1e-6));
  const count = Math.ceil((last - first + 1) / block), start = last + 1 - count * block;
  if (start < 0) return null;
  const mean = (values) => Array.from({ length: count }, (_, k) => {
    let sum = 0;
    for (let n = start + k * block; n < start + (k + 1) * block; n++) sum += values[n];
    return sum / block;
  });
  const cycles = mean(t).map((each) => (each - t[last]) * hz);
  const highest = slow || end.filtered ? 1 : Math.min(fit.highest_harmonic, Math.floor(0.5 / (longest * block * hz) - 0.7), (count - 3) >> 1);
  const columns = [];
  for (let order = 1; order <= highest; order++) {
    for (const wave of [Math.cos, Math.sin]) columns.push(cycles.map((c) => Math.SQRT2 * wave(2 * Math.PI * order * c)));
  }
  if (end.filtered) columns.push(cycles.map(() => 1));
  else if (!slow) columns.push(cycles.map(() => 1), cycles.map((c) => Math.exp(-c / fit.offset_decay_cycles)));
  const gain = (order) => Math.sin(Math.PI * order * hz * longest * block) / block / Math.sin(Math.PI * order * hz * longest);
  return { mean, highest, gain, solve: leastSquares(columns) };
}

const dot = (a, b) => a.reduce((sum, each, n) => sum + each * b[n], 0);

// A function from samples to the columns' coefficients, by Gram-Schmidt.
function leastSquares(columns) {
  const upper = columns.map(() => []);
  columns.forEach((column, k) => {
    for (let j = 0; j <= k; j++) {
      const part = (upper[j][k] = j < k ? dot(columns[j], column) : Math.sqrt(dot(column, column)));
      for (let n = 0; n < column.length; n++) column[n] = j < k ? column[n] - part * columns[j][n] : column[n] / part;
    }
  });
  return (samples) => {
    const found = columns.map((column) => dot(column, samples));
    for (let k = found.length - 1; k >= 0; k--) {
      for (let j = k + 1; j < found.length; j++) found[k] -= upper[k][j] * found[j];
      found[k] /= upper[k][k];
    }
    return found;
  };
}

// The fundamental and each harmonic, and the offset at that instant, in the units of the channel's samples.
function spectrumAt(channel, time) {
  const { end } = channel, last = sampleNear(end, time), hz = frequencyAt(time);
  if (end.fitted?.last !== last || end.fitted.hz !== hz) end.fitted = { last, hz, window: last < 0 ? null : windowAt(end, last, hz) };
  const { window } = end.fitted;
  if (!window) return { harmonics: [UNKNOWN], offset: NaN };
  const found = window.solve(window.mean(samplesOf(channel)));
  const turn = -2 * Math.PI * hz * (end.times[last] + end.shift_s + channel.skew_s);
  const harmonics = Array.from({ length: window.highest }, (_, k) =>
    times(complex(found[2 * k], -found[2 * k + 1]), polar(1 / window.gain(k + 1), (k + 1) * turn)));
  return { harmonics, offset: found[2 * window.highest] + found[2 * window.highest + 1] };
}

// Zero, positive and negative sequence, referred to phase A.
function sequencesOf([a, b, c], rotation) {
  if (rotation === "ACB") [b, c] = [c, b];
  const turned = (phasor, thirds) => times(phasor, polar(1, (2 * Math.PI * thirds) / 3));
  return [0, 1, 2].map((order) => scaled(plus(a, turned(b, order), turned(c, 2 * order)), 1 / 3));
}
