// The pieces that several views show.

import { button, type Child, fill, make } from "./dom.ts";
import type { Answer, Failure, Problem, Result, Tone, Tree } from "./protocol.ts";

const ROWS_AT_A_TIME = 100;
const ROWS_OF_A_TABLE = 25;
const LONGEST_TERM = 300;
const LEVELS_UNFOLDED = 2;

const ANSWER_TONES: Record<Answer, Tone> = {
  yes: "good",
  no: "bad",
  conflict: "bad",
  conditional: "doubtful",
  unknown: "doubtful",
};

export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

export function badge(tone: Tone, word: string): HTMLElement {
  return make("span", { className: `badge ${tone}` }, word);
}

/** A `yes` that rests on what the user only supposed is never green. */
export function answerBadge({ answer, is_supposed }: { answer: Answer; is_supposed: boolean }): HTMLElement {
  return badge(answer === "yes" && is_supposed ? "doubtful" : ANSWER_TONES[answer], answer);
}

export function note(...children: Child[]): HTMLElement {
  return make("p", { className: "note" }, ...children);
}

function problem({ severity, code, message, place, excerpt, hint, windows, likewise }: Problem): HTMLElement {
  const [first = " ", ...rest] = excerpt?.[1] ?? "";
  return make(
    "li",
    { className: `problem ${severity}` },
    make("p", null, make("strong", null, code ? `${severity} (${code}): ` : `${severity}: `), message),
    place && note(place),
    excerpt && make("pre", null, excerpt[0], make("mark", null, first), rest.join("")),
    likewise && make("p", { className: "note lines" }, likewise),
    windows && note(`Windows says: “${windows}”`),
    hint && make("p", null, `Help: ${hint}`),
  );
}

/** A list that shows more of its rows when asked, so that thousands never slow the page. */
export function paged<T>(className: string, items: T[], row: (item: T) => HTMLElement): HTMLElement {
  return inPages(make("ul", { className }), items, row, ROWS_AT_A_TIME);
}

function inPages<T>(list: HTMLElement, items: T[], row: (item: T) => HTMLElement, first: number): HTMLElement {
  let shown = 0;
  const add = (number: number): HTMLElement | undefined => {
    const rows = items.slice(shown, shown + number).map(row);
    list.append(...rows);
    shown += rows.length;
    more.hidden = shown === items.length;
    more.textContent = `Show more (${(items.length - shown).toLocaleString("en")} left)`;
    return rows[0];
  };
  const more = button("", () => add(ROWS_AT_A_TIME)?.querySelector<HTMLElement>("summary, button")?.focus());
  add(first);
  return make("div", null, list, more);
}

export function problems(all: Problem[]): Child {
  return all.length > 0 && paged("problems", all, problem);
}

/** Work that was stopped can always be started again. */
export function failed({ problems: all, isUnfinished }: Failure, again: () => void): Child[] {
  return [problems(all), isUnfinished && button("Try again", again)];
}

/** Fills the place with a result or its problems, when it comes, unless nobody wants it by then. */
export async function show<T>(
  place: HTMLElement,
  request: () => Promise<Result<T> | undefined>,
  render: (value: T) => Child[],
  advise: (problems: Problem[]) => Child = () => null,
): Promise<void> {
  fill(place, note("Working…"));
  const result = await request();
  if (!result) return;
  const again = (): Promise<void> => show(place, request, render, advise);
  fill(place, ...("value" in result ? render(result.value) : [...failed(result, again), advise(result.problems)]));
}

export function rows(pairs: [label: string, value: Child[]][]): HTMLElement {
  const cells = pairs.flatMap(([label, value]) => [
    label !== "" && make("dt", null, label),
    make("dd", null, ...value),
  ]);
  return make("dl", null, ...cells);
}

export function tree({ text, details, children }: Tree, level = 0): HTMLElement {
  const detail = ([label, value]: [string, string]): [string, Child[]] => [label, [make("code", null, value)]];
  if (details.length + children.length === 0) return make("div", { className: "tree leaf" }, text);
  return make(
    "details",
    { className: "tree", open: level < LEVELS_UNFOLDED },
    make("summary", null, text),
    details.length > 0 && rows(details.map(detail)),
    ...children.map((child) => tree(child, level + 1)),
  );
}

/** Its content is made when it is first unfolded. */
export function folded(className: string, title: Child, isOpen: boolean, content: () => Child[]): HTMLElement {
  const summary = make("summary", null, title);
  const details = make("details", { className, open: isOpen }, summary);
  const unfold = (): void => {
    if (details.children.length === 1) details.append(...content().map((child) => child || ""));
  };
  summary.onclick = unfold;
  details.ontoggle = () => details.open && unfold();
  if (isOpen) unfold();
  return details;
}

/** Notation, folded away if it is long. */
export function term(text: string): HTMLElement {
  const whole = (): Child[] => [make("pre", { className: "converted", tabIndex: 0 }, text)];
  return text.length > LONGEST_TERM ? folded("", "Show all of it", false, whole) : make("code", null, text);
}

/** A cell beyond the headings is a line of its own under its row. On a phone, each cell has its heading beside it. */
export function table<T>(headings: string[], items: T[], cells: (item: T) => Child[][]): Child {
  const row = (item: T): HTMLElement => {
    const all = cells(item).map((content, place) => {
      const cell = make("td", null, ...content);
      cell.dataset.heading = headings[place] ?? "";
      return place < headings.length ? cell : Object.assign(cell, { colSpan: headings.length });
    });
    const below = all.splice(headings.length);
    return make(
      "tbody",
      null,
      make("tr", null, ...all),
      below.length > 0 && make("tr", { className: "below" }, ...below),
    );
  };
  const head = make("thead", null, make("tr", null, ...headings.map((heading) => make("th", null, heading))));
  return items.length > 0 && inPages(make("table", null, head), items, row, ROWS_OF_A_TABLE);
}
