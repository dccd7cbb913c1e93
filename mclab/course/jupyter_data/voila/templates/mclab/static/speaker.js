// The speaker's view. It copies from the window that opened it, so it needs no kernel of its own.
// It looks there afresh each time, and so outlasts a reload of either window.
(() => {
  const LOOK_EVERY_MS = 200;
  const SLIDE_WIDTH = 960;
  const TURNING_KEYS = ["ArrowLeft", "ArrowRight", "PageUp", "PageDown", " ", "Home", "End"];

  const byId = (id) => document.getElementById(id);
  let started = Date.now();
  let shown = null; // the slide, in the other window, that we have copied
  let hasChanged = false;
  let borrowedRules = 0;
  const observer = new MutationObserver(() => (hasChanged = true));

  function slidesPage() {
    try {
      return opener.closed ? null : opener.document;
    } catch {
      return null; // there is no such window, or it has gone to another site
    }
  }

  // MathJax adds rules as it meets new symbols, and they are in no file that we could link to.
  function borrowStyles(page) {
    const sheets = [...page.styleSheets];
    const count = sheets.reduce((sum, sheet) => sum + sheet.cssRules.length, 0);
    if (count === borrowedRules) return;
    borrowedRules = count;
    const rules = sheets.flatMap((sheet) => [...sheet.cssRules]);
    byId("borrowed").textContent = rules.map((rule) => rule.cssText).join("\n");
  }

  function copyOf(element) {
    const copy = document.importNode(element, true);
    copy.querySelectorAll("[id]").forEach((part) => part.removeAttribute("id"));
    // A menu's choice is not in its markup.
    const menus = copy.querySelectorAll("select");
    element.querySelectorAll("select").forEach((menu, i) => (menus[i].value = menu.value));
    return copy;
  }

  function preview(id, slide) {
    byId(id).replaceChildren();
    if (!slide?.matches(".slide")) return;
    const frame = Object.assign(document.createElement("div"), { className: "slide current" });
    frame.inert = true; // a picture of the slide: its controls are in the other window
    frame.append(copyOf(slide.querySelector(".body")));
    byId(id).append(frame);
  }

  function showNotes(slide) {
    byId("notes").replaceChildren(...copyOf(slide.querySelector(".notes")).children);
    byId("notes").querySelectorAll("details").forEach((fold) => (fold.open = true));
    byId("notes").scrollTop = 0;
  }

  function follow(page, slide) {
    if (slide !== shown) {
      shown = slide;
      observer.disconnect();
      const everything = { subtree: true, childList: true, attributes: true, characterData: true };
      for (const watched of [slide, slide.nextElementSibling]) observer.observe(watched, everything);
      showNotes(slide);
    } else if (!hasChanged) {
      return;
    } else if (formulasIn(byId("notes")) !== formulasIn(slide.querySelector(".notes"))) {
      showNotes(slide); // only then, or a moving lab would keep scrolling the notes to the top
    }
    hasChanged = false;
    preview("now", slide);
    preview("next", slide.nextElementSibling);
    byId("position").textContent = page.getElementById("position").textContent;
  }

  function formulasIn(element) {
    return element.querySelectorAll("mjx-container").length;
  }

  function showTime() {
    const seconds = Math.floor((Date.now() - started) / 1000);
    const twoDigits = String(seconds % 60).padStart(2, "0");
    byId("elapsed").textContent = `${Math.floor(seconds / 60)}:${twoDigits}`;
    byId("clock").textContent = new Date().toLocaleTimeString([], { timeStyle: "short" });
  }

  function update() {
    const page = slidesPage();
    const slide = page?.querySelector(".slide.current");
    const trouble = page ? "Waiting for the slides." : "The slides are closed. Open them, and press S.";
    const message = slide ? "" : trouble;
    if (byId("message").textContent !== message) byId("message").textContent = message;
    if (slide) {
      borrowStyles(page);
      follow(page, slide);
    }
    document.body.style.setProperty("--scale", byId("now").clientWidth / SLIDE_WIDTH);
    showTime();
  }

  function press(key) {
    slidesPage()?.body?.dispatchEvent(new opener.KeyboardEvent("keydown", { key, bubbles: true }));
    update();
  }

  addEventListener("keydown", (event) => {
    const isForAButton = event.key === " " && event.target.closest("button, summary");
    const isAShortcut = event.ctrlKey || event.metaKey || event.altKey;
    if (!TURNING_KEYS.includes(event.key) || isForAButton || isAShortcut) return;
    event.preventDefault();
    press(event.key);
  });
  const actions = {
    back: () => press("PageUp"),
    forward: () => press("PageDown"),
    elapsed: () => (started = Date.now()),
  };
  for (const [id, action] of Object.entries(actions)) {
    byId(id).onclick = (event) => {
      if (event.detail) byId(id).blur(); // after a mouse click, Space still means "next"
      action();
    };
  }
  setInterval(update, LOOK_EVERY_MS);
  update();
})();
