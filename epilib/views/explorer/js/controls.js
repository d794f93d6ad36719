import { button, html } from "./dom.js";
import { listFields, readNumber } from "./fields.js";

/** Build the sliders, the presets and the folded entries.
 * @param {Spec} spec @param {() => State} current @param {(state: State) => void} change @param {(note: string) => void} warn */
export function buildControls(spec, current, change, warn) {
  const entries = listFields(spec).map((field) => {
    const { label, slider } = field;
    const text = html("input", {
      type: "text",
      inputmode: "decimal",
      "aria-label": label,
      "data-key": field.key,
      autocomplete: "off",
    });
    const range =
      slider &&
      html("input", {
        type: "range",
        min: slider.low,
        max: slider.high,
        step: slider.step,
        "aria-label": `${label} slider`,
        "data-key": field.key,
      });
    const commit = (/** @type {number} */ value) => {
      const problem = field.problem(value);
      text.setAttribute("aria-invalid", String(Boolean(problem)));
      if (problem)
        return warn(`${label} ${problem}; the plots still show ${field.read(current())}.`);
      const state = structuredClone(current());
      field.write(state, value);
      change(state);
    };
    text.addEventListener("change", () => commit(readNumber(text.value)));
    range?.addEventListener("input", () => commit(range.valueAsNumber));
    const row = html(
      range ? "div" : "label",
      { class: range ? "slider" : "entry" },
      html("span", {}, label),
      range ?? "",
      text,
    );
    return { field, text, range, row };
  });
  const presets = [...spec.presets, { label: "Reset", state: spec.defaults }].map(
    ({ label, state }) => ({
      key: JSON.stringify([state.parameters, state.history, state.until]),
      made: button(label, () => change(state)),
    }),
  );
  const folded = entries.filter(({ range }) => !range).map(({ row }) => row);
  return {
    presets: html("div", { class: "buttons" }, ...presets.map(({ made }) => made)),
    sliders: html("div", {}, ...spec.sliders.map((slider) => entries[slider.index].row)),
    folded: html(
      "details",
      {},
      html("summary", {}, "Other parameters and the history"),
      html("div", { class: "entries" }, ...folded),
    ),
    /** @param {State} state */
    show(state) {
      for (const { field, text, range } of entries) {
        text.value = String(field.read(state));
        text.removeAttribute("aria-invalid");
        if (range) range.value = text.value;
      }
      const key = JSON.stringify([state.parameters, state.history, state.until]);
      for (const preset of presets.slice(0, -1))
        preset.made.setAttribute("aria-pressed", String(preset.key === key));
    },
  };
}
