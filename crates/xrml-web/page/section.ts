// A table on the first view: its headline with the buttons that save it, and its search.

import { button, type Child, fill, make, save } from "./dom.ts";
import type { Engine } from "./engine.ts";
import type { Checks, Settings, Table } from "./protocol.ts";
import { count, problems } from "./widgets.ts";

const PAUSE_IN_TYPING_MS = 200;

export interface Context {
  engine: Engine;
  checks: Checks;
  /** For a question that is asked now. */
  settings(): Settings | undefined;
  /** How many files the user has left out. */
  leftOut: number;
  remover(file: string): () => void;
}

export class Section {
  readonly headline = make("div", { className: "headline", role: "status" });
  readonly found = make("p", { className: "note", role: "status" });
  readonly body = make("div", null);
  #saving = make("div", { className: "saving" });
  #search = make("input", { type: "search", autocomplete: "off", spellcheck: false });
  #searching: HTMLElement;
  #remarks = make("div", null);

  constructor(
    private readonly place: HTMLElement,
    searchLabel: string,
    onSearch: () => void,
  ) {
    let timer: number | undefined;
    this.#search.oninput = () => {
      clearTimeout(timer);
      fill(this.found);
      fill(this.#saving);
      timer = setTimeout(onSearch, PAUSE_IN_TYPING_MS);
    };
    this.#searching = make("label", { className: "stacked" }, searchLabel, this.#search);
    const head = make("div", { className: "head" }, this.headline, this.#saving);
    fill(place, head, this.#remarks, searchLabel !== "" && this.#searching, this.found, this.body);
    this.clear();
  }

  get sought(): string {
    return this.#search.value.trim();
  }

  reset(): void {
    this.#search.value = "";
  }

  /** What may be out of date is never left on view. */
  clear(): void {
    this.place.hidden = true;
    for (const part of [this.headline, this.#saving, this.#remarks, this.found, this.body]) fill(part);
  }

  show(headline: Child[], remarks: Child[], hasRows = true): void {
    [this.place.hidden, this.#searching.hidden] = [false, !hasRows];
    fill(this.headline, make("h2", { className: "totals" }, ...headline));
    fill(this.#remarks, ...remarks);
  }

  /** `only` is what the search has kept, or null for all. */
  offerSaving({ engine, checks, leftOut }: Context, tables: Table[], only: string[] | null): void {
    const saver = (table: Table, is_csv: boolean): HTMLElement => {
      const format = is_csv ? "CSV" : "JSON";
      const keep = button(format, async () => {
        const result = await engine.request("save", { checks, saving: { table, is_csv, only } });
        if (result && "value" in result) save(`${table}.${is_csv ? "csv" : "jsonl"}`, result.value);
        else if (result) this.#remarks.append(problems(result.problems) || "");
      });
      return Object.assign(keep, { ariaLabel: `Save the ${table} as ${format}` });
    };
    const rest = leftOut > 0 ? `, without the ${count(leftOut, "file")} left out` : "";
    const words = (table: Table): string =>
      (only ? `Save only the ${table} found` : `Save ${rest ? "the" : "all"} ${table}`) + rest;
    fill(
      this.#saving,
      ...tables.map((table) => make("p", null, words(table), saver(table, true), saver(table, false))),
    );
  }
}
