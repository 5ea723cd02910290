// A blocking script, so that a dark page never flashes white. Fires "themechange" on the document.
{
  const system = matchMedia("(prefers-color-scheme: dark)");
  const systemTheme = () => (system.matches ? "dark" : "light");
  const root = document.documentElement;
  const show = (theme) => {
    root.dataset.theme = theme;
    document.dispatchEvent(new Event("themechange"));
  };
  const chosen = () => localStorage.getItem("theme") ?? systemTheme();

  show(chosen());
  system.addEventListener("change", () => show(chosen()));
  document.addEventListener("click", (event) => {
    if (!event.target.closest("[data-switch-theme]")) return;
    const theme = root.dataset.theme === "dark" ? "light" : "dark";
    if (theme === systemTheme()) localStorage.removeItem("theme");
    else localStorage.setItem("theme", theme);
    show(theme);
  });
}
