// Starts the page.

const PRINTED_WIDTH_PX = 900;

const data = JSON.parse(byId("timeline-data").textContent);
const timeline = new Timeline(byId("timeline"), data);
const controls = new Controls(timeline, new FramePanel(data));

controls.draw();
controls.choose(timeline.frameWithId(data.chosen));
addEventListener("resize", () => controls.drawSoon());
addEventListener("beforeprint", () => timeline.draw(PRINTED_WIDTH_PX));
addEventListener("afterprint", () => controls.draw());
