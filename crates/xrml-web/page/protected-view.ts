// Whose are the protected files and mail, and until when?

import { fill, make, part } from "./dom.ts";
import type { Protected } from "./protocol.ts";
import { type Context, Section } from "./section.ts";
import { badge, count, note, table } from "./widgets.ts";

const ADVICE =
  "Ask the owner for access. Nothing is decrypted here. Anyone can name any owner and server, so sign in only at a server that you know.";

export class ProtectedView {
  readonly section = new Section(part("protected"), "Search files, owners, servers and policies", () => this.#list());
  #shown: { all: Protected[]; context: Context } | undefined;

  show(all: Protected[], context: Context): void {
    if (all.length === 0) return;
    this.#shown = { all, context };
    const number = (is: (one: Protected) => boolean): number => all.filter(is).length;
    const [expired, damaged] = [number((one) => one.is_expired), number((one) => !one.is_verified)];
    const signs = [
      damaged > 0 && badge("bad", `${damaged} unverified`),
      expired > 0 && badge("doubtful", `${expired} expired`),
    ];
    this.section.show([count(all.length, "protected file"), ...signs], [note(ADVICE)], all.length > 1);
    this.#list();
  }

  #list(): void {
    if (!this.#shown) return;
    const [{ all, context }, { sought }] = [this.#shown, this.section];
    const words = sought.toLowerCase().split(/\s+/);
    const kept = all.filter(({ label, owner, server, policy }) =>
      words.every((word) => [label, owner, server, policy].join("\n").toLowerCase().includes(word)),
    );
    fill(this.section.found, sought && `Found ${kept.length} of ${all.length}.`);
    this.section.offerSaving(context, ["protected"], sought ? kept.map(({ file }) => file) : null);
    const cells = ({ label, owner, server, policy, until, is_expired, is_verified }: Protected) => [
      [label, !is_verified && make("small", { className: "bad" }, "unverified: it is damaged or was changed")],
      [make("strong", null, owner ?? "not stated"), policy && make("small", null, policy)],
      [server ?? "not stated"],
      [until?.slice(0, 10) ?? "not stated", is_expired && make("small", { className: "doubtful" }, "expired")],
    ];
    fill(this.section.body, table(["File", "Owner", "Server", "Ends"], kept, cells));
  }
}
