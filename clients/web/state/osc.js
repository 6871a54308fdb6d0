// OSC 1.0 messages, from bytes and to bytes, with the three types that the daemon sends.

/** @typedef {number | string} Value */
/** @typedef {Value | Uint8Array} Argument  Bytes go as a string, for a path that is not UTF-8. */
/** @typedef {{address: string, values: Value[]}} Message */

/** @param {number} length */
const padded = (length) => 4 * Math.floor(length / 4) + 4;

/** @param {Argument} value */
function tagOf(value) {
  if (typeof value !== "number") {
    return "s";
  }
  return value === (value | 0) ? "i" : "f";
}

/** @param {Argument} value */
function bytesOf(value) {
  if (typeof value === "number") {
    const view = new DataView(new ArrayBuffer(4));
    view[tagOf(value) === "i" ? "setInt32" : "setFloat32"](0, value);
    return new Uint8Array(view.buffer);
  }
  const text = typeof value === "string" ? new TextEncoder().encode(value) : value;
  const bytes = new Uint8Array(padded(text.length));
  bytes.set(text);
  return bytes;
}

/**
 * @param {string} address
 * @param {Argument[]} values
 */
export function encode(address, values) {
  const parts = [address, `,${values.map(tagOf).join("")}`, ...values].map(bytesOf);
  return Uint8Array.from(parts.flatMap((part) => [...part]));
}

/**
 * @param {ArrayBuffer} packet
 * @returns {Message}
 */
export function decode(packet) {
  const bytes = new Uint8Array(packet);
  const view = new DataView(packet);
  let offset = 0;
  /** @param {string} tag */
  const take = (tag) => {
    const start = offset;
    if (tag !== "s") {
      offset += 4;
      return tag === "i" ? view.getInt32(start) : view.getFloat32(start);
    }
    const end = bytes.indexOf(0, start);
    offset += padded(end - start);
    return new TextDecoder().decode(bytes.subarray(start, end));
  };
  const address = String(take("s"));
  return { address, values: [...String(take("s")).slice(1)].map(take) };
}
