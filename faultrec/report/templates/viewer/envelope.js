// What is drawn of a channel: its samples or its RMS, cut down to the pixels without losing a peak.
"use strict";

const BLOCK = 64; // samples under one kept minimum and maximum
const SAMPLES_PER_PIXEL = 2; // with more than this, a column shows the lowest and the highest
const FEWEST_FOR_RMS = 2.9; // samples a cycle

// True RMS over the cycle that ends at each sample; NaN where that cycle has a hole.
function rmsOf(channel) {
  const values = samplesOf(channel), { times } = channel.end, cycle = 1 / channel.end.nominal_hz;
  const rms = new Float32Array(values.length).fill(NaN), energy = new Float64Array(values.length);
  for (let n = 1, first = 0, hole = 0; n < values.length; n++) {
    const step = times[n] - times[n - 1], added = (step * (values[n] ** 2 + values[n - 1] ** 2)) / 2;
    const usable = Number.isFinite(added) && step < cycle / FEWEST_FOR_RMS;
    energy[n] = energy[n - 1] + (usable ? added : 0);
    if (!usable) hole = n;
    const start = times[n] - cycle;
    while (times[first + 1] <= start + 1e-9) first++;
    if (start < times[hole] - 1e-9) continue;
    const share = (start - times[first]) / (times[first + 1] - times[first]);
    rms[n] = Math.sqrt(Math.max(0, energy[n] - energy[first] - share * (energy[first + 1] - energy[first])) / cycle);
  }
  return rms;
}

// The values in one form, with each block's extremes. A block that holds a missing sample has NaN for its minimum.
function seriesOf(channel, rms) {
  return (channel.memo[rms ? "rms" : "wave"] ??= indexed(rms ? rmsOf(channel) : samplesOf(channel)));
}

function indexed(values) {
  const count = Math.floor(values.length / BLOCK), lows = new Float32Array(count), highs = new Float32Array(count);
  for (let block = 0; block < count; block++) {
    let [low, high] = [Infinity, -Infinity];
    for (let n = block * BLOCK; n < (block + 1) * BLOCK; n++) {
      low = Math.min(low, values[n]);
      high = Math.max(high, values[n]);
    }
    lows[block] = low;
    highs[block] = high;
  }
  return { values, lows, highs };
}

// The lowest and highest known value from `first` up to `stop`. With none, the lowest is above the highest.
function extremes({ values, lows, highs }, first, stop) {
  let [low, high] = [Infinity, -Infinity];
  for (let n = first; n < stop; ) {
    const whole = n % BLOCK === 0 && n + BLOCK <= stop && !Number.isNaN(lows[n / BLOCK]);
    const least = whole ? lows[n / BLOCK] : values[n], most = whole ? highs[n / BLOCK] : values[n];
    if (least < low) low = least;
    if (most > high) high = most;
    n += whole ? BLOCK : 1;
  }
  return [low, high];
}

// Unbroken pieces of the trace between two times: each has times, and the lowest and highest value at each.
function tracePieces(channel, series, [from, to], pixels) {
  const { times, nominal_hz } = channel.end, shift = channel.end.shift_s + channel.skew_s;
  const stop = Math.min(indexAt(times, to - shift) + 2, times.length), column = (to - from) / pixels;
  const pieces = [];
  let piece = null;
  for (let n = Math.max(indexAt(times, from - shift), 0); n < stop; ) {
    const columnEnd = from + (Math.floor((times[n] + shift - from) / column) + 1) * column;
    const inColumn = Math.min(indexAt(times, columnEnd - shift) + 1, stop) - n;
    const next = n + (inColumn > SAMPLES_PER_PIXEL ? inColumn : 1), [low, high] = extremes(series, n, next);
    const step = times[n] - times[n - 1];
    const gap = step > 1 / nominal_hz && step > 3 * Math.max(times[n - 1] - times[n - 2] || 0, times[n + 1] - times[n] || 0);
    if (low > high || gap) piece = null;
    if (low <= high) {
      if (!piece) pieces.push((piece = { times: [], lows: [], highs: [], thinned: false }));
      piece.times.push((times[n] + times[next - 1]) / 2 + shift);
      piece.lows.push(low);
      piece.highs.push(high);
      piece.thinned ||= next > n + 1;
    }
    n = next;
  }
  return pieces;
}
