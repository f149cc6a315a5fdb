// The mouse and the keys over the chart, and the cursors' lines.
"use strict";

const DRAG_PIXELS = 4; // less than this is a click
const ZOOM_PER_WHEEL_PIXEL = 0.002;
const overlay = byId("overlay"), cursorLines = [...overlay.querySelectorAll(".cursor")];

const pixelOf = (event) => event.clientX - overlay.getBoundingClientRect().left;
const timeAtPixel = (pixel, [from, to] = state.span) => from + ((to - from) * pixel) / overlay.clientWidth;

function zoomAbout(time, factor) {
  showSpan(...state.span.map((edge) => time + (edge - time) * factor), false);
}

function panBy(pixels, span) {
  showSpan(timeAtPixel(pixels, span), timeAtPixel(pixels + overlay.clientWidth, span), false);
}

overlay.addEventListener("pointerdown", (press) => {
  const start = pixelOf(press), span = state.span, band = byId("band");
  const held = cursorLines.indexOf(press.target.closest(".cursor")), pans = press.shiftKey || press.button > 0;
  let dragged = false;
  overlay.setPointerCapture(press.pointerId);
  overlay.onpointermove = (event) => {
    const pixel = pixelOf(event);
    dragged ||= Math.abs(pixel - start) >= DRAG_PIXELS;
    if (held >= 0) moveCursor(held, timeAtPixel(clamp(pixel, 0, overlay.clientWidth)));
    else if (dragged && pans) panBy(start - pixel, span);
    else if (dragged) Object.assign(band, { hidden: false, style: `left: ${Math.min(start, pixel)}px; width: ${Math.abs(pixel - start)}px` });
  };
  overlay.onpointerup = overlay.onpointercancel = (event) => {
    overlay.onpointermove = overlay.onpointerup = overlay.onpointercancel = null;
    band.hidden = true;
    if (event.type === "pointercancel") return;
    if (!dragged) moveCursor(pans ? 1 : Math.max(held, 0), timeAtPixel(start));
    else if (held < 0 && !pans) showSpan(...[start, pixelOf(event)].sort((a, b) => a - b).map((pixel) => timeAtPixel(pixel)));
  };
});
overlay.addEventListener("contextmenu", (event) => event.preventDefault());

overlay.addEventListener("wheel", (event) => {
  event.preventDefault();
  if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) panBy(event.deltaX || event.deltaY, state.span);
  else zoomAbout(timeAtPixel(pixelOf(event)), Math.exp(ZOOM_PER_WHEEL_PIXEL * event.deltaY));
}, { passive: false });

// By samples, or with Shift by cycles.
function stepCursor(way, byCycle) {
  const time = cursorTime(), end = ends.find((each) => sampleNear(each, time) >= 0) ?? ends[0];
  const next = end.times[clamp(sampleNear(end, time) + way, 0, end.times.length - 1)] + end.shift_s;
  moveCursor(state.active, byCycle ? time + way / end.nominal_hz : next);
  keepInView(cursorTime());
}

document.addEventListener("keydown", (event) => {
  if (event.target.matches("input, select") || event.ctrlKey || event.metaKey || event.altKey) return;
  const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key], zoom = { "+": 0.5, "=": 0.5, "-": 2 }[event.key];
  if (way) stepCursor(way, event.shiftKey);
  if (zoom) zoomAbout(clamp(cursorTime(), ...state.span), zoom);
  if (way || zoom) event.preventDefault();
});

watch(["cursor", "span"], () => {
  const [from, to] = state.span;
  cursorLines.forEach((line, which) => {
    const share = (state.cursors[which] - from) / (to - from);
    line.hidden = share < 0 || share > 1;
    line.style.left = `${100 * share}%`;
  });
});
