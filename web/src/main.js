// Starts the page, and shows the screen that the address names: #SCREEN?KEY=VALUE&...

import { byId } from "report";
import * as check from "./check.js";
import * as read from "./read.js";
import * as watch from "./watch.js";

// The editor is large, and only one screen needs it.
const SCREENS = { watch, write: { show: async (given) => (await import("./write.js")).show(given) }, check, read };

function route() {
  const [, wanted, query] = location.hash.match(/^#?(\w*)\??(.*)/);
  const name = Object.hasOwn(SCREENS, wanted) ? wanted : "watch";
  for (const each of Object.keys(SCREENS)) {
    byId(each + "-screen").hidden = each !== name;
    byId(`to-${each}`).ariaCurrent = each === name ? "page" : null;
  }
  document.title = `${byId(`to-${name}`).textContent} · squitterbench`;
  return SCREENS[name].show(new URLSearchParams(query));
}

async function keepForOffline() {
  await navigator.serviceWorker.register("offline.js");
  await navigator.serviceWorker.ready;
  byId("offline").hidden = false;
}

// A file that misses its target must not take the place of the page.
for (const kind of ["dragover", "drop"]) {
  addEventListener(kind, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
addEventListener("hashchange", route);
// What is on the screen loads first. A page that is not on HTTPS or localhost cannot be kept.
route().finally(() => keepForOffline().catch(() => {}));
