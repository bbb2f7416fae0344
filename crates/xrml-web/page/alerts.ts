// What must be seen before any table: signatures that are out of place, and what was not looked at.

import { button, type Child, make } from "./dom.ts";
import type { Validation, Verdict } from "./protocol.ts";
import { count, problems } from "./widgets.ts";

const MOST_NAMED = 5;

function alert(kind: "error" | "warning", ...children: Child[]): Child {
  return make("div", { className: `problem ${kind}` }, make("p", null, ...children));
}

function named(lines: string[]): Child[] {
  const rest = lines.length > MOST_NAMED ? [`and ${count(lines.length - MOST_NAMED, "other")}`] : [];
  return [...lines.slice(0, MOST_NAMED), ...rest].map((line) => make("small", null, line));
}

function suspects(lines: string[], one: string, many: string, why: string): Child {
  const what = `${count(lines.length, "file")} ${lines.length === 1 ? one : many}`;
  return lines.length > 0 && alert("error", make("strong", { className: "bad" }, what), why, ...named(lines));
}

/** The published folders whose manifests belong to no application that was judged. Loose files have the empty name. */
function withoutDeployment({ verdicts, releases }: Validation): string[] {
  const top = ({ label }: Verdict): string => /^(?:.*[/!](?=Application Files\/)|[^/!]*[/!]|)/is.exec(label)?.[0] ?? "";
  const judged = releases.map(({ file }) => file.replace(/[^/!]*$/, ""));
  const isJudged = (folder: string): boolean =>
    judged.some((own) => (own && folder ? own.startsWith(folder) || folder.startsWith(own) : own === folder));
  return [...new Set(verdicts.filter(({ format }) => format === "clickonce").map(top))].filter((one) => !isJudged(one));
}

export function noDeployment(validation: Validation): Child {
  const folders = withoutDeployment(validation);
  // Beside files that were chosen one by one, it may be there unseen.
  const [kind, tone] = folders.some(Boolean) ? (["error", "bad"] as const) : (["warning", "doubtful"] as const);
  return (
    folders.length > 0 &&
    alert(
      kind,
      make("strong", { className: tone }, "No deployment manifest (.application or .vsto) was found"),
      ", spare copies aside. To learn whether it will install, choose the top of the published folder.",
      ...named(folders.map((folder) => (folder ? `in ${folder.slice(0, -1)}` : "among the files chosen one by one"))),
    )
  );
}

export function alerts({ verdicts, archives, unreadable }: Validation, open: (() => void) | undefined): Child[] {
  const unsigned = verdicts.filter((one) => one.lacks_signature).map(({ label }) => label);
  const strange = verdicts.filter(({ strangers }) => strangers.length > 0);
  const unopened = `${count(archives, "archive")} ${archives === 1 ? "was" : "were"} not opened. `;
  return [
    suspects(
      unsigned,
      "is unsigned",
      "are unsigned",
      ", though the licences of Windows and Office are signed. Anyone could have written or edited an unsigned one.",
    ),
    suspects(
      strange.map(({ label, strangers }) => `${label}: ${strangers.join(", ")}`),
      "has another signer than Microsoft",
      "have another signer than Microsoft",
      ", whose built-in keys are in most files here.",
    ),
    archives > 0 &&
      alert("warning", unopened, open ? button("Open the archives", open) : "Unpack an archive that is in another."),
    problems(unreadable),
  ];
}
