// Starts the page.

const PRINTED_WIDTH_PX = 900;

const data = JSON.parse(byId("timeline-data").textContent);
const timeline = new Timeline(byId("timeline"), data);
const controls = new Controls(timeline, new FramePanel(data));
const senders = new Senders(controls);
const senderLeft = history.state?.sender;

bindPointers(controls);
controls.draw();
controls.choose(timeline.frameWithId(data.chosen));
senders.restore(senderLeft);
addEventListener("resize", () => controls.drawSoon());

// Paper cannot be clicked open.
let openedToPrint = [];
addEventListener("beforeprint", () => {
  openedToPrint.push(...document.querySelectorAll("details:not([open])"));
  for (const row of openedToPrint) row.open = true;
  timeline.draw(PRINTED_WIDTH_PX);
});
addEventListener("afterprint", () => {
  for (const row of openedToPrint) row.open = false;
  openedToPrint = [];
  controls.draw();
});
