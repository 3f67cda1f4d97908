// The page's elements, and its words for numbers. All text goes in as text.
import { messageOf } from "../src/errors.js";

export function element<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function field(id: string): HTMLInputElement {
  return element<HTMLInputElement>(id);
}

export function say(...parts: (string | Node)[]): void {
  element("result").replaceChildren(...parts);
}

export function showPanel(tool: string): void {
  for (const part of document.querySelectorAll<HTMLElement>("[data-tool]")) {
    if (part.tagName === "BUTTON") part.setAttribute("aria-pressed", String(part.dataset.tool === tool));
    else part.hidden = part.dataset.tool !== tool;
  }
}

export function complain(problem: string): void {
  element("problem").textContent = problem && `${problem[0].toUpperCase()}${problem.slice(1)}.`;
  element("problem").hidden = !problem;
}

/** Runs what the user asked for, and says why if it fails. */
export function attempt(work: () => Promise<void>): void {
  work().catch((error: unknown) => say(`That did not work: ${messageOf(error)}.`));
}

/** A field's number, which must be 0 or more. */
export function amountIn(id: string, what: string): number {
  const amount = field(id).valueAsNumber;
  if (!(amount >= 0)) throw new Error(`${what} is not a number; give 0 or more`);
  return amount;
}

export function bytesText(bytes: number): string {
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** Rounded up, so that it still holds. */
export function errorText(metres: number): string {
  const scale = metres < 10 ? 100 : 1;
  return Number.isFinite(metres) ? `±${Math.ceil(metres * scale) / scale} m` : "with no bound";
}

export function lengthText(metres: number): string {
  return metres < 1000 ? `${metres.toFixed(0)} m` : `${(metres / 1000).toFixed(2)} km`;
}

/** A route of the dataset whose map this is, with the visitor's token. */
export function routeUrl(route: string, parameters: Record<string, string> = {}): string {
  const url = new URL(route.replace("NAME", location.pathname.split("/").at(-2) ?? ""), new URL("..", location.href));
  const token = new URLSearchParams(location.search).get("token");
  url.search = new URLSearchParams(token ? { ...parameters, token } : parameters).toString();
  return url.href;
}
