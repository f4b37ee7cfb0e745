// The key below the timeline. It names only what the data holds.

const LEGEND_ROW_PX = 20;

function legendEntries({ groups, end, by_rules: byRules }) {
  const lanes = groups.flatMap((group) => group.lanes);
  const hasCleared = lanes.some((lane) => lane.cleared?.includes("1"));
  const kinds = new Set(lanes.flatMap((lane) => lane.timers ?? []).map((timer) => timer.kind));
  const ticks = (length) => [2.5, 7.5, 12.5].map((x) => `M${x},-5v${length}`).join("");
  const mark = (kind) => [
    kinds.has(kind),
    `mark ${kind}`,
    `M8,0${MARKS[kind]}`,
    `deadline: ${EFFECTS[kind]}`,
  ];
  const entries = [
    [byRules, "valid", box(0, 16, -3, 6), "input valid"],
    [
      lanes.some((lane) => lane.ages && gapsOf(lane, end).length),
      "ageing",
      "M0,0h16",
      "input ageing",
    ],
    ...Object.keys(MARKS).map(mark),
    [byRules, "live", box(0, 16, -5, 10), "what the rules ask"],
    [true, "frames-live", ticks(TICKS_PX.live), hasCleared ? "live frame" : "frame"],
    [hasCleared, "frames-cleared", ticks(TICKS_PX.cleared), "cleared frame"],
    [groups.some((group) => group.partings), "parted", box(0, 16, -7, 14), "the rule sets differ"],
  ];
  return entries.filter(([applies]) => applies).map(([, style, d, text]) => ({ style, d, text }));
}

// Returns the y below it.
function drawLegend(parent, entries, left, right, top) {
  const widthOf = ({ text }) => textWidth(text) + 30;
  left = clamp(right - entries.reduce((sum, entry) => sum + widthOf(entry), 1), 0, left);
  let [x, y] = [left, top + LEGEND_ROW_PX / 2];
  for (const { style, d, text } of entries) {
    const width = widthOf({ text });
    if (x > left && x + width > right) [x, y] = [left, y + LEGEND_ROW_PX];
    const entry = draw(parent, "g", { transform: `translate(${round(x)},${y})` });
    drawPath(entry, style, d);
    drawText(entry, "faint", 21, 4, text);
    x += width;
  }
  return y + LEGEND_ROW_PX / 2;
}
