/** @param {Numbers} values */
export function allFinite(values) {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i] * 0;
  return total === 0;
}

/** Take a 0/0 at zero as its limit, if two directions of approach agree.
 * @param {Evaluate} field @param {Vector} variables @param {Vector} out */
function takeLimit(field, variables, out) {
  const [first, second] = [0, 1].map((tilt) => {
    const nearby = new Float64Array(out.length);
    field(
      variables.map((v, j) => (Math.abs(v) < 1e-100 ? 1e-100 * (1 + tilt * (j + 1)) : v)),
      nearby,
    );
    return nearby.map((value) => (Math.abs(value) < 1e-40 ? 0 : value));
  });
  for (let i = 0; i < out.length; i++) {
    if (Number.isFinite(out[i])) continue;
    if (!(Math.abs(first[i] - second[i]) <= 1e-9 * Math.abs(first[i]))) return false;
    out[i] = first[i];
  }
  return true;
}

/** @param {Spec} spec @returns {(parameters: number[]) => Bound} */
export function compile(spec) {
  const { field, sizes, delays, rest } = spec.code;
  const [makeField, makeSizes, makeDelays, makeRest] = [field, sizes, delays, rest].map(
    (code) => /** @type {(parameters: Vector) => Evaluate} */ (new Function("p", code)),
  );
  return (parameters) => {
    const p = Float64Array.from(parameters);
    const lags = new Float64Array(spec.delayCount);
    makeDelays(p)([], lags);
    const raw = makeField(p);
    return {
      size: spec.states.length,
      order: p[spec.orderIndex],
      delays: lags,
      field(variables, out) {
        raw(variables, out);
        return allFinite(out) || takeLimit(raw, variables, out);
      },
      sizes: makeSizes(p),
      rest: makeRest(p),
    };
  };
}

/** The times below `until` to which the delays carry the kink at 0, each with its count of passages.
 * @param {Vector} delays @param {number} until @param {number} depth */
export function breakpoints(delays, until, depth) {
  const found = [{ time: 0, passes: 0 }];
  for (let k = 0; k < found.length && found.length < 200; k++) {
    for (const delay of delays) {
      const time = found[k].time + delay;
      const isNew = found.every((point) => Math.abs(point.time - time) > 1e-12 * time);
      if (delay > 0 && found[k].passes < depth && time < until * (1 - 1e-12) && isNew) {
        found.push({ time, passes: found[k].passes + 1 });
      }
    }
  }
  return found.sort((a, b) => a.time - b.time);
}

/** Overwrite `right` (size × columns) with matrix⁻¹ right; return the determinant's sign, or 0.
 * @param {Vector} matrix @param {Vector} right @param {number} size */
export function solveInPlace(matrix, right, size) {
  const columns = right.length / size;
  let sign = 1;
  for (let k = 0; k < size; k++) {
    let best = k;
    for (let i = k + 1; i < size; i++) {
      if (Math.abs(matrix[i * size + k]) > Math.abs(matrix[best * size + k])) best = i;
    }
    const pivot = matrix[best * size + k];
    if (!pivot || !Number.isFinite(pivot)) return 0;
    sign *= Math.sign(pivot) * (best === k ? 1 : -1);
    promoteRow(matrix, size, best, k, pivot);
    promoteRow(right, columns, best, k, pivot);
    for (let i = 0; i < size; i++) {
      const factor = matrix[i * size + k];
      if (i === k || factor === 0) continue;
      for (let j = k; j < size; j++) matrix[i * size + j] -= factor * matrix[k * size + j];
      for (let j = 0; j < columns; j++) right[i * columns + j] -= factor * right[k * columns + j];
    }
  }
  return sign;
}

/** Exchange two rows, and divide the one that ends up in row `to`.
 * @param {Vector} array @param {number} width @param {number} from @param {number} to @param {number} divisor */
export function promoteRow(array, width, from, to, divisor) {
  for (let j = 0; j < width; j++) {
    const entry = array[from * width + j];
    array[from * width + j] = array[to * width + j];
    array[to * width + j] = entry / divisor;
  }
}
