// Numbers and names as people read and type them.

/** @typedef {import("../state/osc.js").Value} Value */

const NAME_LENGTH = 32;
const UNITS = new Map([
  ["gain.db", "dB"],
  ["time.second", "s"],
  ["time.hz", "Hz"],
  ["semitones", "st"],
  ["none", ""],
]);

/**
 * About three digits, and the unit.
 * @param {number} number
 * @param {string} unit  By its own name or by OSCQuery's.
 */
export function quantity(number, unit = "", whole = false) {
  const label = UNITS.get(unit) ?? unit;
  const size = Math.abs(number);
  if (label === "Hz" && size >= 1000) {
    return `${Number((number / 1000).toPrecision(3))} kHz`;
  }
  let decimals = size >= 10 || label === "dB" ? 1 : 2;
  if (whole || size >= 100) {
    decimals = 0;
  } else if (size > 0 && size < 0.01 && label !== "dB") {
    decimals = 3;
  }
  const digits = Number(number.toFixed(decimals)).toFixed(decimals);
  return `${digits.replace("-", "−")} ${label}`.trim();
}

/**
 * For a field that holds a bare number.
 * @param {string} label
 * @param {string} unit  As for quantity().
 */
export const withUnit = (label, unit = "") =>
  [label, UNITS.get(unit) ?? unit].filter(Boolean).join(", in ");

/** @param {number} seconds  As 0:07, 12:30 or 1:02:03. */
export function clock(seconds, decimals = 0) {
  const rounded = Number(seconds.toFixed(decimals));
  const rest = (rounded % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  const minutes = Math.floor(rounded / 60);
  return minutes < 60
    ? `${minutes}:${rest}`
    : `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}:${rest}`;
}

/** @param {number} bytes */
export function fileSize(bytes) {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1000)) / 3), 3);
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${"kMG"[power - 1]}B`;
}

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/**
 * A name that the daemon takes, made from any text, and numbered if it is among `taken`.
 * @param {string} text
 * @param {string[]} taken
 */
export function freeName(text, taken = []) {
  const plain = text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "");
  const stem = plain.replace(/[^\w-]+/g, "-").replace(/^-+|-+$/g, "") || "sound";
  let name = stem.slice(0, NAME_LENGTH);
  for (let number = 2; taken.includes(name); number++) {
    name = `${stem.slice(0, NAME_LENGTH - 1 - String(number).length)}-${number}`;
  }
  return name;
}

/**
 * The first of "stem-1", "stem-2" and so on that is not taken.
 * @param {string} stem
 * @param {string[]} taken
 */
export function nextName(stem, taken) {
  let number = 1;
  while (taken.includes(`${stem}-${number}`)) {
    number++;
  }
  return `${stem}-${number}`;
}

/** @param {Value[]} values */
export function spell(values) {
  return values.map((value) => {
    if (typeof value === "number") {
      return String(Number.isInteger(value) ? value : Number(value.toPrecision(5)));
    }
    return /\s/.test(value) ? `"${value}"` : value;
  }).join(" ");
}

/**
 * The inverse of spell(). Whatever is not plainly a number stays text, such as "-6dB", "1:30" or
 * "3,4": the daemon knows what it means at each address.
 * @param {string} text
 * @returns {Value[]}
 */
export function readValues(text) {
  return [...text.matchAll(/["“”„]([^"“”]*)["“”]|\S+/g)].map(([word, quoted]) =>
    quoted ?? (Number.isFinite(Number(word)) ? Number(word) : word));
}
