// What is wrong with a file, in a few words.

import type { Trust, Verdict } from "./protocol.ts";
import { count } from "./widgets.ts";

const MOST_NAMED = 3;
export const UNTICKED = "signer not ticked";

/** From the worst to the least. */
const FAULTS = ["was edited", "is unsigned", "has an invalid signature", "is faulty", UNTICKED] as const;
type Fault = (typeof FAULTS)[number];

/** Its signature is not the one that such a file has, even if it is valid. */
export function isSuspect({ strangers, lacks_signature }: Verdict): boolean {
  return strangers.length > 0 || lacks_signature;
}

export function faultOf({ problems, issuers }: Verdict): Fault {
  const codes = problems.filter(({ severity }) => severity === "error").map(({ code }) => code);
  if (codes.includes("signature-changed")) return "was edited";
  if (issuers.some(({ signature }) => signature === "none")) return "is unsigned";
  if (issuers.some(({ signature }) => signature === "invalid")) return "has an invalid signature";
  return codes.length > 0 && codes.every((code) => code === "untrusted-signer") ? UNTICKED : "is faulty";
}

/** A line for each bad file, the worst first. The signers who only lack a tick share the last. */
export function faultsInWords(files: Verdict[], trust: Trust): string[] {
  const having = (fault: Fault): Verdict[] => files.filter((one) => faultOf(one) === fault);
  const lines = FAULTS.filter((fault) => fault !== UNTICKED).flatMap((fault) =>
    having(fault).map(({ label }) => `${label} ${fault}`),
  );
  const rest = lines.splice(MOST_NAMED).length;
  if (rest > 0) lines.push(`and ${count(rest, "more bad file")}`);
  const signers = having(UNTICKED)
    .flatMap(({ issuers }) => issuers)
    .filter(
      ({ who, key }) => !trust.issuers.includes(key ?? "") && !(trust.microsoft && who?.startsWith("microsoft:")),
    );
  const names = [...new Set(signers.map(({ who }) => who))];
  return having(UNTICKED).length > 0 ? [...lines, `${UNTICKED}: ${names.join(", ")}`] : lines;
}
