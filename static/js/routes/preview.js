// The upload's preview: its points, and a form that reads the file again whenever a choice changes.
import { pageData } from "../charts.js";
import { RoutePlot } from "./plot.js";

const form = document.querySelector("#preview");
const SCROLLED = `scrolled:${location.pathname}`;

if (document.getElementById("points")) {
  const data = pageData("points");
  const chooseAsDepot = (node) => {
    form.elements.depot.value = data.references[node];
    form.requestSubmit();
  };
  new RoutePlot(form, data, data.hasDepot ? null : chooseAsDepot).show([]);
}

form.addEventListener("submit", ({ submitter }) => {
  form.setAttribute("aria-busy", "true");
  if (!submitter || submitter.closest("#vehicles [name=fleet]")) sessionStorage.setItem(SCROLLED, scrollY);
});

addEventListener("pageshow", () => form.removeAttribute("aria-busy"));
if (sessionStorage.getItem(SCROLLED)) scrollTo(0, Number(sessionStorage.getItem(SCROLLED)));
sessionStorage.removeItem(SCROLLED);
