// Whom the user trusts, among the signers that were found.

import { byId, fill, make, part } from "./dom.ts";
import type { Signer, Trust } from "./protocol.ts";
import { count, paged } from "./widgets.ts";

const NOBODY: Trust = { issuers: [], microsoft: false };

export class TrustView {
  #signers: Signer[] = [];
  #ticked = new Set<string>();
  #microsoft = byId("trust-microsoft", HTMLInputElement);
  #required = byId("trust-required", HTMLInputElement);

  constructor(private readonly onChange: () => void) {
    for (const input of [this.#microsoft, this.#required]) input.onchange = () => this.#changed();
    byId("trust", HTMLDetailsElement).open = matchMedia("(min-width: 60rem)").matches;
  }

  reset(ticked: string[]): void {
    this.#ticked = new Set(ticked);
    [this.#microsoft.checked, this.#required.checked] = [false, true];
    this.showSigners([]);
  }

  /** All that the user has ticked. */
  ticks(): unknown {
    return [[...this.#ticked], this.#microsoft.checked, this.#required.checked];
  }

  /** Those who may issue anything. */
  roots(): Trust {
    return this.#among(this.#signers);
  }

  /** Those by whom each licence must be signed. Only a key can sign. */
  expected(): Trust {
    return this.#required.checked ? this.#keys() : NOBODY;
  }

  #keys(): Trust {
    return this.#among(this.#signers.filter((signer) => signer.is_key));
  }

  #among(signers: Signer[]): Trust {
    const issuers = signers.map((signer) => signer.id).filter((id) => this.#ticked.has(id));
    return { issuers, microsoft: this.#microsoft.checked };
  }

  showSigners(signers: Signer[]): void {
    // Drawing the same list again would take the focus away.
    if (JSON.stringify(signers) !== JSON.stringify(this.#signers)) {
      this.#signers = signers;
      fill(
        part("signers"),
        paged("choices", signers, (signer) => this.#row(signer)),
      );
    }
    this.#summarise();
  }

  #row({ id, label, is_key, subject, licenses }: Signer): HTMLElement {
    const box = make("input", { type: "checkbox", checked: this.#ticked.has(id), value: id });
    box.onchange = () => {
      if (!this.#ticked.delete(id)) this.#ticked.add(id);
      this.#changed();
    };
    const about = [
      count(licenses, "licence"),
      subject && `certificate subject ${subject}`,
      !is_key && "unsigned, so unproven",
      // The few digits in the label are not enough to trust a key by.
      label.startsWith("key(") && `fingerprint ${id}`,
    ];
    const words = make("span", null, label, make("small", null, about.filter(Boolean).join("; ")));
    return make("li", null, make("label", null, box, words));
  }

  #changed(): void {
    this.#summarise();
    this.onChange();
  }

  #summarise(): void {
    const { issuers, microsoft } = this.roots();
    const number = issuers.length + Number(microsoft);
    part("trust-count").textContent = number > 0 ? `${number} ticked` : "nobody yet";
    part("requiring").hidden = isNobody(this.#keys());
  }
}

export function isNobody({ issuers, microsoft }: Trust): boolean {
  return issuers.length === 0 && !microsoft;
}
