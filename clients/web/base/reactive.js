// State that the page follows by itself: an effect runs again when a cell that it read has changed.

/** @type {Effect | null} */
let running = null;
/** @type {Set<Effect>} */
const stale = new Set();

class Effect {
  /** @type {Set<Set<Effect>>} the readers of each cell that it has read */
  sources = new Set();
  /** @type {Effect[]} */
  children = [];

  /** @param {() => void} work */
  constructor(work) {
    this.work = work;
  }

  end() {
    stale.delete(this);
    this.sources.forEach((readers) => readers.delete(this));
    this.sources.clear();
    this.children.splice(0).forEach((child) => child.end());
  }

  run() {
    this.end();
    const outer = running;
    running = this;
    try {
      this.work();
    } catch (error) {
      console.error(error); // one broken panel must not stop the others
    }
    running = outer;
  }
}

/**
 * Runs `work` now, and again after any cell that it read has changed. Effects made meanwhile end
 * when it runs again.
 * @param {() => void} work
 */
export function effect(work) {
  const made = new Effect(work);
  running?.children.push(made);
  made.run();
}

/** @template T */
export class Cell {
  /** @type {Set<Effect>} */
  #readers = new Set();
  #value;

  /** @param {T} value */
  constructor(value) {
    this.#value = value;
  }

  get() {
    if (running) {
      this.#readers.add(running);
      running.sources.add(this.#readers);
    }
    return this.#value;
  }

  /** Reads it without following it. */
  peek() {
    return this.#value;
  }

  /** @param {T} value  An array with the same items is no change. */
  set(value) {
    if (same(value, this.#value)) {
      return;
    }
    this.#value = value;
    if (stale.size === 0 && this.#readers.size > 0) {
      queueMicrotask(() => stale.forEach((each) => each.run()));
    }
    this.#readers.forEach((reader) => stale.add(reader));
  }
}

/**
 * A cell that holds what `compute` gives, so that its readers run only when the result differs.
 * @template T
 * @param {() => T} compute
 */
export function derived(compute) {
  const cell = new Cell(/** @type {T} */ (undefined));
  effect(() => cell.set(compute()));
  return cell;
}

/**
 * @param {unknown} a
 * @param {unknown} b
 */
function same(a, b) {
  return Array.isArray(a) && Array.isArray(b)
    ? a.length === b.length && a.every((item, index) => item === b[index])
    : a === b;
}
