// Stops the slides' kernel when their page is closed, reloaded or left, even while it is loading.
// If the browser dies without a word, `_server.py` does so instead.
(() => {
  const { baseUrl, kernelId } = JSON.parse(document.getElementById("jupyter-config-data").text);

  addEventListener("pagehide", () => {
    const form = new FormData();
    form.append("_xsrf", document.cookie.match(/\b_xsrf=([^;]*)/)?.[1] ?? "");
    navigator.sendBeacon(`${baseUrl}voila/api/shutdown/${kernelId}`, form);
  });
  // Voilà would ask a second time, on an event that also fires when the page stays.
  addEventListener("beforeunload", (event) => event.stopImmediatePropagation());
  // The Back button may bring the page out of the browser's cache, with no kernel behind it.
  addEventListener("pageshow", (event) => event.persisted && location.reload());
})();
