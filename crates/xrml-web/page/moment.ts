// The time at which dates are judged.

import { byId, part } from "./dom.ts";
import type { Moment } from "./protocol.ts";

const FORM = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?Z?)?$/;
export const HELP = "This is no date. Write it as 2027-04-30, or with a time as 2027-04-30 14:00.";

/** Undefined unless the calendar has it: `Date` alone would take 31 April for 1 May. */
export function parsed(text: string): Moment | undefined {
  const [, day, minute = "00:00", second = ":00"] = FORM.exec(text) ?? [];
  const moment = `${day}T${minute}${second}Z`;
  return new Date(moment).toJSON()?.replace(".000", "") === moment ? moment : undefined;
}

export function inWords(moment: Moment): string {
  return `${moment.replace("T", " ").replace("Z", "")} UTC`;
}

export class TimeField {
  #input = byId("at", HTMLInputElement);
  /** What the field held when it was last left. Half a date is never used. */
  #text = "";

  constructor(onChange: () => void) {
    this.#input.onchange = () => {
      this.#take();
      onChange();
    };
  }

  reset(): void {
    this.#input.value = "";
    this.#take();
  }

  #take(): void {
    this.#text = this.#input.value.trim();
    this.#input.ariaInvalid = String(!this.isSound());
    part("at-error").textContent = this.isSound() ? "" : HELP;
  }

  isSound(): boolean {
    return this.#text === "" || parsed(this.#text) !== undefined;
  }

  /** Undefined for the present. */
  chosen(): Moment | undefined {
    return parsed(this.#text);
  }

  /** The chosen time, or else the present. */
  read(): Moment {
    return this.chosen() ?? new Date().toJSON().replace(/\.\d+/, "");
  }
}
