// Starts a record's page: one timeline for each failure.

const PRINTED_WIDTH_PX = 900;

const figures = document.querySelectorAll("figure.failure");
const timelines = JSON.parse(byId("timeline-data").textContent).map((data, index) => {
  const timeline = new Timeline(figures[index].querySelector("svg"), data);
  const button = figures[index].querySelector("button");
  timeline.axis.show(...data.view);
  button.hidden = timeline.axis.showsAll;
  button.addEventListener("click", () => {
    timeline.axis.show(...(timeline.axis.showsAll ? data.view : [data.start, Infinity]));
    button.textContent = timeline.axis.showsAll ? "Show the offence" : "Show the whole run";
    timeline.draw();
  });
  return timeline;
});
const drawAll = (width) => timelines.forEach((timeline) => timeline.draw(width));

drawAll();
addEventListener("resize", () => drawAll());
addEventListener("beforeprint", () => drawAll(PRINTED_WIDTH_PX));
addEventListener("afterprint", () => drawAll());
