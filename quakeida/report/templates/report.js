// A curve's id is "kind:name:number", where the kind is frame or record.
const tip = document.getElementById("tip");
const named = (kind, name) =>
  [...document.querySelectorAll(`[data-${kind}]`)].filter((node) => node.dataset[kind] === name);

for (const curve of document.querySelectorAll('g[id^="record:"], g[id^="frame:"]')) {
  const [kind, encoded] = curve.id.split(":");
  const name = (curve.dataset[kind] = decodeURIComponent(encoded));
  const line = curve.querySelector(":scope > path");
  if (!line) continue;
  const reach = line.cloneNode();  // wider than the line, and easier to point at
  reach.setAttribute("class", "reach");
  reach.setAttribute("style", "fill: none; stroke: transparent; stroke-width: 5");
  curve.append(reach);
  const light = (on) => named(kind, name).forEach((node) => node.classList.toggle("lit", on));
  curve.addEventListener("mousemove", (event) => {
    tip.textContent = name;
    Object.assign(tip.style, { left: `${event.clientX + 12}px`, top: `${event.clientY + 12}px` });
    tip.hidden = false;
    light(true);
  });
  curve.addEventListener("mouseleave", () => {
    tip.hidden = true;
    light(false);
  });
}

for (const box of document.querySelectorAll("nav input")) {
  box.addEventListener("change", () =>
    named(box.name, box.value).forEach((node) => node.classList.toggle("off", !box.checked)));
}
for (const button of document.querySelectorAll("nav button")) {
  button.addEventListener("click", () => {
    for (const box of document.querySelectorAll('nav input[name="record"]')) {
      if (box.checked !== (button.value === "on")) box.click();
    }
  });
}
