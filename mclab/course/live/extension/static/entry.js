// JupyterLite loads an extension as a container of webpack's module federation: an object with
// `init` and `get`. Ours shares no library, so it is written out here, and needs no build.
(() => {
  const here = document.currentScript.src;
  const load = (name) => import(new URL(name, here));
  const modules = Promise.all([load("storage.js"), load("chapter.js")]);

  async function get() {
    const [{ lookAfterWork }, { guideTheReader }] = await modules;
    const plugin = {
      id: "mclab-live:plugin",
      autoStart: true,
      activate(app) {
        const storage = lookAfterWork(app.serviceManager);
        if (document.body.dataset.notebook === "notebooks") guideTheReader(app, storage);
      },
    };
    return () => plugin;
  }

  (window._JUPYTERLAB ??= {})["mclab-live"] = { init() {}, get };
})();
