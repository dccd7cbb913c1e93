// The strip above a chapter, which says what is happening. It also runs the chapter for a reader
// who came by the link "Run this chapter".

const config = JSON.parse(document.getElementById("jupyter-config-data").textContent);

const pause = () => new Promise((wake) => setTimeout(wake, 100));

function element(tag, properties = {}) {
  return Object.assign(document.createElement(tag), properties);
}

function makeStrip() {
  const href = new URL("chapter.css", import.meta.url);
  document.head.append(element("link", { rel: "stylesheet", href }));
  const strip = element("aside", { id: "mclab-strip", ariaLabel: "The state of this chapter" });
  const [words, buttons] = [element("p", { role: "status" }), element("div")];
  strip.append(words, buttons);
  document.body.append(strip);

  return function say(text, actions = {}) {
    words.textContent = text;
    // The same buttons stay as they are, or one might be swapped away in mid-click.
    const labels = Object.keys(actions);
    if (labels.join("") !== buttons.textContent) {
      buttons.replaceChildren(...labels.map((textContent) => element("button", { textContent })));
    }
    labels.forEach((label, index) => (buttons.children[index].onclick = actions[label]));
  };
}

// A reload must not run the chapter again: it is the only way out of an endless loop.
function takeWishToRun() {
  const address = new URL(location.href);
  const wishes = address.searchParams.has("run");
  address.searchParams.delete("run");
  history.replaceState(history.state, "", address);
  return wishes;
}

const say = document.body.dataset.notebook === "notebooks" ? makeStrip() : null;
const wishesToRun = takeWishToRun();
say?.("Opening the chapter.");

async function openedNotebook({ shell }) {
  while (!shell.currentWidget?.sessionContext) await pause();
  await shell.currentWidget.context.ready;
  return shell.currentWidget;
}

async function pythonIsReady({ sessionContext }) {
  const stills = "Until then, each lab is a still picture, and you can read on.";
  say(`Starting Python in your browser (${config.mclabMegabytes} MB, on a first visit). ${stills}`);
  await sessionContext.ready;
  // A kernel that fails to start never answers. The only sign is JupyterLite's red icon.
  const watch = setInterval(() => {
    if (!document.querySelector(".jp-KernelStatus-error")) return;
    say("Python could not start. Check your network, then hold Shift and reload the page.");
  }, 500);
  const answers = () => sessionContext.session?.kernel?.requestExecute({ code: "", silent: true }).done;
  // A restart cancels the question, so ask again.
  while (!(await answers()?.catch(() => null))) await pause();
  clearInterval(watch);
}

// One cell at a time: Run All would clear every still at once, long before its lab is live.
async function runInTurn({ content, sessionContext }) {
  const cells = content.widgets.filter((cell) => cell.model.type === "code");
  let isStopped = false;
  for (const [index, cell] of cells.entries()) {
    if (isStopped) return `Stopped after ${index} of ${cells.length} cells.`;
    if (cell.isDisposed) continue;
    say(`Running the chapter: cell ${index + 1} of ${cells.length}. Each lab comes alive in turn.`, {
      Stop: () => (isStopped = true),
    });
    // A restart, or the reader's own run of this cell, cancels ours.
    const reply = await cell.constructor.execute(cell, sessionContext).catch(() => null);
    if (reply === null) return `Stopped after ${index} of ${cells.length} cells.`;
    if (reply?.content.status === "error") {
      await content.scrollToCell(cell);
      return "A cell failed, so those after it have not run.";
    }
  }
  return "Every lab is live.";
}

export async function guideTheReader(app, storage) {
  const notebook = await openedNotebook(app);
  const { context } = notebook;

  async function openNewEdition() {
    await context.save();
    const path = await storage.putNewEditionBeside(context.path);
    location.search = new URLSearchParams({ path, run: "" });
  }

  async function download() {
    await context.save();
    await app.commands.execute("docmanager:download");
  }

  function rest(state) {
    const actions = { "Run the chapter": run, Download: download };
    if (storage.hasNewEdition(context.path)) {
      const news = "This chapter has a new edition. This is your own copy, with your changes.";
      say(`${state} ${news}`, { "Open the new edition": openNewEdition, ...actions });
    } else {
      say(`${state} Your work is saved in this browser alone: download it to keep it.`, actions);
    }
  }

  async function run() {
    rest(await runInTurn(notebook));
  }

  await pythonIsReady(notebook);
  if (wishesToRun) await run();
  else rest("Python is ready.");
}
