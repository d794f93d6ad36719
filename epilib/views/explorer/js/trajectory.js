// Solve twice or more, and keep only the part of the trajectory on which the runs agree.
import { solveDelay } from "./delay.js";
import { solveFractional } from "./fractional.js";
import { extent, POINTS } from "./shared.js";

const TOLERANCE = 5e-4;
const FIRST_STEPS = 400;
const FINEST_PARTS = 128;

/** The number of leading rows on which two runs agree to `tolerance` of each state's range there.
 * @param {Run} fine @param {Run} coarse @param {number} size @param {number} tolerance */
function agreeingRows(fine, coarse, size, tolerance) {
  let rows = Math.min(fine.rows, coarse.rows);
  // Cutting a run short shrinks its range, and with it the tolerance.
  for (let before = -1; before !== rows; ) {
    before = rows;
    for (let i = 0; i < size; i++) {
      const [low, high] = extent(fine.values, size, i, rows);
      const allowed = tolerance * Math.max(high - low, 1e-5 * Math.abs(high));
      let row = 1;
      while (
        row < rows &&
        Math.abs(fine.values[row * size + i] - coarse.values[row * size + i]) <= allowed
      )
        row++;
      rows = row;
    }
  }
  return rows;
}

/** Richardson extrapolation of a second-order method. @param {Run} fine @param {Run} coarse @returns {Run} */
function extrapolate(fine, coarse) {
  const values = fine.values.map((value, k) => value + (value - coarse.values[k]) / 3);
  return { ...fine, values, rows: Math.min(fine.rows, coarse.rows) };
}

/** @param {Bound} model @param {State} state @returns {Run} */
function refineFractional(model, state) {
  let run = solveFractional(model, state, FIRST_STEPS, 2);
  let best = extrapolate(run, solveFractional(model, state, FIRST_STEPS, 1));
  for (let parts = 4; ; parts *= 2) {
    const finer = solveFractional(model, state, FIRST_STEPS, parts);
    const better = extrapolate(finer, run);
    // The difference measures the older result's error; the newer one's is at most half of that.
    const rows = agreeingRows(better, best, model.size, 2 * TOLERANCE);
    const staysPut = finer.failure && run.failure && rows >= 0.7 * finer.rows && rows > 1;
    if (rows === POINTS || staysPut || parts === FINEST_PARTS) return { ...better, rows };
    run = finer;
    best = better;
  }
}

/** @param {Bound} model @param {State} state @param {Spec} spec @returns {Trajectory} */
export function trustedTrajectory(model, state, spec) {
  const shape = { points: POINTS, until: state.until };
  if (model.order < 1) return { ...refineFractional(model, state), ...shape };
  let coarse = solveDelay(model, state, spec.tableau, 1e-6);
  for (let rtol = 1e-8; ; rtol /= 100) {
    const fine = solveDelay(model, state, spec.tableau, rtol);
    const rows = agreeingRows(fine, coarse, model.size, 4 * TOLERANCE);
    if (rows === fine.rows || fine.failure || rtol < 1e-11) return { ...fine, rows, ...shape };
    coarse = fine;
  }
}
