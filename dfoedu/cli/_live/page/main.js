// A live page. Python starts first, since it takes longest.
import { Address } from "./address.js";
import { Answers } from "./answers.js";
import { filePicker, showState } from "./bar.js";
import { Notebook } from "./notebook.js";
import { button, data, html, note } from "./page.js";
import { Python } from "./python.js";

const python = new Python(`live/${data.worker}`, data.python);
python.start();

function offerTools(answers) {
  if (!answers.cells.length) return;
  const download = (label) => button(label, "This chapter for JupyterLab, with your answers in it", () => answers.download());
  const welcome = html("p", { class: "live-welcome" }, "This page runs its own Python, so you can change any code in it and run it.");
  note("tools", welcome, html("p", {}, download("Download notebook"), " ", ...filePicker(python)));
  const last = answers.cells.findLast(({ tags }) => tags.includes("exercise"));
  last?.element.append(html("p", { class: "live-take" }, download("Save this chapter with your answers")));
}

document.addEventListener("DOMContentLoaded", () => {
  const notebook = new Notebook(python);
  showState(notebook);
  offerTools(new Answers(notebook));
  new Address(notebook);
  notebook.prepare();
  const openEditors = () => python.state === "failed" || notebook.cells.forEach((cell) => cell.openEditor());
  python.addEventListener("change", openEditors);
  openEditors();
});
