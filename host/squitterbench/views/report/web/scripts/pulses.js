// A frame's pulse train, with its bits and fields below it.

const PREAMBLE_US = 8;
const PREAMBLE_PULSES_US = [0, 1, 3.5, 4.5];
const PX_PER_US = 9.5;
const [PULSE_TOP, PULSE_BASE, FIELDS_BOTTOM] = [24, 56, 92];

// A pulse in the first half of its microsecond is a 1, and in the second half a 0.
function idealPulses(bits) {
  const data = [...bits].map((bit, place) => PREAMBLE_US + place + (bit === "1" ? 0 : 0.5));
  return [...PREAMBLE_PULSES_US, ...data].map((rise) => [rise, rise + 0.5]);
}

function measuredPulses(steps_ns) {
  let time_ns = 0;
  const edges = steps_ns.map((step_ns) => (time_ns += step_ns) / 1000);
  return edges.flatMap((edge, i) => (i % 2 ? [] : [[edge, edges[i + 1] ?? edge]]));
}

// Returns the strip behind each field, in the order of `fields`.
function drawPulses(svg, bits, fields, steps_ns) {
  const pulses = steps_ns ? measuredPulses(steps_ns) : idealPulses(bits);
  const length_us = Math.max(PREAMBLE_US + bits.length, pulses.at(-1)[1]);
  const scale = PX_PER_US * Math.min(1, 120 / length_us);
  const x = (time_us) => round(2 + time_us * scale);
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${120 * PX_PER_US + 4} ${FIELDS_BOTTOM + 2}`);

  const spans = fields.map(({ title, first, width }) => [title, PREAMBLE_US + first - 1, width]);
  const strips = [["preamble", 0, PREAMBLE_US], ...spans].map(([title, start, width], index) => {
    const strip = draw(svg, "path", {
      class: `field ${index % 2 ? "" : "shaded"}`,
      d: box(x(start), x(start + width), PULSE_TOP - 6, FIELDS_BOTTOM - PULSE_TOP + 6),
    });
    draw(strip, "title", {}, title);
    const short = title.match(/\((\w+)\)/)?.[1] ?? "";
    const label = [title, short].find((text) => textWidth(text) <= width * scale + 2);
    if (label) drawText(svg, "faint middle", x(start + width / 2), FIELDS_BOTTOM - 5, label);
    return strip;
  });
  drawPath(
    svg,
    "signal",
    pulses.map(([rise, fall]) => box(x(rise), x(fall), PULSE_TOP, PULSE_BASE - PULSE_TOP)).join(""),
  );
  drawPath(svg, "rule", `M${x(0)},${PULSE_BASE}H${x(length_us)}`);
  [...bits].forEach((bit, place) =>
    drawText(svg, "bit", x(PREAMBLE_US + place + 0.5), PULSE_BASE + 14, bit),
  );
  for (const time_us of [0, 8, 24, 40, 64, 80, 96, 120].filter((each) => each <= length_us)) {
    const anchor = { 0: "", 120: "end" }[time_us] ?? "middle";
    drawText(svg, `faint ${anchor}`, x(time_us), 10, `${time_us} µs`);
    drawPath(svg, "rule", `M${x(time_us)},13v5`);
  }
  return strips.slice(1);
}

// Pointing at a row lights its pulses, and the other way round.
function listFields(fields, bits, strips) {
  const body = byId("fields").tBodies[0];
  body.replaceChildren();
  fields.forEach(({ title, first, width, meaning }, index) => {
    const row = body.insertRow();
    const sent = document.createElement("code");
    sent.textContent = bits.slice(first - 1, first - 1 + width);
    for (const cell of [
      width > 1 ? `${first}–${first + width - 1}` : first,
      title,
      sent,
      meaning,
    ]) {
      row.insertCell().append(cell);
    }
    const pair = [row, strips[index]];
    for (const node of pair) {
      node.onpointerenter = () => pair.forEach((each) => each.classList.add("lit"));
      node.onpointerleave = () => pair.forEach((each) => each.classList.remove("lit"));
    }
  });
}

// Fills the drawing #pulses and the table #fields.
function drawFrame(hex, fields, steps_ns) {
  const bits = [...hex].map((digit) => parseInt(digit, 16).toString(2).padStart(4, "0")).join("");
  listFields(fields, bits, drawPulses(byId("pulses"), bits, fields, steps_ns));
}
