// Will each published application install?

import { fill, make, part } from "./dom.ts";
import type { Release, Tone } from "./protocol.ts";
import { type Context, Section } from "./section.ts";
import { badge, count, paged, problems } from "./widgets.ts";

const TONES: Record<Release["installs"], Tone> = { yes: "good", no: "bad", unknown: "doubtful" };

function row({ name, file, installs, verdict, causes }: Release): HTMLElement {
  const about = make("span", { className: "about" }, make("strong", null, name), make("small", null, file));
  return make("li", null, make("div", { className: "line" }, badge(TONES[installs], verdict), about), problems(causes));
}

export class ReleasesView {
  readonly section = new Section(part("releases"), "", () => {});

  show(releases: Release[], context: Context): void {
    if (releases.length === 0) return;
    const order = ({ installs }: Release): number => ["no", "unknown", "yes"].indexOf(installs);
    this.section.show([count(releases.length, "published application")], []);
    this.section.offerSaving(context, ["releases"], null);
    fill(
      this.section.body,
      paged(
        "rows",
        releases.toSorted((a, b) => order(a) - order(b)),
        row,
      ),
    );
  }
}
