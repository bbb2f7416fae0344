// A drawing, with its legend.

import { button, type Child, make, save } from "./dom.ts";
import { note } from "./widgets.ts";

/** Below this, its text could not be read, so it scrolls instead. */
const LEAST_SCALE = 0.85;

export const LEGENDS = {
  licences:
    "Who authorises whom. Those you trust are gold. Grey dashed arrows are unauthorised, red dotted ones are badly signed, and orange ones rest on an open condition.",
  proof:
    "Each arrow leads from a reason to what it supports. Roots that you trust are gold, and what rests on an open condition is orange. Grey dashed arrows are near misses, and red dotted ones clash.",
};

/** As an image, in which no script could run. */
export function picture(svg: string, kind: keyof typeof LEGENDS): Child[] {
  const alt = kind === "proof" ? "The explanation above, as boxes and arrows" : "Who authorises whom";
  const image = make("img", { src: URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" })), alt });
  const frame = make("div", { className: "picture", tabIndex: 0, role: "group", ariaLabel: alt }, image);
  const fit = button("Fit to the page", () => scale(image.style.minWidth === ""));
  const scale = (isReadable: boolean): void => {
    image.style.minWidth = isReadable ? `${image.naturalWidth * LEAST_SCALE}px` : "";
    fit.textContent = isReadable ? "Fit to the page" : "Make it readable";
  };
  image.onload = () => {
    URL.revokeObjectURL(image.src);
    scale(true);
    fit.hidden = frame.scrollWidth <= frame.clientWidth;
    frame.scrollLeft = (frame.scrollWidth - frame.clientWidth) / 2;
  };
  const keep = button("Save the picture", () => save(`${kind}.svg`, svg));
  return [note(LEGENDS[kind]), make("p", { className: "buttons" }, keep, fit), frame];
}
