// Players in a plain page, which holds their frames.
import { html } from "./dom.js";
import { attach } from "./main.js";

// As much of a widget's model as the player asks for. A live page updates it, and gives it a `send`.
class Model extends EventTarget {
  constructor(state) {
    super();
    this.state = state;
  }

  get(name) {
    return this.state[name];
  }

  on(news, listener) {
    this.addEventListener(news, listener);
  }

  tell(news) {
    this.dispatchEvent(new Event(news));
  }

  update(changes) {
    Object.assign(this.state, changes);
    for (const name of Object.keys(changes)) this.tell(`change:${name}`);
  }
}

// The element is given the `model`, the `player` and the function `detach`.
function mount(embedded, state) {
  const model = new Model(state);
  Object.assign(embedded, { model }, attach(model, embedded.querySelector(".dfoedu-panel")));
}

for (const embedded of document.querySelectorAll(".dfoedu-embedded")) {
  const [stage, frames] = [...embedded.querySelectorAll("script")].map((data) => data.textContent);
  mount(embedded, { stage, frames });
}
window.dfoedu = { ...window.dfoedu, mount, html };
