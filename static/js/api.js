const reference = document.getElementById("reference");
const followTheme = () =>
  document.documentElement.classList.toggle("dark-mode", document.documentElement.dataset.theme === "dark");

document.addEventListener("themechange", followTheme);
followTheme();
// Without validatorUrl: null, Swagger UI sends the schema's address to its makers.
SwaggerUIBundle({ domNode: reference, url: reference.dataset.schema, validatorUrl: null, defaultModelsExpandDepth: -1 });
