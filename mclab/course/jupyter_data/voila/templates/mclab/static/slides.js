// Groups a notebook's cells into slides by their slideshow metadata, and turns the pages.
(() => {
  const byId = (id) => document.getElementById(id);
  const stage = byId("stage");
  const slides = [];
  let current = 0;

  function add(parent, tag, className = "") {
    return parent.appendChild(Object.assign(document.createElement(tag), { className }));
  }

  let heading = null, section = null;
  for (const cell of stage.querySelectorAll(".cell")) {
    const kind = cell.dataset.kind;
    if (kind === "skip" && !cell.querySelector(".error")) {
      cell.hidden = true;
      continue;
    }
    const headings = [...cell.querySelectorAll("h1, h2, h3")];
    if (kind === "slide" || kind === "subslide" || !slides.length) {
      const slide = add(stage, "section", "slide");
      const [body, notes] = [add(slide, "div", "body"), add(slide, "aside", "notes")];
      // A slide that carries a section on repeats its heading, so that the room keeps its place.
      if (heading && !cell.querySelector(".prose > :is(h1, h2, h3):first-child")) {
        add(body, "div", "running-head").textContent = heading;
      }
      slides.push({ slide, body, notes });
    }
    slides.at(-1)[kind === "notes" ? "notes" : "body"].append(cell);
    for (const element of headings) {
      element.querySelector(".anchor-link")?.remove();
      if (kind === "notes") continue;
      heading = element.textContent;
      if (element.tagName !== "H3") section = heading;
      const words = (element.tagName === "H3" ? "\u2003" : "") + heading.replace(/[$\\]/g, "");
      byId("contents").add(new Option(words, slides.length - 1));
    }
    if (cell.querySelector(".lab")) heading = section; // what follows is no longer "Lab: …"
  }
  stage.append(stage.querySelector("nav")); // last, so that Tab comes to a lab's sliders first

  function show(index) {
    if (!slides.length) return;
    current = Math.max(0, Math.min(slides.length - 1, index));
    const { slide, notes } = slides[current];
    // Otherwise the arrow keys would go on moving a slider that is out of sight.
    if (!slide.contains(document.activeElement)) document.activeElement.blur();
    slides.forEach((other) => other.slide.classList.toggle("current", other.slide === slide));
    stage.dataset.view = "";
    byId("notes").disabled = !notes.children.length;
    byId("code").disabled = !slide.querySelector(".body .folded");
    byId("position").textContent = `${current + 1} / ${slides.length}`;
    const sections = [...byId("contents").options];
    byId("contents").selectedIndex = sections.findLastIndex((option) => option.value <= current);
    history.replaceState(null, "", `#${current + 1}`);
  }

  // The address ends in a slide's number, or in a heading that another chapter links to.
  function followAddress() {
    const name = decodeURIComponent(location.hash.slice(1));
    const linked = slides.findIndex(({ slide }) => slide.contains(byId(name)));
    show(linked >= 0 ? linked : (parseInt(name) || 1) - 1);
  }

  function fitWindow() {
    const size = getComputedStyle(stage);
    const scales = [innerWidth / parseFloat(size.width), innerHeight / parseFloat(size.height)];
    stage.style.scale = Math.min(...scales);
  }

  const speakerPage = new URL("speaker.html", document.currentScript.src);
  function openSpeakersView() {
    // By its name, we find the window that was opened before this page was reloaded.
    const view = open("", "mclab-speaker", "popup,width=1200,height=720");
    if (!view) return alert("Allow pop-up windows for this page, and press S again.");
    if (view.location.href === "about:blank") view.location = speakerPage;
    view.focus();
  }

  const toggle = (view) => {
    if (!byId(view).disabled) stage.dataset.view = stage.dataset.view === view ? "" : view;
  };
  const actions = {
    back: () => show(current - 1),
    forward: () => show(current + 1),
    notes: () => toggle("notes"),
    code: () => toggle("code"),
    speaker: openSpeakersView,
    "full-screen": () =>
      document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen(),
  };
  const keys = {
    ArrowLeft: actions.back, PageUp: actions.back,
    ArrowRight: actions.forward, PageDown: actions.forward, " ": actions.forward,
    Home: () => show(0), End: () => show(Infinity),
    n: actions.notes, c: actions.code, s: actions.speaker, f: actions["full-screen"],
    Escape: () => { document.activeElement.blur(); stage.dataset.view = ""; },
  };

  // A control keeps the keys that it uses. A clicker sends the page keys, which always turn.
  function belongsTo(control, key) {
    if (["PageUp", "PageDown", "Escape"].includes(key)) return false;
    if (control.closest("[role=slider]")) return /^(Arrow|Home|End)/.test(key);
    if (control.closest("button, summary, [type=checkbox]")) return key === " ";
    return control.closest("input, select, textarea, [contenteditable=true]") !== null;
  }

  function onKey(event) {
    const action = keys[event.key] ?? keys[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    if (belongsTo(event.target, event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  for (const [id, action] of Object.entries(actions)) {
    byId(id).onclick = (event) => {
      if (event.detail) byId(id).blur(); // after a mouse click, Space still means "next"
      action();
    };
  }
  byId("contents").onchange = (event) => show(Number(event.target.value));
  // A menu that was set with the mouse lets go, or the next arrow key would change it again.
  let byMouse = false;
  addEventListener("pointerdown", () => (byMouse = true), { capture: true });
  addEventListener("keydown", () => (byMouse = false), { capture: true });
  addEventListener("change", ({ target }) => byMouse && target.matches("select") && target.blur());
  addEventListener("keydown", onKey, { capture: true });
  addEventListener("hashchange", followAddress);
  addEventListener("resize", fitWindow);
  fitWindow();
  followAddress();
})();
