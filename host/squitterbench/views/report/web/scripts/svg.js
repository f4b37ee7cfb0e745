// Small helpers for building the page. Text only ever enters it as text.

const byId = (id) => document.getElementById(id);
const round = (value) => Math.round(value * 10) / 10;
const clamp = (value, lowest, highest) => Math.min(Math.max(value, lowest), highest);
const box = (left, right, top, height) => `M${left},${top}H${right}v${height}H${left}z`;

function draw(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    node.setAttribute(name, typeof value === "number" ? round(value) : value);
  }
  node.textContent = text;
  return parent.appendChild(node);
}

function drawPath(parent, style, d) {
  if (d) draw(parent, "path", { class: style, d });
}

function drawText(parent, style, x, y, text) {
  return draw(parent, "text", { class: style, x, y }, text);
}

// The fill of whatever is cleared.
function defineHatching(svg) {
  const pattern = draw(draw(svg, "defs"), "pattern", {
    id: "hatching",
    width: 7,
    height: 7,
    patternUnits: "userSpaceOnUse",
    patternTransform: "rotate(45)",
  });
  drawPath(pattern, "hatch-ground", box(0, 7, 0, 7));
  drawPath(pattern, "hatch-line", "M3.5,0v7");
}

// An estimate on the wide side, so that a saved picture holds up in another font.
const textWidth = (text) => 6.1 * text.length;

// The first index at which `isPast` holds, in a list where it goes on holding from there.
function firstIndex(list, isPast) {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isPast(list[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}
