// Keeping an area, and the page itself, for when there is no link.
import type { Map } from "maplibre-gl";
import { longitudeNear } from "../src/earth.js";
import { messageOf } from "../src/errors.js";
import type { Box, Dataset } from "../src/index.js";
import { amountIn, attempt, bytesText, element, say } from "./page.js";

const plainHttp = "Over plain HTTP a browser keeps the ground but not this page, and gives no position. " +
  "Leave this tab open, or ask whoever runs the server for an https:// address.";

/** Resolves to what the visitor should know of using the page with no link. */
async function keepPage(): Promise<string> {
  if (!isSecureContext) return plainHttp;
  try {
    await navigator.serviceWorker.register(new URL("offline.js", import.meta.url), { scope: new URL("../..", import.meta.url).href });
    await navigator.serviceWorker.ready;
    return "This page opens with no link.";
  } catch (error) {
    return navigator.serviceWorker?.controller ? "This page opens with no link."
      : `The browser does not keep this page (${messageOf(error)}). Leave this tab open, or leave private browsing.`;
  }
}

function boxInView(map: Map): Box {
  const [[west, south], [east, north]] = map.getBounds().toArray();
  return east - west >= 360 ? [-180, south, 180, north] : [longitudeNear(west, 0), south, longitudeNear(east, 0), north];
}

export function offerSaving(map: Map, dataset: Dataset): void {
  void keepPage().then((words) => { element("limits").textContent = words; });
  const confirm = element("confirm");
  element("measure").addEventListener("click", () => attempt(async () => {
    const [box, error] = [boxInView(map), amountIn("error", "the error under More")];
    confirm.hidden = true;
    say("Measuring…");
    const size = bytesText(await dataset.sizeOf(box, error));
    say(`The area in view takes about ${size} more, within ${error} m.`);
    confirm.textContent = `Download ${size}`;
    confirm.hidden = false;
    confirm.onclick = () => attempt(async () => {
      confirm.hidden = true;
      say("Saving…");
      let saved = false;
      await dataset.save(box, error, (share) => { if (!saved) say(`Saving… ${Math.floor(100 * share)}%`); });
      saved = true;
      const lasting = await navigator.storage?.persist().catch(() => false);
      say(`Saved, within ${error} m.${lasting ? "" : " The browser may drop it if the device runs out of space."}`);
    });
  }));
  element("forget").addEventListener("click", () => attempt(async () => {
    if (!window.confirm("Delete all of this dataset's ground from this browser?")) return;
    await dataset.forget();
    say("Deleted.");
  }));
}
