// A box as a file. Its size, or the reason why there is none, is told before a download.
import { messageOf } from "../src/errors.js";
import type { Box } from "../src/types.js";
import { bytesText, errorText, routeUrl, say } from "./page.js";

const formats = { tif: "GeoTIFF", glb: "glTF", pdf: "PDF" };

/** Has the server make the file, which it keeps for the download. */
async function describeFile(url: string): Promise<string> {
  const { ok, status, headers } = await fetch(url, { method: "HEAD" }).catch(() => {
    throw new Error("the server cannot be reached; try again when there is a link");
  });
  if (!ok) {
    const refusal = await (await fetch(url)).json().catch(() => ({})) as { message?: string };
    throw new Error(refusal.message ?? `the server answered with status ${status}; try again`);
  }
  const length = headers.get("Content-Length");
  return `${length === null ? "unknown size" : bytesText(Number(length))}, ${errorText(Number(headers.get("Terrace-Max-Error")))}`;
}

export function offerFiles(box: Box, maxError: number): void {
  const parameters = { bbox: box.map((degrees) => degrees.toFixed(6)).join(), max_error: String(maxError) };
  const outcome = document.createElement("p");
  let latest = "";
  const check = async (url: string, name: string) => {
    latest = url;
    outcome.textContent = "Making the file…";
    const parts = await describeFile(url).then(
      (words) => [`${name}: ${words}. `, Object.assign(document.createElement("a"), { href: url, download: "", textContent: "Download" })],
      (error: unknown) => [`No file: ${messageOf(error)}.`]);
    if (latest === url) outcome.replaceChildren(...parts);
  };
  say(...Object.entries(formats).map(([extension, name]) => Object.assign(document.createElement("button"),
    { textContent: name, onclick: () => void check(routeUrl(`v1/datasets/NAME/region.${extension}`, parameters), name) })), outcome);
}
