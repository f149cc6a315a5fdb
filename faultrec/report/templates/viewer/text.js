// Numbers as words, and elements of the page. A record's text goes in only as text nodes, so it is never markup.
"use strict";

const byId = (id) => document.getElementById(id);

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function tableRow(head, ...cells) {
  return make("tr", {}, make("th", {}, head), ...cells.map((cell) => make("td", {}, cell)));
}

// Offer these things in a <select>, and return a function that gives the chosen one.
function offer(select, things, nameOf) {
  select.replaceChildren(...things.map((thing) => make("option", {}, nameOf(thing))));
  return () => things[select.selectedIndex];
}

function fixed(value, decimals) {
  if (!Number.isFinite(value)) return "–";
  const text = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(text) ? `−${text}` : text;
}

// Four figures, and never more than three decimals unless the value is very small.
function figures(value) {
  const size = Math.abs(value);
  if (Number.isFinite(value) && (size >= 1e7 || (size < 1e-3 && size > 1e-9))) return value.toExponential(1);
  return fixed(value, size >= 1000 ? 0 : size >= 100 ? 1 : size >= 10 ? 2 : 3);
}

const THOUSANDS_FROM = 10000;

function amount(value, unit) {
  if (!Number.isFinite(value)) return "–";
  const kilo = ["V", "A", "W", "var"].includes(unit) && Math.abs(value) >= THOUSANDS_FROM;
  if (kilo && Math.abs(value) >= 1e6) return `${figures(value / 1e6)} M${unit}`;
  if (kilo) return `${figures(value / 1e3)} k${unit}`;
  return unit === "°" ? `${fixed(value, 1)}°` : `${figures(value)} ${unit}`.trim();
}

const matches = (name, filter) => name.toLowerCase().includes(filter.trim().toLowerCase());
