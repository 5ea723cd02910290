// A plan's page: choosing a stop, the edits that can be made to it, and their verdicts.
import { pageData } from "../charts.js";
import { RoutePlot } from "../routes/plot.js";
import { Board, element } from "./board.js";
import { askAbout } from "./clashes.js";
import { enableDragging } from "./dragging.js";
import { Finder } from "./finding.js";
import { Session } from "./session.js";

const MOST_VIOLATIONS = 100;
const REFRESH = 30_000; // milliseconds

const root = document.getElementById("editor");
const part = (name) => root.querySelector(`[data-${name}]`);
const button = (action) => root.querySelector(`[data-do=${action}]`);
const data = pageData("plan-data");
const board = new Board(part("board"), data);
const session = new Session(root, data.base);
const finder = new Finder(part("find"), part("found"), board, (place, takesFocus) => choose(place, takesFocus));
let [shown, chosen, plot] = [data.board, null, null];
let [drawn, redrawing, isLeaving] = [null, null, false];
let [retry, isResuming] = [null, false]; // the action whose request failed; whether stored edits await a verdict

const isReload = (place) => place.stop.node < data.depots;
const idOf = (place) => data.stops[place.stop.node].id;
const labelOf = (id) => data.stops.find((stop) => stop.id === id)?.label ?? id;

function show(next) {
  const [was, hadFocus] = [chosen, board.root.contains(document.activeElement)];
  shown = next;
  board.show(shown);
  finder.mark();
  part("stats").innerHTML = shown.stats;
  const broken = shown.violations.length;
  part("violations").hidden = !broken;
  part("broken").textContent = broken > 1 ? `${broken} rules are broken.` : "A rule is broken.";
  part("violations").querySelector("ul").replaceChildren(...shown.violations.slice(0, MOST_VIOLATIONS).map((text) => element("li", "", text)));
  for (const saved of root.querySelectorAll("[data-saved-only]")) saved.hidden = session.edits.length > 0;
  choose(was && !isReload(was) ? board.find(was.stop.node) : null, hadFocus);
  if (!data.editable) return;
  button("undo").disabled = button("save").disabled = !session.edits.length;
  button("redo").disabled = !session.undone.length;
  button("save").textContent = broken && session.edits.length ? `Save with ${broken} broken rule${broken > 1 ? "s" : ""}` : "Save";
}

/** The map follows once the verdict is on the screen, and skips what a later edit has replaced. */
function redraw() {
  clearTimeout(redrawing);
  redrawing = setTimeout(async () => {
    if (!plot) return;
    const vehicle = chosen?.card.vehicle ?? null;
    const isNew = drawn !== JSON.stringify(shown.map);
    drawn = JSON.stringify(shown.map);
    if (isNew) await plot.show(shown.map.routes, vehicle, shown.map.paths);
    else await plot.select(vehicle);
    root.dataset.drawn = "";
  }, 120);
}

function choose(place, takesFocus = false) {
  if (chosen) chosen.row.ariaSelected = "false";
  chosen = place;
  redraw();
  if (place) {
    for (const row of place.row.parentNode.querySelectorAll("[tabindex='0']")) row.tabIndex = -1;
    Object.assign(place.row, { ariaSelected: "true", tabIndex: 0 });
    if (takesFocus) place.row.focus();
  }
  if (!data.editable) return;
  part("chosen").hidden = !place;
  if (!place) return;
  const { card, stop, index } = place;
  const isPlanned = card.name !== null;
  const target = part("target");
  const [names, wanted] = [shown.cards.filter(({ sealed, out }) => !sealed && !out).map(({ name }) => name), target.value];
  target.replaceChildren(...names.map((name) => new Option(name, name, false, name === wanted)));
  target.parentNode.hidden = isReload(place);
  part("chosen-name").textContent = data.stops[stop.node].label;
  for (const action of ["earlier", "later", "pin"]) button(action).hidden = !isPlanned || isReload(place);
  button("lock").hidden = button("drop").hidden = !isPlanned;
  button("reload").hidden = !card.reloads || !index || isReload(place);
  button("pin").textContent = stop.pinned ? "Unpin" : "Pin";
  button("lock").textContent = card.locked === index + 1 ? "Unlock" : "Lock up to here";
}

function told({ op, stop, vehicle, position, stops }) {
  const name = stop && labelOf(stop);
  return {
    move: vehicle === null ? `Took ${name} out of the plan` : `Moved ${name} to ${vehicle}, stop ${position}`,
    pin: `Pinned ${name} to its vehicle`,
    unpin: `Unpinned ${name}`,
    lock: stops ? `Locked ${vehicle} up to stop ${stops}` : `Locked ${vehicle}`,
    unlock: `Unlocked ${vehicle}`,
    add_reload: `Added a reload to ${vehicle}`,
    remove_reload: `Removed a reload from ${vehicle}`,
  }[op];
}

const say = (...parts) => part("verdict").replaceChildren(...parts.filter(Boolean));

function warnOfConflict(text) {
  part("conflict").hidden = false;
  part("conflict").firstElementChild.textContent = text;
  const hasEdits = session.stored.edits.length > 0;
  button("rebase").textContent = hasEdits ? "Put my edits on top of it" : "Open it";
  button("abandon").hidden = !hasEdits;
}

/** Whether the request failed. If so, the page says it, and offers to do `again` what was being done. */
function hasFailed({ failure, isSignedOut }, again) {
  part("failure").hidden = !failure;
  if (!failure) return false;
  part("failure").firstElementChild.textContent = `${failure} Your edits are kept in this tab, and are not saved yet.`;
  button("retry").textContent = isSignedOut ? "Sign in" : "Try again";
  retry = isSignedOut ? leave : again;
  return true;
}

/** An earlier edit may be what was refused, as when a driver has since been to a stop that it moves. */
async function refuse(refusal) {
  say(element("span", "bad", refusal));
  const { latest, clashes } = session.edits.length ? await session.rebase() : {};
  if (latest > session.base) warnOfConflict(`Someone has saved version ${latest} meanwhile.`);
  else if (clashes?.length) await resume();
}

/** `phrase` replaces the account of the last edit. */
async function check(edits, undone, phrase) {
  const reply = await session.check(edits, undone);
  if (hasFailed(reply, () => check(edits, undone, phrase))) return;
  if (reply.refusal) return refuse(reply.refusal);
  const known = new Set(shown.violations);
  const [first, ...more] = reply.board.violations.filter((text) => !known.has(text));
  const last = reply.edits.at(-1);
  show(reply.board);
  say(
    phrase ?? `${told(last)}${last.op.match(/move|reload/) ? ": " : ""}`,
    !phrase && last.op.match(/move|reload/) && element("b", "", reply.change),
    ". ",
    first ? element("span", "bad", more.length ? `${first} And ${more.length} more.` : first) : !shown.violations.length && element("span", "good", "Every rule is kept."),
  );
  if (reply.latest !== session.base) warnOfConflict(`Someone has saved version ${reply.latest} meanwhile.`);
}

const edit = (one) => !isResuming && check([...session.edits, one]);
const move = (place, vehicle, position = null) => edit({ op: "move", stop: idOf(place), vehicle, position });

function step(by) {
  const { card, index } = chosen;
  if (card.name !== null && !isReload(chosen) && card.stops[index + by]) return move(chosen, card.name, index + by + 1);
}

function handOver(by) {
  const open = board.cards.filter((card) => card === chosen.card || (card.name !== null && !card.sealed && !card.out));
  const next = open[open.indexOf(chosen.card) + by];
  if (next && !isReload(chosen)) return move(chosen, next.name);
}

function look(across, along) {
  const filled = board.cards.filter(({ stops }) => stops.length);
  choose(board.at(filled[filled.indexOf(chosen.card) + across] ?? chosen.card, chosen.index + along), true);
}

function leave() {
  isLeaving = true;
  location.assign(root.dataset.latest);
}

const ofStop = {
  earlier: () => step(-1),
  later: () => step(1),
  send: () => move(chosen, part("target").value),
  pin: () => edit({ op: chosen.stop.pinned ? "unpin" : "pin", stop: idOf(chosen) }),
  lock({ card, index } = chosen) {
    if (card.name !== null) return edit({ op: card.locked === index + 1 ? "unlock" : "lock", vehicle: card.name, stops: index + 1 });
  },
  reload: () => edit({ op: "add_reload", vehicle: chosen.card.name, position: chosen.index + 1 }),
  drop({ card, index } = chosen) {
    if (isReload(chosen)) return edit({ op: "remove_reload", vehicle: card.name, position: index + 1 });
    if (card.name !== null) return move(chosen, null);
  },
  close: () => choose(null),
};

const ofPlan = {
  undo({ edits, undone } = session) {
    if (edits.length && !isResuming) return check(edits.slice(0, -1), [...undone, edits.at(-1)], `Undone: ${told(edits.at(-1))}`);
  },
  redo: ({ edits, undone } = session) => undone.length && !isResuming && check([...edits, undone.at(-1)], undone.slice(0, -1)),
  async save() {
    if (!session.edits.length || isResuming) return;
    const reply = await session.save();
    if (hasFailed(reply, ofPlan.save)) return;
    if (reply.conflict) warnOfConflict(`${reply.refusal} Nothing was overwritten.`);
    else if (reply.refusal) await refuse(reply.refusal);
    else leave();
  },
  retry: () => retry(),
  rebase: leave,
  abandon: () => (session.forget(), leave()),
};

/** Makes the stored edits again on this version, and asks about any clash. Until then, nothing else is edited. */
async function resume() {
  isResuming = part("board").inert = true;
  let [asked, insisted, reply] = [[], [], null];
  for (;;) {
    reply = await session.rebase(insisted);
    if (hasFailed(reply, resume)) return;
    if (reply.refusal) return warnOfConflict(reply.refusal);
    if (reply.latest !== session.base) return leave();
    const questions = reply.clashes.map(({ key, is_choice: isChoice }) => `${key} ${isChoice}`);
    if (questions.every((question) => asked.includes(question))) break;
    say("Choose between your edits and the plan as it is now.");
    [asked, insisted] = [questions, await askAbout(part("clashes"), reply, insisted)];
  }
  isResuming = part("board").inert = false;
  const { length } = reply.edits;
  const none = asked.length ? "None of your edits is left" : "Your edits are in this version already";
  await check(reply.edits, [], length ? `${length} edit${length > 1 ? "s are" : " is"} not saved yet` : none);
}

/** Marks and times follow the day, but never while a stop is being dragged or a vehicle chosen. */
async function refresh() {
  const isBusy = () => isResuming || document.hidden || board.root.matches(":active") || document.body.matches(".dragging") || document.activeElement === part("target");
  if (isBusy()) return;
  const reply = await session.recheck();
  if (!reply.board || isBusy()) return;
  if (reply.latest !== session.base) return warnOfConflict(`Someone has saved version ${reply.latest} meanwhile.`);
  if (JSON.stringify(reply.board) !== JSON.stringify(shown)) show(reply.board);
}

function keyAction({ key, shiftKey }) {
  const [across, along] = { ArrowUp: [0, -1], ArrowDown: [0, 1], ArrowLeft: [-1, 0], ArrowRight: [1, 0], Home: [0, -1e9], End: [0, 1e9] }[key] ?? [];
  if (across !== undefined) return () => (!shiftKey || !data.editable ? look(across, along) : across ? handOver(across) : step(along));
  if (key === "Escape") return ofStop.close;
  const { pin, lock, drop } = ofStop;
  return data.editable && { p: pin, l: lock, m: () => part("target").focus(), delete: drop, backspace: drop }[key.toLowerCase()];
}

function listenForEdits() {
  enableDragging(board, (from, card, position) => session.inTurn(() => (card.name ?? from.card.name) !== null && move(from, card.name, position)));
  root.addEventListener("click", ({ target }) => {
    const action = target.closest("[data-do]")?.dataset.do;
    if (action === "seal") {
      const { card } = board.placeOf(target);
      session.inTurn(async () => {
        await edit({ op: card.sealed || card.locked ? "unlock" : "lock", vehicle: card.name });
        board.root.children[board.cards.findIndex(({ name }) => name === card.name)]?.querySelector(".button").focus();
      });
    } else if (action) session.inTurn(() => (ofPlan[action] ? ofPlan[action]() : chosen && ofStop[action]()));
  });
  part("target").addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    chosen.row.focus();
    session.inTurn(() => ofStop.send());
  });
  addEventListener("keydown", (event) => {
    const action = (event.ctrlKey || event.metaKey) && { z: event.shiftKey ? "redo" : "undo", y: "redo", s: "save" }[event.key.toLowerCase()];
    if (!action || (action !== "save" && event.target === part("find"))) return;
    event.preventDefault();
    session.inTurn(() => ofPlan[action]());
  });
  addEventListener("beforeunload", (event) => session.stored.edits.length && !isLeaving && event.preventDefault());
}

for (const type of ["focusin", "click"]) {
  board.root.addEventListener(type, ({ target }) => {
    const place = board.placeOf(target);
    if (place?.row && place.row !== chosen?.row) choose(place);
  });
}
board.root.addEventListener("keydown", (event) => {
  const action = event.target.matches("li") && !(event.ctrlKey || event.metaKey || event.altKey) && keyAction(event);
  if (!action) return;
  event.preventDefault();
  const place = board.placeOf(event.target);
  session.inTurn(() => (chosen ?? choose(place), action()));
});

show(shown);
if (data.editable) {
  listenForEdits();
  setInterval(() => shown.live && session.inTurn(refresh), REFRESH);
  if (session.stored.edits.length) session.inTurn(resume);
}
const points = await (await fetch(root.dataset.places)).json();
plot = new RoutePlot(root, points, (node) => node >= data.depots && choose(board.find(node), true));
redraw();
