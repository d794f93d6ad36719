// The state in the page's address: ?chen.tau=1.6&chen.history.S=7
import { listFields, readNumber } from "./fields.js";

/** @param {Spec} spec @returns {{ state: State, note: string }} */
export function readLink(spec) {
  const [state, fields, prefix] = [
    structuredClone(spec.defaults),
    listFields(spec),
    `${spec.name}.`,
  ];
  for (const [key, text] of new URLSearchParams(location.search)) {
    if (!key.startsWith(prefix)) continue;
    const field = fields.find((candidate) => prefix + candidate.key === key);
    const problem = field ? field.problem(readNumber(text)) : "is not known";
    if (problem)
      return {
        state: spec.defaults,
        note: `In the link, ${key.slice(0, 60)} ${problem}, so the defaults are shown.`,
      };
    field?.write(state, readNumber(text));
  }
  return { state, note: "" };
}

/** The page's address with this explorer's state in it. @param {Spec} spec @param {State} state */
export function linkTo(spec, state) {
  const address = new URL(location.href);
  const prefix = `${spec.name}.`;
  for (const key of [...address.searchParams.keys()]) {
    if (key.startsWith(prefix)) address.searchParams.delete(key);
  }
  for (const { key, read } of listFields(spec)) {
    if (read(state) !== read(spec.defaults))
      address.searchParams.set(prefix + key, String(read(state)));
  }
  return address;
}
