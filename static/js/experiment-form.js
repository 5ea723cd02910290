// Ticks whole sets, and keeps the number of runs and the expected time up to date.
const form = document.querySelector("[data-forecast]");
const members = (group) => [...group.querySelectorAll(".picks input")];

function countTicks() {
  for (const group of form.querySelectorAll(".pick-group")) {
    const boxes = members(group);
    const ticked = boxes.filter((box) => box.checked).length;
    const all = group.querySelector("[data-tick-group]");
    all.checked = ticked === boxes.length;
    all.indeterminate = ticked > 0 && !all.checked;
    group.querySelector("[data-ticked]").textContent = ticked;
  }
}

let latest;

function forecast() {
  const timer = setTimeout(async () => {
    const reply = await fetch(form.dataset.forecast, { method: "POST", body: new URLSearchParams(new FormData(form)) });
    const html = await reply.text();
    if (timer === latest && reply.ok && !reply.redirected) document.getElementById("forecast").innerHTML = html;
  }, 250);
  clearTimeout(latest);
  latest = timer;
}

form.addEventListener("input", ({ target }) => {
  if (target.matches("[data-tick-group]")) {
    for (const box of members(target.closest(".pick-group"))) box.checked = box.disabled || target.checked;
  }
  countTicks();
  forecast();
});

addEventListener("pageshow", () => {
  countTicks();
  if (form.querySelector(".picks :checked")) forecast();
});
