// The fields for the facts that decide a condition.

import { HELP, parsed } from "./moment.ts";
import type { OpenCondition } from "./protocol.ts";

export interface Field {
  key: string;
  label: string;
  type: "text" | "checkbox";
  /** Undefined if the text is no such value. Then `help` is shown. */
  value(text: string): unknown;
  help?: string;
}

function counter(key: string, label: string, value: (digits: string) => unknown): Field {
  const help = "Write a whole number of at most nine digits.";
  return { key, label, type: "text", help, value: (text) => (/^\d{1,9}$/.test(text) ? value(text) : undefined) };
}

const PLACE = { country: "Country, such as DE", region: "Region", state: "State", city: "City" };
const ADDRESS = { postal_code: "Postal code", street: "Street", domain: "Domain" };
const TERRITORY = Object.entries({ ...PLACE, ...ADDRESS }).map(
  ([key, label]): Field => ({ key, label, type: "text", value: String }),
);
const STATE: Record<string, Field> = {
  "sx:exerciseLimit": counter("uses", "Uses so far", Number),
  "sx:validityTimeMetered": counter("time_used", "Minutes used", (digits) => `PT${digits}M`),
  "sx:feeFlat": { key: "paid", label: "Its fee is paid", type: "checkbox", value: Boolean },
  "sx:validityIntervalFloating": {
    key: "first_use",
    label: "First use, in UTC: never, 2027-04-30 or 2027-04-30 14:00",
    type: "text",
    help: HELP,
    value: (text) => (text.toLowerCase() === "never" ? null : parsed(text)),
  },
};

export function fieldsOf({ kind, condition, license }: OpenCondition): Field[] {
  const element = (key: string): string => `sx:${key.replace("_code", "Code")}(`;
  if (kind === "sx:territory") return TERRITORY.filter(({ key }) => condition.includes(element(key)));
  const field = license === null ? undefined : STATE[kind ?? ""];
  return field ? [field] : [];
}
