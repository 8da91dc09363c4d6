// Appended to a report: works its controls, and writes what it saw into the page for test_report.py.
window.addEventListener("load", () => {
  const byId = (id) => document.getElementById(id), picture = () => byId("solid").toDataURL();
  const changes = (look, action) => {
    const before = look();
    action();
    return look() !== before;
  };
  const choose = (id, value, event) => () => {
    byId(id)[event === "change" ? "selectedIndex" : "value"] = value;
    byId(id).dispatchEvent(new Event(event));
  };
  const seen = { live: !byId("scene").hidden, still: document.querySelector(".still").offsetHeight > 0 };
  if (seen.live) {
    const drag = new PointerEvent("pointermove", { buttons: 1, movementX: 60, movementY: 25 });
    seen.turns = changes(picture, () => byId("marks").dispatchEvent(drag));
    seen.resets = changes(picture, () => byId("home").click());
    seen.recolours = changes(picture, choose("colour", 1, "change"));
    seen.moves = changes(picture, choose("deform", 1, "change"));
    seen.scrubs = changes(picture, choose("moment", 1, "input"));
    seen.showsModes = changes(picture, choose("deform", 2, "change"));
    seen.plays = changes(picture, () => byId("play").click());
    byId("play").click();
  }
  const plot = document.querySelector("svg[data-range]"), box = plot.getBoundingClientRect();
  const at = (share) => ({ clientX: box.left + share * box.width, clientY: box.top + 20, bubbles: true });
  const ticks = () => plot.querySelector(".ticks").textContent;
  seen.zooms = changes(ticks, () => {
    plot.dispatchEvent(new PointerEvent("pointerdown", at(0.4)));
    plot.dispatchEvent(new PointerEvent("pointerup", at(0.6)));
  });
  seen.zoomsBack = changes(ticks, () => plot.dispatchEvent(new MouseEvent("dblclick")));
  seen.requests = performance.getEntriesByType("resource").length;
  seen.title = document.querySelector("h1").textContent;
  document.body.textContent = JSON.stringify(seen);
});
