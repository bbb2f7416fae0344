// The first view. It leads with what was dropped, and the list of files comes last.

import { alerts, noDeployment } from "./alerts.ts";
import { fill, part } from "./dom.ts";
import { EditionsView } from "./editions-view.ts";
import { FilesView } from "./files-view.ts";
import { ProtectedView } from "./protected-view.ts";
import type { Edition, Validation } from "./protocol.ts";
import { ReleasesView } from "./releases-view.ts";
import type { Context } from "./section.ts";
import { failed } from "./widgets.ts";

const VENDOR_FILE = /\.xrm-ms$/i;

export class Overview {
  #releases = new ReleasesView();
  #editions = new EditionsView();
  #protected = new ProtectedView();
  #files = new FilesView();
  #sections = [this.#releases, this.#editions, this.#protected, this.#files].map((view) => view.section);

  clear({ engine }: Pick<Context, "engine">): void {
    engine.forget(this);
    fill(part("alerts"));
    for (const section of this.#sections) {
      engine.forget(section.body);
      section.clear();
    }
  }

  /** Forgets what was picked among other files, and with `searches`, what was sought. */
  reset(searches: boolean): void {
    this.#editions.reset();
    if (searches) for (const section of this.#sections) section.reset();
  }

  editionNames(): string[] {
    return this.#editions.names();
  }

  /** Undefined if it was stopped or failed, or if nobody wants it any more. */
  async check(
    context: Context,
    again: () => void,
    openArchives: (() => void) | undefined,
  ): Promise<Validation | undefined> {
    const { engine, checks } = context;
    this.clear(context);
    const checked = await engine.request("validate", { checks }, this);
    if (!checked || "problems" in checked) {
      if (checked) fill(part("alerts"), ...failed(checked, again));
      return undefined;
    }
    const validation = checked.value;
    const isVendors = validation.verdicts.some(
      ({ file, issuers }) => VENDOR_FILE.test(file) || issuers.some(({ who }) => /^microsoft:(?!rms)/.test(who ?? "")),
    );
    const gap = noDeployment(validation);
    fill(part("alerts"), gap, ...alerts(validation, openArchives));
    const rows = isVendors ? await engine.request("editions", { checks }, this) : { value: [] as Edition[] };
    if (!rows) return undefined;
    if ("problems" in rows) part("alerts").append(...failed(rows, again).map((child) => child || ""));
    const editions =
      "value" in rows ? rows.value.filter(({ name }, _, all) => name !== null || all.some((one) => one.name)) : [];
    this.#releases.show(validation.releases, context);
    this.#editions.show(editions, validation.verdicts, context);
    this.#protected.show(validation.protected, validation.verdicts, context);
    this.#files.show(
      validation,
      validation.releases.length + editions.length + validation.protected.length > 0,
      Boolean(gap),
      context,
    );
    return validation;
  }
}
