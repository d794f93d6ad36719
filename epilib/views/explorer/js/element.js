// The explorer on a static page: a custom element that takes over from the figure inside it.
import { button } from "./dom.js";
import { Explorer } from "./explorer.js";
import { linkTo, readLink } from "./link.js";

class ExplorerElement extends HTMLElement {
  connectedCallback() {
    /** @type {Spec} */
    const spec = JSON.parse(this.dataset.spec ?? "");
    const { state, note } = readLink(spec);
    let timer = 0;
    // Browsers limit how often a page may rewrite its address.
    const explorer = new Explorer(this, spec, state, (next) => {
      clearTimeout(timer);
      timer = setTimeout(() => history.replaceState(history.state, "", linkTo(spec, next)), 250);
    });
    explorer.warn(note);
    const copyLink = async () => {
      const link = linkTo(spec, explorer.state);
      link.hash = this.id;
      try {
        await navigator.clipboard.writeText(link.href);
        explorer.warn("The link to this view is on the clipboard.");
      } catch {
        explorer.warn(`Copy this link: ${link.href}`);
      }
    };
    explorer.actions.append(button("Copy link", copyLink));
    this.explorer = explorer;
    this.classList.add("live");
  }

  disconnectedCallback() {
    this.explorer?.close();
    this.explorer?.root.remove();
  }
}

if (!customElements.get("epilib-explorer"))
  customElements.define("epilib-explorer", ExplorerElement);
