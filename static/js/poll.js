const SLOWEST = 8000;

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const visible = () =>
  document.hidden && new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));

/**
 * Hand the body at `address()` to `show` whenever it changes, until `show` returns false.
 * It may return the milliseconds to wait from then on. Slows down while nothing changes or the server
 * is away, and rests while the tab is hidden.
 */
export async function poll(address, show, every = 1000) {
  let last = null;
  let wait = every;
  for (;;) {
    await pause(wait);
    wait = Math.min(wait * 1.2, SLOWEST);
    await visible();
    let response, body;
    try {
      response = await fetch(address());
      body = await response.text();
    } catch {
      continue;
    }
    // Signed out, or the thing was deleted: the page itself says so best.
    if (response.redirected || response.status === 404) return location.reload();
    if (!response.ok || body === last) continue;
    last = body;
    const next = await show(body);
    if (next === false) return;
    wait = typeof next === "number" ? next : every;
  }
}
