// The key below the timeline. It names only what the data holds.

const LEGEND_ROW_PX = 20;

function legendEntries(groups, byRules) {
  const lanes = groups.flatMap((group) => group.lanes);
  const messages = lanes.filter(isMessage);
  const kinds = new Set(lanes.flatMap((lane) => lane.timers ?? []).map((timer) => timer.kind));
  const ticks = (length) => [2.5, 7.5, 12.5].map((x) => `M${x},-5v${length}`).join("");
  const mark = (kind) => [kinds.has(kind), `mark ${kind}`, `M8,0${MARKS[kind]}`, `deadline: ${EFFECTS[kind]}`];
  const entries = [
    [byRules, "valid", box(0, 16, -3, 6), "input valid"],
    [kinds.size, "timer", "M0,0h16", "input ageing"],
    ...Object.keys(MARKS).map(mark),
    [byRules, "live", box(0, 16, -5, 10), "what the rules ask"],
    [true, "frames-live", ticks(TICKS_PX.live), "live frame"],
    [messages.some((lane) => lane.cleared.includes("1")), "frames-cleared", ticks(TICKS_PX.cleared), "cleared frame"],
    [groups.some((group) => group.partings), "parted", box(0, 16, -7, 14), "the rule sets differ"],
  ];
  return entries.filter(([applies]) => applies).map(([, style, d, text]) => ({ style, d, text }));
}

// Returns the y below it.
function drawLegend(parent, entries, left, right, top) {
  let [x, y] = [left, top + LEGEND_ROW_PX / 2];
  for (const { style, d, text } of entries) {
    const width = textWidth(text) + 28;
    if (x > left && x + width > right) [x, y] = [left, y + LEGEND_ROW_PX];
    const entry = draw(parent, "g", { transform: `translate(${round(x)},${y})` });
    drawPath(entry, style, d);
    drawText(entry, "faint", 21, 4, text);
    x += width;
  }
  return y + LEGEND_ROW_PX / 2;
}
