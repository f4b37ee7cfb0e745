// Drawing one row of the timeline: an input with its timers, or a message with its frames.

const BAND_PX = 16;
const TICKS_PX = { live: 10, cleared: 5 };
const MARKS = {
  clear: "m-4.5,-4h9l-4.5,8z",
  outlive: "m0,-5l5,5l-5,5l-5,-5z",
  stop: "m-4,-4h8v8h-8z",
};
const EFFECTS = { clear: "clear", outlive: "go on", stop: "stop" };

const isMessage = (lane) => "phases" in lane;

function laneHeight(lane) {
  if (isMessage(lane)) return (lane.phases.length ? BAND_PX : 4) + TICKS_PX.live + 6;
  return lane.timers.length ? 26 : 14;
}

// An input's bar leaves room above it for the ages of its timers.
const barY = (lane) => lane.top + laneHeight(lane) - 7;

// Those of the spans that are in view, as [left, right, span]. None is too thin to see.
function inView(axis, spans) {
  const shown = [];
  for (let i = firstIndex(spans, (span) => span[1] >= axis.from); i < spans.length; i++) {
    if (spans[i][0] > axis.to) break;
    const left = axis.x(spans[i][0]);
    shown.push([left, Math.max(axis.x(spans[i][1]), left + 1), spans[i]]);
  }
  return shown;
}


function gapsOf({ ages, valid }, end) {
  const gaps = valid.map(([, lost], index) => [lost, valid[index + 1]?.[0] ?? end]);
  return ages ? gaps.filter(([lost, back]) => lost < back) : [];
}

function drawInput(parent, axis, lane) {
  const middle = barY(lane);
  drawText(parent, "faint end", axis.left - 10, middle + 4, lane.title);
  const gaps = inView(axis, gapsOf(lane, axis.end));
  drawPath(
    parent,
    "ageing",
    [...new Set(gaps.map(([left, right]) => `M${left},${middle}H${right}`))].join(""),
  );
  let free = axis.left;
  for (const [left, right, [lost]] of gaps) {
    const text = `lost at ${axis.text(lost)}`;
    const width = textWidth(text);
    // Beside the moment that it names. Where deadlines follow, it keeps out of their way.
    if (axis.holds(lost) && right - left > 1.5 * width) {
      if (lane.timers.length && left - free > width + 8)
        drawText(parent, "faint halo end", left - 4, middle - 6, text);
      else drawText(parent, "faint halo", left + 5, middle + 4, text);
    }
    free = right;
  }
  const bars = inView(axis, lane.valid).map(([left, right]) => box(left, right, middle - 3, 6));
  drawPath(parent, "valid", [...new Set(bars)].join(""));
  if (!lane.valid.length) drawText(parent, "faint", axis.left + 6, middle + 4, "never came");
}

// Each deadline drops from its input to the message that it acts on, passing `below` other rows.
function drawTimers(below, parent, axis, lane, lanesById) {
  const y = barY(lane);
  const due = new Map();
  for (const timer of lane.timers) {
    const x = axis.x(timer.at);
    if (axis.holds(timer.at))
      due.set(`${Math.round(x)} ${timer.lane} ${timer.kind}`, { ...timer, x });
  }
  const timers = [...due.values()];
  const bandTop = (timer) => lanesById.get(timer.lane).top;
  drawPath(below, "deadline", timers.map((t) => `M${t.x},${y - 16}V${bandTop(t)}`).join(""));
  for (const [kind, shape] of Object.entries(MARKS)) {
    const marks = timers
      .filter((t) => t.kind === kind)
      .map((t) => `M${t.x},${bandTop(t) + BAND_PX / 2}${shape}`);
    drawPath(parent, `mark ${kind}`, marks.join(""));
  }
  drawAges(parent, axis, timers, y);
}

function drawAges(parent, axis, timers, y) {
  const distinct = [...new Map(timers.map((timer) => [timer.at, timer])).values()];
  let free = axis.left;
  distinct.forEach((timer, index) => {
    const next = distinct[index + 1]?.x ?? axis.right + 14;
    const effects = new Set(
      timers.filter((each) => each.at === timer.at).map((each) => EFFECTS[each.kind]),
    );
    for (const text of [
      `${timer.age} old: ${[...effects].join(" or ")}`,
      `${timer.age} old`,
      timer.age,
    ]) {
      const width = textWidth(text) + 5;
      const fitsAfter = timer.x + width <= next;
      if (!fitsAfter && timer.x - width < free) continue;
      drawText(
        parent,
        `age halo ${fitsAfter ? "" : "end"}`,
        timer.x + (fitsAfter ? 5 : -5),
        y - 6,
        text,
      );
      free = timer.x + (fitsAfter ? width : 0);
      return;
    }
    free = timer.x;
  });
}

function drawMessage(parent, axis, lane) {
  drawText(parent, "strong end", axis.left - 10, lane.top + 13, lane.title);
  const phases = inView(axis, lane.phases);
  // The rarer states go on top, where even a short one shows.
  for (const state of ["idle", "live", "stopped", "cleared"]) {
    const boxes = phases.filter(([, , phase]) => phase[2] === state);
    const paths = boxes.map(([left, right]) => box(left, right, lane.top, BAND_PX));
    drawPath(parent, state, [...new Set(paths)].join(""));
  }
  for (const [left, right, [, , state, label]] of phases) {
    const text = [label, label.split(": ").at(-1), label.split(/[:,]/)[0]].find(
      (each) => textWidth(each) + 12 < right - left,
    );
    if (text) drawText(parent, `on-${state}`, left + 10, lane.top + 12, text);
  }
  drawFrames(parent, axis, lane);
}

const ticksTop = (lane) => lane.top + (lane.phases.length ? BAND_PX + 2 : 4);

// At most one tick of each kind for each pixel, however many frames there are.
function drawFrames(parent, axis, lane) {
  const ticks = { live: "", cleared: "" };
  const drawnAt = {};
  const top = ticksTop(lane);
  for (let i = firstIndex(lane.times, (time) => time >= axis.from); lane.times[i] <= axis.to; i++) {
    const kind = lane.cleared[i] === "1" ? "cleared" : "live";
    const x = Math.floor(axis.x(lane.times[i])) + 0.5;
    if (x !== drawnAt[kind]) ticks[kind] += `M${x},${top}v${TICKS_PX[kind]}`;
    drawnAt[kind] = x;
  }
  for (const [kind, d] of Object.entries(ticks)) drawPath(parent, `frames-${kind}`, d);
}
