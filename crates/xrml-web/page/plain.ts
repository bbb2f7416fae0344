// The notation in plain words. It reads only what the library has printed, and leaves alone what it does not know.

const STRING_OR_SIGN = /"(?:[^"\\]|\\.)*"|[([{]|[)\]}]|, |; | & | -> | /g;
const LONGEST = 80;

/** Cuts at the separators that stand outside all brackets and strings. */
function cut(text: string, separator: string): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: sign, index } of text.matchAll(STRING_OR_SIGN)) {
    depth += Number("([{".includes(sign)) - Number(")]}".includes(sign));
    if (depth === 0 && sign === separator) {
      parts.push(text.slice(start, index));
      start = index + sign.length;
    }
  }
  return [...parts, text.slice(start)];
}

/** The name and the arguments of `name(…)`. */
export function call(text: string): [name: string, ...arguments: string[]] | undefined {
  const [, name, inside] = /^("(?:[^"\\]|\\.)*"|[^\s("]+)\((.*)\)$/s.exec(text) ?? [];
  const isOne = [" ", " & ", " -> "].every((separator) => cut(text, separator).length === 1);
  return name !== undefined && inside !== undefined && isOne ? [name, ...cut(inside, ", ")] : undefined;
}

/** A long vendor's term by its name alone. */
export function brief(term: string): string {
  return term.length > LONGEST ? `${call(term)?.[0] ?? term.slice(0, LONGEST)}(…)` : term;
}

export function claim(text: string): string {
  const isDenied = text.startsWith("not ");
  const [name, first = "", second = "", third] = call(isDenied ? text.slice(4) : text) ?? [text];
  const [who, not] = [first === "*" ? "anyone" : brief(first), isDenied ? " not" : ""];
  if (name === "Said") return `${who} ${isDenied ? "does not say" : "says"} that ${claim(second)}`;
  if (name === "Perm" && second === "issue" && third) return `${who} may${not} issue ${issued(third)}`;
  if (name === "Perm") return `${who} may${not} ${brief(second)}${third ? ` ${brief(third)}` : ""}`;
  if (name === "valid")
    return `the time is ${[first, second].join(" ").replace(/ = |"/g, " ").replace(/ +/g, " ").trim()}`;
  const isProperty =
    first !== "" && second === "" && /^("|[^:]+$)/.test(name) && !["issued", "encrypted"].includes(name);
  return isProperty ? `${who} is${not} ${name}` : brief(text);
}

function issued(text: string): string {
  return /^\w+$/.test(text) ? text : `“${grant(text)}”`;
}

export function grant(text: string): string {
  const words = cut(text, " ");
  const body = words.at(-1) ?? "";
  if (words[0] === "forall" && body.startsWith("(")) {
    const declared = cut(text.slice("forall ".length, -body.length - 1), ", ");
    const names = declared.map(
      (one) => `${/^\w+/.exec(one)}${one.includes(" where ") ? " that fits its pattern" : ""}`,
    );
    return `for any ${names.join(" and ")}: ${grant(body.slice(1, -1))}`;
  }
  const [conclusion = "", conditions] = cut(text, " -> ").reverse();
  const [head = "", control] = conclusion.split(/ (?=delegable(?:\(|$))/);
  const [own, ifs] = [
    control && call(head) ? `${claim(head)}, and may pass that on` : claim(conclusion),
    cut(conditions ?? "true", " & ").filter((one) => one !== "true"),
  ];
  return ifs.length > 0 ? `if ${ifs.map(claim).join(" and ")}, then ${own}` : own;
}
