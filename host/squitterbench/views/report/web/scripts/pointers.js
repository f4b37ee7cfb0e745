// The mouse, the wheel and fingers on the timeline: click, drag and pinch.

const DRAG_FROM_PX = 4;

function bindPointers(controls) {
  const { timeline, axis } = controls;
  const { svg } = timeline;
  const at = (event) =>
    new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  const grips = new Map(); // by pointer: where it came down, and where it is now

  // Keeps the time between the pointers under them, and scales by how far they are apart.
  const follow = (grip, point) => {
    const other = [...grips.values()].find((each) => each !== grip);
    const middle = (one) => (other ? (one.x + other.now.x) / 2 : one.x);
    const apart = (one) => Math.max(Math.hypot(one.x - other.now.x, one.y - other.now.y), 1);
    const held = axis.time(middle(grip.now));
    if (other) axis.zoom(apart(point) / apart(grip.now), held);
    axis.show(axis.from + held - axis.time(middle(point)), axis.span);
    grip.now = point;
  };

  svg.onpointerdown = (event) => {
    if (event.button !== 0) return;
    grips.set(event.pointerId, { down: at(event), now: at(event) });
    if (grips.size > 1) svg.classList.add("dragged");
    svg.setPointerCapture(event.pointerId);
  };
  svg.onpointermove = (event) => {
    const grip = grips.get(event.pointerId);
    if (!grip) return;
    if (Math.abs(at(event).x - grip.down.x) >= DRAG_FROM_PX) svg.classList.add("dragged");
    if (!svg.classList.contains("dragged")) return;
    follow(grip, at(event));
    controls.drawSoon();
  };
  svg.onpointerup = (event) => {
    const { x, y } = at(event);
    const isClick = grips.has(event.pointerId) && !svg.classList.contains("dragged");
    const lane = isClick && timeline.laneAt(y);
    if (lane) controls.choose(timeline.frameNear(lane, axis.time(Math.max(x, axis.left))));
  };
  svg.onlostpointercapture = svg.onpointercancel = (event) => {
    grips.delete(event.pointerId);
    if (!grips.size) svg.classList.remove("dragged");
  };
  svg.ondblclick = (event) => {
    axis.zoom(event.shiftKey ? 1 / 4 : 4, axis.time(at(event).x));
    controls.draw();
  };
  // A plain turn of the wheel is left to scroll the page.
  const onWheel = (event) => {
    if (event.ctrlKey || event.metaKey) {
      axis.zoom(Math.exp(-clamp(event.deltaY, -50, 50) / 100), axis.time(at(event).x));
    } else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      axis.show(axis.time(axis.left + event.deltaX), axis.span);
    } else return;
    event.preventDefault();
    controls.drawSoon();
  };
  svg.addEventListener("wheel", onWheel, { passive: false });
}
