// A browser starts Python only for a page that comes from a web server, and says nothing otherwise.
addEventListener("DOMContentLoaded", () => {
  const link = document.querySelector(".mclab-run");
  if (link && location.protocol === "file:") {
    link.textContent =
      "To run this chapter, open the book from a web server. In its folder, " +
      "python -m http.server --bind 127.0.0.1 starts one.";
  }
});
