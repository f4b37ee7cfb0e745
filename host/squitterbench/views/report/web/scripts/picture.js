// Saving the timeline as a picture that stands alone: with its styles, heading and captions.

const PICTURE_WIDTH_PX = 1000;
const PICTURE_MARGIN_PX = 12;
const CAPTION_LINE_PX = 16;

function wrapped(text, width) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && textWidth(`${lines.at(-1)} ${word}`) <= width)
      lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}

// Returns the y below them.
function drawCaptions(parent, pins, axis, y) {
  for (const [index, { time, fault, title, text }] of pins) {
    y += 6;
    drawText(parent, "strong end", axis.left - 10, y + CAPTION_LINE_PX, axis.text(time));
    drawPin(parent, axis.left + 9, y + CAPTION_LINE_PX - 4, index + 1, fault);
    for (const line of wrapped(`${title}. ${text}`, axis.right - axis.left - 26)) {
      drawText(parent, "", axis.left + 26, (y += CAPTION_LINE_PX), line);
    }
  }
  return y;
}

// Above the timeline, where y is negative. Returns the y at which it begins.
function drawHeading(parent, { data, sender }) {
  const shown = sender ? `The timeline of ${sender}` : "";
  const lines = [...data.heading, shown].filter(Boolean);
  const rows = lines.flatMap((line) => wrapped(line, 0.85 * PICTURE_WIDTH_PX));
  const top = -(rows.length + 0.5) * CAPTION_LINE_PX;
  rows.forEach((row, index) => {
    drawText(parent, index ? "" : "strong", 0, top + (index + 0.75) * CAPTION_LINE_PX, row);
  });
  return top;
}

function savePicture(timeline) {
  const { axis, data } = timeline;
  timeline.draw(PICTURE_WIDTH_PX);
  const svg = timeline.svg.cloneNode(true);
  const bottom = drawCaptions(svg, timeline.pins, axis, svg.viewBox.baseVal.height);
  const top = drawHeading(svg, timeline);
  timeline.draw();

  for (const name of ["id", "tabindex", "role", "aria-describedby"]) svg.removeAttribute(name);
  svg.querySelector(".chosen")?.remove();
  draw(svg.querySelector("defs"), "style", {}, byId("drawing-style").textContent);
  const margin = PICTURE_MARGIN_PX;
  const frame = {
    x: -margin,
    y: top - margin,
    width: PICTURE_WIDTH_PX + 2 * margin,
    height: bottom - top + 2 * margin + 4,
  };
  for (const [name, value] of Object.entries(frame))
    svg.querySelector(".paper").setAttribute(name, value);
  svg.setAttribute("viewBox", Object.values(frame).join(" "));
  svg.setAttribute("width", frame.width);
  svg.setAttribute("height", frame.height);

  const link = document.createElement("a");
  const text = `${new XMLSerializer().serializeToString(svg)}\n`;
  link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  link.download = `${data.name.replace(/\.\w+$/, "")}-timeline.svg`;
  link.click();
}
