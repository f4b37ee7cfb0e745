// The manual. Its pages were made from docs/ by the build, so they are the one HTML that is trusted.

import { byId } from "report";
import { make } from "./dom.js";

const COURSE = /^(primer|labs\/\d.*|exercises|glossary)$/;
let loaded = null;

async function load() {
  const pages = await (await fetch("manual.json")).json();
  const rank = (name) => ["primer", "labs/", "exercises", "glossary"].findIndex((s) => name.startsWith(s));
  for (const name of Object.keys(pages).sort((a, b) => rank(a) - rank(b))) {
    const link = make("a", { href: `#read?page=${name}` }, pages[name].title);
    link.dataset.page = name;
    byId(COURSE.test(name) ? "course" : "reference").append(link);
  }
  return pages;
}

export async function show(query) {
  const pages = await (loaded ??= load());
  const name = Object.hasOwn(pages, query.get("page")) ? query.get("page") : "primer";
  const article = byId("article");
  article.innerHTML = pages[name].html;
  for (const link of document.querySelectorAll("[data-page]")) {
    link.ariaCurrent = link.dataset.page === name ? "page" : null;
  }
  byId("to-read").hash = `#read?page=${name}`;
  const headings = [...article.querySelectorAll("[data-anchor]")];
  const heading = headings.find(({ dataset }) => dataset.anchor === query.get("at"));
  if (heading) heading.scrollIntoView();
  else scrollTo(0, 0);
}
