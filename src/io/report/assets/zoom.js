// Drag across a plot to zoom its horizontal axis; a double click shows it all again.
"use strict";
for (const plot of document.querySelectorAll("svg.plot[data-range]")) {
  const [low, high] = plot.dataset.range.split(" ").map(Number);
  const lines = plot.querySelector(".lines"), ticks = plot.querySelector(".ticks"), ring = plot.querySelector(".peak");
  const [left, top, width, height] = lines.getAttribute("viewBox").split(" ").map(Number);
  const whole = { ticks: ticks.innerHTML, ring: ring && Number(ring.getAttribute("cx")) };
  const band = plot.querySelector(".band");
  let from = 0, to = 1, pressed = null;

  const shareAt = (event) => {
    const x = new DOMPoint(event.clientX, event.clientY).matrixTransform(plot.getScreenCTM().inverse()).x;
    return Math.min(1, Math.max(0, (x - left) / width));
  };
  const screen = (share) => left + (width * (share - from)) / (to - from);

  function ticksBetween(first, last) {
    const rough = (last - first) / 8, power = 10 ** Math.floor(Math.log10(rough));
    const tick = power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : 2);
    let text = "";
    for (let k = Math.ceil(first / tick); k * tick <= last; k++) {
      const x = screen((k * tick - low) / (high - low));
      text += `<path class="grid" d="M${x} ${top}v${height}"/>`;
      text += `<text x="${x}" y="${top + height + 16}">${Number((k * tick).toPrecision(10))}</text>`;
    }
    return text;
  }

  function show(first, last) {
    [from, to] = [first, last];
    lines.setAttribute("viewBox", `${left + width * from} ${top} ${width * (to - from)} ${height}`);
    ticks.innerHTML = to - from < 1 ? ticksBetween(low + from * (high - low), low + to * (high - low)) : whole.ticks;
    if (!ring) return;
    const share = (whole.ring - left) / width;
    ring.setAttribute("cx", screen(share));
    ring.style.display = share < from || share > to ? "none" : "";
  }

  plot.addEventListener("pointerdown", (event) => (pressed = shareAt(event)));
  plot.addEventListener("pointermove", (event) => {
    if (pressed === null) return;
    band.setAttribute("x", left + width * Math.min(pressed, shareAt(event)));
    band.setAttribute("width", width * Math.abs(shareAt(event) - pressed));
  });
  window.addEventListener("pointerup", (event) => {
    if (pressed === null) return;
    const [a, b] = [pressed, shareAt(event)].sort((x, y) => x - y), span = to - from;
    pressed = null;
    band.setAttribute("width", 0);
    if (b - a > 0.01 && (b - a) * span > 1e-3) show(from + a * span, from + b * span);
  });
  plot.addEventListener("dblclick", () => show(0, 1));
}
