import { Engine } from "./engine.js";

/** @type {Engine} */
let engine;

self.onmessage = (/** @type {MessageEvent<Job | Spec>} */ { data }) => {
  if ("code" in data) engine = new Engine(data);
  else
    self.postMessage(
      data.row === undefined ? engine.answer(data.state) : engine.mapRow(data.state, data.row),
    );
};
