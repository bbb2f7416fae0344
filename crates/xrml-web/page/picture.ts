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

const ROOT_BOX = /<rect x="([-\d.]+)" y="([-\d.]+)" width="([\d.]+)"[^>]*fill="#ffe9a8"/;

/** Brings the first trusted root into view. With none, the top of the picture is shown from its middle. */
function scrollToRoot(frame: HTMLElement, image: HTMLImageElement, svg: string): void {
  const [, left = 0, top = 0, width = image.naturalWidth] = ROOT_BOX.exec(svg)?.map(Number) ?? [];
  const scale = image.width / image.naturalWidth;
  frame.scrollLeft = (left + width / 2) * scale - frame.clientWidth / 2;
  frame.scrollTop = top * scale - frame.clientHeight / 2;
}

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
    scrollToRoot(frame, image, svg);
  };
  const keep = button("Save the picture", () => save(`${kind}.svg`, svg));
  return [note(LEGENDS[kind]), make("p", { className: "buttons" }, keep, fit), frame];
}
