// The cards of vehicles and their stops, from vrpweb/plans/board.py. Only a card that has changed is rebuilt.

const COLOURS = 10;

/** Children that are strings become text, never markup. */
export function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter(Boolean));
  return made;
}

/** A list opens at its last visited stop, since only those after it can be edited. */
function showRestOfDay(list, lastVisited) {
  if (lastVisited > 0) list.scrollTop = list.children[lastVisited].offsetTop - list.firstChild.offsetTop;
}

const MOST_FAULTS = 2; // on a card

export class Board {
  #built = new Map();
  cards = [];

  constructor(root, { stops, depots, editable, vehiclePage }) {
    Object.assign(this, { root, stops, depots, editable, vehiclePage });
    root.classList.toggle("editable", editable);
  }

  /** The stops on no route are a card too, whose name is null. */
  show({ cards, unserved }) {
    const facts = unserved.length ? "" : "Drop a stop here to take it out of the plan.";
    const spare = { vehicle: null, name: null, facts, faults: [], fixed: 0, stops: unserved.map((node) => ({ node })) };
    this.cards = unserved.length || this.editable ? [spare, ...cards] : cards;
    const built = new Map();
    this.cards.forEach((card, index) => {
      const [key, old] = [JSON.stringify(card), this.#built.get(card.vehicle)];
      const section = old?.key === key ? old.section : this.#card(card);
      const scrolled = old && old.section !== section ? old.section.lastChild.scrollTop : 0;
      if (old && old.section !== section) old.section.remove();
      if (this.root.children[index] !== section) this.root.insertBefore(section, this.root.children[index] ?? null);
      if (scrolled) section.lastChild.scrollTop = scrolled;
      else if (!old) showRestOfDay(section.lastChild, card.stops.findLastIndex(({ mark }) => mark));
      built.set(card.vehicle, { key, section });
    });
    while (this.root.children.length > this.cards.length) this.root.lastChild.remove();
    this.#built = built;
  }

  /** The card that an element is in and, within a stop's row, that stop and its index. */
  placeOf(target) {
    const [section, row] = [target.closest(".round"), target.closest(".round li")];
    if (!section) return null;
    const card = this.cards[[...this.root.children].indexOf(section)];
    const index = row ? [...row.parentNode.children].indexOf(row) : null;
    return { card, section, row, index, stop: row && card.stops[index] };
  }

  at(card, index) {
    const rows = this.#built.get(card.vehicle).section.lastChild.children;
    return rows.length ? this.placeOf(rows[Math.max(0, Math.min(index, rows.length - 1))]) : null;
  }

  find(node) {
    for (const card of this.cards) {
      const index = card.stops.findIndex((stop) => stop.node === node);
      if (index >= 0) return this.at(card, index);
    }
    return null;
  }

  #card(card) {
    const name = card.name ?? "Not planned";
    const isRoute = card.name !== null && card.stops.length > 0;
    const title = element("h2", isRoute ? "vehicle named" : "", name);
    if (isRoute) title.dataset.number = card.vehicle + 1; // as on the map
    const header = element("header", "", title);
    if (this.editable && card.out && (card.stops.length || !card.sealed)) {
      // A breakdown is an event of the day, which no edit undoes.
      const href = `${this.vehiclePage}?${new URLSearchParams({ vehicle: name })}#service`;
      header.append(Object.assign(element("a", "button small quiet", "Put back…"), { href, ariaLabel: `Put back ${name}` }));
    } else if (this.editable && card.name !== null) {
      const isHeld = card.sealed || card.locked;
      const verb = card.stops.length ? (isHeld ? "Unlock" : "Lock") : isHeld ? "Put back" : "Take out";
      const button = element("button", "button small quiet", verb);
      button.dataset.do = "seal";
      button.ariaLabel = `${verb} ${name}`;
      header.append(button);
    }
    const more = card.faults.length - MOST_FAULTS;
    const faults = [...card.faults.slice(0, MOST_FAULTS).map((fault) => `It ${fault}.`), ...(more > 0 ? [`And ${more} more.`] : [])];
    header.append(element("p", "muted", card.facts), ...faults.map((fault) => element("p", "bad", fault)));
    const list = element("ol");
    Object.assign(list, { role: "listbox", ariaLabel: `Stops of ${name}`, tabIndex: -1 });
    let order = 0;
    card.stops.forEach((stop, index) => list.append(this.#row(card, stop, index, stop.node < this.depots ? "↻" : ++order)));
    const section = element("section", "round card flush", header, list);
    if (isRoute) section.classList.add(`route-${card.vehicle % COLOURS}`);
    section.classList.toggle("spare", card.name === null);
    section.classList.toggle("faulty", card.faults.length > 0);
    section.dataset.name = name;
    return section;
  }

  #row(card, stop, index, order) {
    const { id, name, about } = this.stops[stop.node];
    const title = stop.node < this.depots ? `Reload at ${name || id}` : name || id;
    const badge = (text, tone) => element("span", `badge ${tone}`, text);
    const facts = [title !== id && id, stop.after, ...about.split(" · ")].filter(Boolean).map((fact) => element("span", "", fact));
    const row = element(
      "li",
      index < card.fixed && (stop.mark || index < card.locked) ? "fixed" : "",
      element("span", "grip", card.name === null ? "·" : String(order)),
      element("span", "what", title),
      element(
        "span",
        "when",
        stop.mark ? badge(stop.mark, { done: "good", failed: "bad" }[stop.mark] ?? "") : index < card.locked && badge("locked", ""),
        stop.pinned && badge("pinned", "accent"),
        stop.stranded && badge("stranded", "bad"),
        stop.late && badge("late", "bad"),
        element("span", "num", stop.time),
      ),
      element("small", "", ...facts),
    );
    row.dataset.id = id;
    return Object.assign(row, { role: "option", ariaSelected: "false", tabIndex: index ? -1 : 0 });
  }
}
