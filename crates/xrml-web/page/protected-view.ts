// Whose are the protected files and mail, and until when?

import { type Child, fill, make, part } from "./dom.ts";
import type { Protected, Verdict } from "./protocol.ts";
import { type Context, Section } from "./section.ts";
import { badge, count, note, table } from "./widgets.ts";

const ADVICE =
  "Ask the owner for access. Nothing is decrypted here. Anyone can name any owner and server, so sign in only at a server that you know.";

const UNREAD = "What cannot be read is in the saved verdicts, and not in this table when it is saved.";
const ALWAYS_PROTECTED = /\.(p(file|txt|xml|jpe?g|png|gif|bmp|tiff?|pdf)|rpmsg|drm)$/i;
const PERHAPS_PROTECTED = /\.((doc|dot|xls|xlt|ppt|pps|pot|vsd)[xmb]?|xps|pdf|eml|msg)$/i;

/** Files from which no licence could be taken. A damaged document or mail counts only beside protected ones. */
function unreadAmong(verdicts: Verdict[], hasProtected: boolean): Verdict[] {
  const isFaulty = ({ problems }: Verdict): boolean => problems.some(({ code }) => code !== "no-license");
  return verdicts
    .filter(({ valid, licenses }) => !valid && licenses === 0)
    .filter(
      (one) => ALWAYS_PROTECTED.test(one.file) || (hasProtected && PERHAPS_PROTECTED.test(one.file) && isFaulty(one)),
    );
}

function unreadCells({ label, problems }: Verdict): Child[][] {
  const why = problems.find(({ severity }) => severity === "error")?.message;
  return [
    [label, make("small", { className: "bad" }, `unreadable: ${why}`)],
    ["not known"],
    ["not known"],
    ["not known"],
  ];
}

export class ProtectedView {
  readonly section = new Section(part("protected"), "Search files, owners, servers and policies", () => this.#list());
  #shown: { all: Protected[]; unread: Verdict[]; context: Context } | undefined;

  show(all: Protected[], verdicts: Verdict[], context: Context): void {
    const unread = unreadAmong(verdicts, all.length > 0);
    const total = all.length + unread.length;
    if (total === 0) return;
    this.#shown = { all, unread, context };
    const number = (is: (one: Protected) => boolean): number => all.filter(is).length;
    const [expired, damaged] = [number((one) => one.is_expired), number((one) => !one.is_verified)];
    const signs = [
      unread.length > 0 && badge("bad", `${unread.length} unreadable`),
      damaged > 0 && badge("bad", `${damaged} unverified`),
      expired > 0 && badge("doubtful", `${expired} expired`),
    ];
    this.section.show(
      [count(total, "protected file"), ...signs],
      [all.length > 0 && note(ADVICE), all.length > 0 && unread.length > 0 && note(UNREAD)],
      total > 1,
    );
    this.#list();
  }

  #list(): void {
    if (!this.#shown) return;
    const [{ all, unread, context }, { sought }] = [this.#shown, this.section];
    const words = sought.toLowerCase().split(/\s+/);
    const kept = all.filter(({ label, owner, server, policy }) =>
      words.every((word) => [label, owner, server, policy].join("\n").toLowerCase().includes(word)),
    );
    const lost = unread.filter(({ label }) => words.every((word) => label.toLowerCase().includes(word)));
    fill(this.section.found, sought && `Found ${kept.length + lost.length} of ${all.length + unread.length}.`);
    if (all.length > 0) this.section.offerSaving(context, ["protected"], sought ? kept.map(({ file }) => file) : null);
    const cells = ({ label, owner, server, policy, until, is_expired, is_verified }: Protected) => [
      [label, !is_verified && make("small", { className: "bad" }, "unverified: it is damaged or was changed")],
      [make("strong", null, owner ?? "not stated"), policy && make("small", null, policy)],
      [server ?? "not stated"],
      [until?.slice(0, 10) ?? "not stated", is_expired && make("small", { className: "doubtful" }, "expired")],
    ];
    const row = (one: Protected | Verdict): Child[][] => ("owner" in one ? cells(one) : unreadCells(one));
    fill(this.section.body, table(["File", "Owner", "Server", "Ends"], [...lost, ...kept], row));
  }
}
