// The form for vehicles: adding and removing one.
const form = document.querySelector(".fleet-form");
const template = form.querySelector("template");
const nameOf = (vehicle) => vehicle.querySelector(".vehicle-name input");

// An empty count is one vehicle if it has a name, and as many as are needed if it has none.
function followName(vehicle) {
  const name = nameOf(vehicle).value.trim();
  vehicle.querySelector("summary b").textContent = name || "Vehicle";
  const count = vehicle.querySelector('[placeholder="As needed"], [data-count]');
  count.dataset.count = "";
  count.placeholder = name ? "1" : "As needed";
}

form.querySelectorAll(".vehicle-type").forEach(followName);
form.addEventListener("input", ({ target }) => followName(target.closest(".vehicle-type")));
form.addEventListener("click", ({ target }) => {
  if (target.closest("[data-add-vehicle]")) {
    template.before(template.content.cloneNode(true));
    nameOf(template.previousElementSibling).focus();
  } else if (target.closest("[data-remove-vehicle]")) {
    target.closest(".vehicle-type").remove();
    form.querySelector("[data-add-vehicle]").focus();
  }
});
