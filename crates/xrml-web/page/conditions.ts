// What the user says of the conditions that no file can settle: each one met on its own, or the facts that decide it.

import { button, type Child, fill, make, part } from "./dom.ts";
import { brief, claim } from "./plain.ts";
import type { OpenCondition, Settings } from "./protocol.ts";
import { term } from "./widgets.ts";

interface Field {
  key: string;
  label: string;
  type: "text" | "number" | "checkbox";
  pattern?: string;
  value(text: string): unknown;
}

const DAY_AND_TIME = "never|\\d{4}-\\d\\d-\\d\\d(T\\d\\d:\\d\\d:\\d\\dZ)?";
const PLACE = { country: "Country, such as DE", region: "Region", state: "State", city: "City" };
const ADDRESS = { postal_code: "Postal code", street: "Street", domain: "Domain" };
const TERRITORY = Object.entries({ ...PLACE, ...ADDRESS }).map(
  ([key, label]): Field => ({ key, label, type: "text", value: String }),
);
const STATE: Record<string, Field> = {
  "sx:exerciseLimit": { key: "uses", label: "Uses so far", type: "number", value: Number },
  "sx:validityTimeMetered": {
    key: "time_used",
    label: "Minutes used",
    type: "number",
    value: (text) => `PT${Number(text)}M`,
  },
  "sx:feeFlat": { key: "paid", label: "Its fee is paid", type: "checkbox", value: Boolean },
  "sx:validityIntervalFloating": {
    key: "first_use",
    label: "First use: never, 2027-04-30 or 2027-04-30T14:00:00Z",
    type: "text",
    pattern: DAY_AND_TIME,
    value: (text) => (text === "never" ? null : text),
  },
};

function fieldsOf({ kind, condition, license }: OpenCondition): Field[] {
  const element = (key: string): string => `sx:${key.replace("_code", "Code")}(`;
  if (kind === "sx:territory") return TERRITORY.filter(({ key }) => condition.includes(element(key)));
  const field = license === null ? undefined : STATE[kind ?? ""];
  return field ? [field] : [];
}

/** The licence whose state a field gives, or null for the territory, and the field's key. */
function address({ kind, license }: OpenCondition, { key }: Field): string {
  return JSON.stringify([kind === "sx:territory" ? null : license, key]);
}

export class Conditions {
  /** Those of the last answer, and those of which the user has said something, so that it can be taken back. */
  #shown: OpenCondition[] = [];
  #assumed = new Set<string>();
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

  given(): Pick<Settings, "assumed" | "facts"> {
    const [territory, states] = [new Map<string, unknown>(), new Map<string, object>()];
    for (const [where, { value }] of this.#facts) {
      const [license, key]: [string | null, string] = JSON.parse(where);
      if (license === null) territory.set(key, value);
      else states.set(license, { ...states.get(license), [key]: value });
    }
    const facts = { territory: Object.fromEntries(territory), licenses: Object.fromEntries(states) };
    return { assumed: [...this.#assumed], facts };
  }

  #isSpokenOf(open: OpenCondition): boolean {
    return this.#assumed.has(open.condition) || fieldsOf(open).some((field) => this.#facts.has(address(open, field)));
  }

  show(open: OpenCondition[]): void {
    const name = ({ condition, license }: OpenCondition): string => JSON.stringify([condition, license]);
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
    const box = make("input", { type: "checkbox", checked: this.#assumed.has(condition) });
    box.onchange = () => {
      if (!this.#assumed.delete(condition)) this.#assumed.add(condition);
      this.onChange();
    };
    const holder = label && make("small", null, `in the licence ${label}`);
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

  #field(where: string, { label, type, pattern, value }: Field): Child {
    const known = this.#facts.get(where)?.text ?? "";
    const input = make("input", { type, min: "0", checked: known !== "", ...(pattern && { pattern }) });
    if (type !== "checkbox") input.value = known;
    input.onchange = () => {
      const text = type === "checkbox" ? (input.checked ? "paid" : "") : input.value.trim();
      input.ariaInvalid = String(!input.reportValidity());
      if (text && input.validity.valid) this.#facts.set(where, { text, value: value(text) });
      else this.#facts.delete(where);
      this.onChange();
    };
    return type === "checkbox"
      ? make("label", null, input, label)
      : make("label", { className: "stacked" }, label, input);
  }
}
