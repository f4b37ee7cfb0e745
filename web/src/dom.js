// Small helpers. Text only ever enters the page as text.

export function make(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// These two leave the page alone if nothing changes, since they are called at every redraw.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function setAttribute(node, name, value) {
  if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
}

export function say(node, text) {
  node.textContent = text ?? "";
  node.hidden = !text;
}

export const seconds = (time_us, digits = 1) => `${(time_us / 1e6).toFixed(digits)} s`;

export function download(name, blob) {
  const link = make("a", { download: name, href: URL.createObjectURL(blob) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Shows an element of the class "busy" while `work` runs. That is given a function for progress.
export async function whileBusy(node, doing, work) {
  const [label, bar] = [node.querySelector("span"), node.querySelector("progress")];
  const onProgress = (share) => {
    const isFetching = share !== null && share < 1;
    if (isFetching) bar.value = share;
    else bar.removeAttribute("value");
    const loading = isFetching ? `Loading Python: ${Math.round(100 * share)} %` : "Starting Python…";
    setText(label, share === null ? doing : loading);
  };
  onProgress(null);
  node.jobs = (node.jobs ?? 0) + 1;
  node.hidden = false;
  try {
    return await work(onProgress);
  } finally {
    node.hidden = !--node.jobs;
  }
}

export function onDrop(node, take) {
  node.addEventListener("dragover", () => node.classList.add("dropping"));
  node.addEventListener("dragleave", () => node.classList.remove("dropping"));
  node.addEventListener("drop", ({ dataTransfer }) => {
    node.classList.remove("dropping");
    if (dataTransfer.files.length) take([...dataTransfer.files]);
  });
}
