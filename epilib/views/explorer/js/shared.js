// What the worker and the page both need.
export const POINTS = 2001;
export const MAP_COLUMNS = 72;
export const MAP_ROWS = 40;

/** The value at the middle of a map cell.
 * @param {Slider} slider @param {number} cell @param {number} cells */
export function cellValue(slider, cell, cells) {
  return slider.low + ((slider.high - slider.low) * (cell + 0.5)) / cells;
}

/** The least and greatest value of one state over the first `rows` rows.
 * @param {Vector} values @param {number} size @param {number} state @param {number} rows
 * @returns {[number, number]} */
export function extent(values, size, state, rows) {
  let low = Infinity;
  let high = -Infinity;
  for (let row = 0; row < rows; row++) {
    low = Math.min(low, values[row * size + state]);
    high = Math.max(high, values[row * size + state]);
  }
  return [low, high];
}

/** An answer with nothing in it. @param {State} state @param {string} problem @returns {Answer} */
export function blankAnswer(state, problem) {
  const nothing = { trajectory: null, equilibrium: null, below: null, above: null };
  return {
    state,
    problem,
    ...nothing,
    delay: 0,
    standing: "undecided",
    roots: [],
    rootsConfirmed: false,
    rivals: [],
  };
}
