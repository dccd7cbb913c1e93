// What happens when a notebook is opened or saved.
//
// JupyterLite saves in the browser's own storage, and from then on never looks at the site's copy.
// So we note in each chapter which edition it began as. The rules are those of `mclab copy`: a
// chapter that was only run gives way to a new edition, and one that was edited is kept.

const WIDGET_VIEW = "application/vnd.jupyter.widget-view+json";
// Readers' stored notebooks hold this key, so neither it nor `digestOf` may ever change.
const EDITION = "mclab_edition";

// The 64-bit FNV-1a hash of what the cells say. The browser's own hashes need HTTPS.
function digestOf(notebook) {
  const text = (cell) => [cell.source].flat().join("");
  const cells = notebook.cells.filter((cell) => text(cell).trim()); // Shift+Enter adds empty ones
  const said = JSON.stringify(cells.map((cell) => [cell.cell_type, text(cell)]));
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(said)) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  }
  return hash.toString(16).padStart(16, "0");
}

// A lab's widget dies with its kernel, and would reopen as "model not found" in place of the still.
function withStills(notebook) {
  const copy = structuredClone(notebook);
  for (const output of copy.cells.flatMap((cell) => cell.outputs ?? [])) {
    if (output.metadata?.mclab) delete output.data?.[WIDGET_VIEW];
  }
  return copy;
}

export function lookAfterWork({ contents, serverSettings }) {
  const [get, save] = [contents.get.bind(contents), contents.save.bind(contents)];
  const newEditions = new Map(); // by path, for chapters that the reader edited in an older one

  async function onTheSite(path) {
    try {
      const address = `${serverSettings.baseUrl}files/${encodeURI(path)}`;
      const notebook = await (await fetch(address, { cache: "no-cache" })).json();
      notebook.metadata[EDITION] = digestOf(notebook);
      return notebook;
    } catch {
      return null; // it is the reader's own notebook, or the network is down
    }
  }

  async function toShow(path, stored) {
    const published = await onTheSite(path);
    if (!published) return stored;
    // Without a note, it is the site's own file, or one that the reader uploaded in its place.
    const began = (stored.metadata[EDITION] ??= published.metadata[EDITION]);
    if (began === published.metadata[EDITION]) return stored;
    if (began === digestOf(stored)) return published;
    newEditions.set(path, published);
    return stored;
  }

  contents.get = async (path, options) => {
    const model = await get(path, options);
    const isToBeOpened = options?.type === "notebook" && model.content?.cells;
    return isToBeOpened ? { ...model, content: await toShow(path, model.content) } : model;
  };
  contents.save = (path, model) =>
    save(path, model?.content?.cells ? { ...model, content: withStills(model.content) } : model);

  return {
    hasNewEdition: (path) => newEditions.has(path),

    // Returns the copy's path. Its name holds the edition, so a later one never lands on it.
    async putNewEditionBeside(path) {
      const content = newEditions.get(path);
      const beside = path.replace(/\.ipynb$/, `.new-${content.metadata[EDITION].slice(0, 6)}$&`);
      const isThere = await get(beside, { content: false }).then(Boolean, () => false);
      if (!isThere) await save(beside, { type: "notebook", format: "json", content });
      return beside;
    },
  };
}
