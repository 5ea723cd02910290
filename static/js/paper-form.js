// Says what reproducing each table would take with the seeds and seconds entered.
const form = document.querySelector("[data-slots]");

function estimate() {
  const { preset, seeds, seconds } = form.elements;
  for (const element of form.querySelectorAll("[data-instances]")) {
    const runs = element.dataset.instances * seeds.value * (preset.value ? 1 : 3);
    const minutes = Math.ceil((Math.ceil(runs / form.dataset.slots) * seconds.value) / 60);
    const time = minutes < 120 ? `${minutes} min` : `${(minutes / 60).toFixed(1)} h`;
    element.textContent = minutes > 0 ? ` · ${runs.toLocaleString("en")} runs · about ${time}` : "";
  }
}

form.addEventListener("input", estimate);
addEventListener("pageshow", estimate);
