// What the user says of the conditions that no file can settle: each one met on its own, or the facts that decide it.

import { button, type Child, fill, make, part } from "./dom.ts";
import { type Field, fieldsOf } from "./fact-fields.ts";
import { brief, claim } from "./plain.ts";
import type { OpenCondition, Supposed } from "./protocol.ts";
import { term } from "./widgets.ts";

function name({ condition, license }: OpenCondition): string {
  return JSON.stringify([condition, license]);
}

/** The licence whose state a field gives, or null for the territory, and the field's key. */
function address({ kind, license }: OpenCondition, { key }: Field): string {
  return JSON.stringify([kind === "sx:territory" ? null : license, key]);
}

export class Conditions {
  /** Those of the last answer, and those of which the user has said something, so that it can be taken back. */
  #shown: OpenCondition[] = [];
  #assumed = new Map<string, OpenCondition>();
  #facts = new Map<string, { text: string; value: unknown }>();
  #takeBack = button("Take all of this back", () => {
    this.reset();
    this.onChange();
  });

  constructor(private readonly onChange: () => void) {}

  reset(): void {
    this.#assumed.clear();
    this.#facts.clear();
    this.show([]);
  }

  given(): Supposed {
    const [territory, states] = [new Map<string, unknown>(), new Map<string, object>()];
    for (const [where, { value }] of this.#facts) {
      const [license, key]: [string | null, string] = JSON.parse(where);
      if (license === null) territory.set(key, value);
      else states.set(license, { ...states.get(license), [key]: value });
    }
    const facts = { territory: Object.fromEntries(territory), licenses: Object.fromEntries(states) };
    const assumed = Array.from(this.#assumed.values(), ({ condition, license }) => ({ condition, license }));
    return { assumed, facts: this.#facts.size > 0 ? facts : null };
  }

  #isSpokenOf(open: OpenCondition): boolean {
    return this.#assumed.has(name(open)) || fieldsOf(open).some((field) => this.#facts.has(address(open, field)));
  }

  show(open: OpenCondition[]): void {
    const isOpen = new Set(open.map(name));
    const kept = this.#shown.filter((one) => isOpen.has(name(one)) || this.#isSpokenOf(one));
    const all = [...new Map([...kept, ...open].map((one) => [name(one), one])).values()];
    this.#takeBack.hidden = this.#assumed.size + this.#facts.size === 0;
    // Drawing the same list again would take the focus away.
    if (all.length > 0 && all.map(name).join() === this.#shown.map(name).join()) return;
    this.#shown = all;
    const list = make("ul", { className: "choices" }, ...all.map((one) => this.#row(one)));
    fill(part("conditions"), ...(all.length > 0 ? [make("h3", null, "Conditions"), list, this.#takeBack] : []));
  }

  #row(open: OpenCondition): HTMLElement {
    const { kind, condition, label } = open;
    const box = make("input", { type: "checkbox", checked: this.#assumed.has(name(open)) });
    box.onchange = () => {
      if (!this.#assumed.delete(name(open))) this.#assumed.set(name(open), open);
      this.onChange();
    };
    // Only an id tells licences apart.
    const where = label === null ? kind && "in every licence that has it and has no id" : `in the licence ${label}`;
    const holder = where && make("small", null, where);
    const fields = fieldsOf(open).map((field) => this.#field(address(open, field), field));
    return make(
      "li",
      null,
      kind
        ? make("label", null, box, make("span", null, "Take as met: ", make("code", null, brief(condition)), holder))
        : make("p", null, `Left to meet: ${claim(condition)}`, holder),
      brief(condition) !== condition && term(condition),
      fields.length > 0 && make("div", { className: "fields" }, ...fields),
    );
  }

  #field(where: string, { label, type, help, value }: Field): Child {
    const known = this.#facts.get(where)?.text ?? "";
    const input = make("input", { type, checked: known !== "", autocomplete: "off" });
    const error = make("small", { className: "bad", role: "alert" });
    if (type !== "checkbox") input.value = known;
    input.onchange = () => {
      const text = type === "checkbox" ? (input.checked ? "paid" : "") : input.value.trim();
      const fact = text ? value(text) : undefined;
      const isWrong = text !== "" && fact === undefined;
      input.ariaInvalid = String(isWrong);
      fill(error, isWrong && help);
      if (fact === undefined) this.#facts.delete(where);
      else this.#facts.set(where, { text, value: fact });
      this.onChange();
    };
    return type === "checkbox"
      ? make("label", null, input, label)
      : make("label", { className: "stacked" }, label, input, error);
  }
}
