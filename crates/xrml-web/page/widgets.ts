// The pieces that several views show.

import { button, type Child, fill, make } from "./dom.ts";
import type { Answer, Problem, Result, Tone, Tree } from "./protocol.ts";

const ROWS_AT_A_TIME = 100;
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

export function answerBadge(answer: Answer): HTMLElement {
  return badge(ANSWER_TONES[answer], answer);
}

export function note(...children: Child[]): HTMLElement {
  return make("p", { className: "note" }, ...children);
}

function problem({ severity, code, message, place, excerpt, hint }: Problem): HTMLElement {
  const [first = " ", ...rest] = excerpt?.[1] ?? "";
  return make(
    "li",
    { className: `problem ${severity}` },
    make("p", null, make("strong", null, code ? `${severity} (${code}): ` : `${severity}: `), message),
    place && note(place),
    excerpt && make("pre", null, excerpt[0], make("mark", null, first), rest.join("")),
    hint && make("p", null, `Help: ${hint}`),
  );
}

/** A list that shows more of its rows when asked, so that thousands never slow the page. */
export function paged<T>(className: string, items: T[], row: (item: T) => HTMLElement): HTMLElement {
  const list = make("ul", { className }, ...items.slice(0, ROWS_AT_A_TIME).map(row));
  const more = button("", () => {
    const rows = items.slice(list.children.length, list.children.length + ROWS_AT_A_TIME).map(row);
    list.append(...rows);
    relabel();
    rows[0]?.querySelector<HTMLElement>("summary, button")?.focus();
  });
  const relabel = (): void => {
    const left = items.length - list.children.length;
    more.hidden = left === 0;
    more.textContent = `Show more (${left.toLocaleString("en")} left)`;
  };
  relabel();
  return make("div", null, list, more);
}

export function problems(all: Problem[]): Child {
  return all.length > 0 && paged("problems", all, problem);
}

/** Fills the place with a result or its problems, when it comes, unless nobody wants it by then. */
export async function show<T>(
  place: HTMLElement,
  pending: Promise<Result<T> | undefined>,
  render: (value: T) => Child[],
  advise: (problems: Problem[]) => Child = () => null,
): Promise<void> {
  fill(place, note("Working…"));
  const result = await pending;
  if (result)
    fill(place, ...("value" in result ? render(result.value) : [problems(result.problems), advise(result.problems)]));
}

export function rows(pairs: [label: string, value: Child[]][]): HTMLElement {
  const cells = pairs.flatMap(([label, value]) => [
    label !== "" && make("dt", null, label),
    make("dd", null, ...value),
  ]);
  return make("dl", null, ...cells);
}

export function tree({ text, details, children }: Tree, level = 0): HTMLElement {
  const detail = ([label, value]: [string, string]): [string, Child[]] => [
    label,
    // On the page, every root is one that the user ticked.
    [label === "root" ? "you trust this signer" : make("code", null, value)],
  ];
  if (details.length + children.length === 0) return make("div", { className: "tree leaf" }, text);
  return make(
    "details",
    { className: "tree", open: level < LEVELS_UNFOLDED },
    make("summary", null, text),
    details.length > 0 && rows(details.map(detail)),
    ...children.map((child) => tree(child, level + 1)),
  );
}

/** As an image, in which no script could run. */
export function picture(svg: string, alt: string): HTMLElement {
  const src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  const image = make("img", { src, alt, onload: () => URL.revokeObjectURL(src) });
  const frame = make("div", { className: "picture fitted", tabIndex: 0, role: "group", ariaLabel: alt }, image);
  const zoom = button("Show at full size", () => {
    zoom.textContent = frame.classList.toggle("fitted") ? "Show at full size" : "Fit to the page";
  });
  return make("div", null, make("p", null, zoom), frame);
}
