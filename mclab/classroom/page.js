// What a lab needs in the browser beyond ipywidgets. `_view.py` is the other end.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
const SHARP_ABOVE = 1.25; // screen pixels to each pixel of the picture's nominal width

const sleep = (ms) => new Promise((wake) => setTimeout(wake, ms));
const nextPaint = () => new Promise(requestAnimationFrame);

function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
  }
}

// ipywidgets leaves a slider's handle without a name, and has it speak an index for its value.
function nameControls(model, lab, signal) {
  const bar = lab.querySelector(".mclab-controls");
  function name() {
    model.get("names").forEach((label, index) => {
      const control = bar.children[index];
      if (!control) return;
      const readout = control.querySelector(".widget-readout");
      const handles = control.querySelectorAll(".noUi-handle");
      handles.forEach((handle, end) => {
        if (handles.length > 1) {
          setAttributes(handle, { "aria-label": `${label}, ${end ? "upper" : "lower"} end` });
        } else {
          setAttributes(handle, { "aria-label": label });
          if (readout?.textContent) setAttributes(handle, { "aria-valuetext": readout.textContent });
        }
      });
      if (readout?.isContentEditable) {
        setAttributes(readout, { role: "textbox", "aria-label": `${label}, as text` });
      }
      for (const field of control.querySelectorAll("select, textarea, input:not([type=radio])")) {
        setAttributes(field, { "aria-label": label });
      }
    });
  }
  const observer = new MutationObserver(name);
  observer.observe(bar, { subtree: true, childList: true, attributeFilter: ["aria-valuetext"] });
  signal.addEventListener("abort", () => observer.disconnect());
  name();
}

// Notebook 7.4, as in the live book, would take a slider's arrow keys to fold a section. Its other
// shortcuts, such as Shift+Enter, must go on working, so this is decided for each key.
function keepArrowKeys(lab, signal) {
  function decide({ target, key }) {
    if (!lab.contains(target) || !target.matches(".noUi-handle")) return;
    target.toggleAttribute("data-lm-suppress-shortcuts", key in ARROWS);
  }
  addEventListener("keydown", decide, { capture: true, signal });
}

// Asks for each frame of Play only when the last one is on the screen.
function pacePlay(model, picture, numbers, listen) {
  let lastAsked = 0;
  listen("playing", async () => {
    const { frame, seconds } = model.get("playing");
    numbers.setAttribute("aria-busy", frame !== undefined); // announce only the last numbers
    if (frame === undefined) return;
    await nextPaint();
    await picture.decode().catch(() => {}); // a newer picture has taken its place
    await sleep(lastAsked + 1000 * seconds - performance.now());
    lastAsked = performance.now();
    model.send({ shown: frame });
  });
}

// The part of the element that the picture fills: on a slide it may have been shrunk to fit.
function drawnBox(picture) {
  const box = picture.getBoundingClientRect();
  const scale = Math.min(box.width / picture.naturalWidth, box.height / picture.naturalHeight);
  const [width, height] = [picture.naturalWidth * scale, picture.naturalHeight * scale];
  const [left, top] = [box.left + (box.width - width) / 2, box.top + (box.height - height) / 2];
  return { left, top, width, height };
}

function followPointer(model, el, lab, picture, listen, signal) {
  const handles = [];
  let dragged = -1;
  let moves = 0;

  function addHandle(index) {
    const handle = el.appendChild(document.createElement("div"));
    setAttributes(handle, {
      class: "mclab-point", tabindex: 0, role: "slider", "aria-roledescription": "point",
      "data-lm-suppress-shortcuts": true, // or JupyterLab takes the arrow keys to change cell
    });
    handle.onkeydown = (event) => {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      event.stopPropagation();
      const presses = ARROWS[event.key].map((step) => step * (event.shiftKey ? 5 : 1));
      // ipywidgets may still be holding back the pointer's last move, which must come first.
      model.send({ point: index, presses, after: model.get("pointer") });
    };
    return handle;
  }

  function placeHandles() {
    const [box, outer] = [drawnBox(picture), lab.getBoundingClientRect()];
    model.get("points").forEach(({ name, text, ring: [x, y] }, index) => {
      const handle = (handles[index] ??= addHandle(index));
      const across = Math.round(100 * x);
      setAttributes(handle, { "aria-label": name, "aria-valuetext": text, "aria-valuenow": across });
      handle.style.left = `${(100 * (box.left + x * box.width - outer.left)) / outer.width}%`;
      handle.style.top = `${(100 * (box.top + (1 - y) * box.height - outer.top)) / outer.height}%`;
    });
  }

  function fractions(event) {
    const box = drawnBox(picture);
    return [(event.clientX - box.left) / box.width, 1 - (event.clientY - box.top) / box.height];
  }

  function nearestPoint([x, y]) {
    const distances = model.get("points").map(({ ring, area: [left, bottom, right, top] }) => {
      const isOver = left <= x && x <= right && bottom <= y && y <= top;
      const across = ((ring[0] - x) * picture.naturalWidth) / picture.naturalHeight;
      return isOver ? Math.hypot(across, ring[1] - y) : Infinity;
    });
    const least = Math.min(...distances);
    return least < Infinity ? distances.indexOf(least) : -1;
  }

  function move(event) {
    if (dragged < 0) {
      picture.style.cursor = nearestPoint(fractions(event)) < 0 ? "" : "crosshair";
      return;
    }
    // The count makes a second click on the same pixel a change too.
    model.set("pointer", { point: dragged, at: fractions(event), count: ++moves });
    model.save_changes();
  }

  function press(event) {
    dragged = event.button === 0 ? nearestPoint(fractions(event)) : -1;
    if (dragged < 0) return;
    event.preventDefault();
    picture.setPointerCapture(event.pointerId);
    handles[dragged].focus({ preventScroll: true });
    move(event);
  }

  const release = () => (dragged = -1);
  const events = { pointerdown: press, pointermove: move, pointerup: release, pointercancel: release };
  for (const [type, handler] of Object.entries(events)) {
    picture.addEventListener(type, handler, { signal });
  }
  picture.addEventListener("load", placeHandles, { signal });
  picture.style.touchAction = "none";
  picture.draggable = false;
  listen("points", placeHandles);
  return placeHandles;
}

function askForSharpness(model, picture) {
  const pixels = picture.getBoundingClientRect().width * devicePixelRatio;
  if (pixels > SHARP_ABOVE * picture.getAttribute("width") && !model.get("wants_sharp")) {
    model.set("wants_sharp", true);
    model.save_changes();
  }
}

async function start(model, el, signal) {
  // The lab's widgets are made side by side, and join the page in no fixed order.
  const parts = [".mclab-controls", ".mclab-picture", ".mclab-numbers"];
  while (!parts.every((part) => el.closest(".mclab-lab")?.querySelector(part))) {
    await sleep(20);
    if (signal.aborted) return;
  }
  const lab = el.closest(".mclab-lab");
  const [, picture, numbers] = parts.map((part) => lab.querySelector(part));

  function listen(trait, handler) {
    model.on(`change:${trait}`, handler);
    signal.addEventListener("abort", () => model.off(`change:${trait}`, handler));
    handler();
  }

  picture.alt = model.get("alt");
  numbers.setAttribute("role", "status");
  nameControls(model, lab, signal);
  keepArrowKeys(lab, signal);
  pacePlay(model, picture, numbers, listen);
  const hasPoints = model.get("points").length > 0;
  const placeHandles = hasPoints ? followPointer(model, el, lab, picture, listen, signal) : () => {};

  function onResize() {
    askForSharpness(model, picture);
    placeHandles();
  }
  const observer = new ResizeObserver(onResize);
  observer.observe(lab);
  signal.addEventListener("abort", () => observer.disconnect());
  addEventListener("resize", onResize, { signal }); // which scales a slide, and resizes nothing
}

export default {
  render({ model, el }) {
    const stop = new AbortController();
    start(model, el, stop.signal);
    return () => stop.abort();
  },
};
