// Small helps for the book's pages. Each page reads well without them.

// At a file:// address a browser shows a file in place of saving it, and a page may not read it.
// So the file's text comes from a script beside it. A PDF is left to the browser's own viewer.
function saveFromDisk(event) {
  const link = event.target.closest("a.qb-save");
  if (!link || location.protocol !== "file:" || link.pathname.endsWith(".pdf")) return;
  event.preventDefault();
  window.qbSave = (text) => {
    const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), {
      href,
      download: link.href.split("/").pop(),
    }).click();
  };
  document.head.append(Object.assign(document.createElement("script"), { src: `${link.href}.js` }));
}

// On a phone, each figure has its panels one above the other.
function stackFigures() {
  for (const note of document.querySelectorAll("[data-narrow]")) {
    let image = note;
    while (image && image.tagName !== "IMG") image = image.previousElementSibling;
    if (!image) continue;
    const picture = document.createElement("picture");
    const source = { media: "screen and (max-width: 600px)", srcset: note.dataset.narrow };
    image.replaceWith(picture);
    picture.append(Object.assign(document.createElement("source"), source), image);
  }
}

// What scrolls sideways must be within reach of the keyboard.
function reachWideParts() {
  for (const part of document.querySelectorAll("article :is(table, div.math, pre)")) {
    if (part.scrollWidth > part.clientWidth) part.tabIndex = 0;
  }
  // A fold's line is one control, so its formulas must not take the focus too.
  for (const formula of document.querySelectorAll("summary mjx-container")) {
    formula.removeAttribute("tabindex");
  }
}

function openTheFold() {
  const fold = document.getElementById(location.hash.slice(1));
  if (fold?.tagName === "DETAILS") fold.open = true;
}

addEventListener("click", saveFromDisk);
addEventListener("hashchange", openTheFold);
addEventListener("DOMContentLoaded", () => {
  stackFigures();
  openTheFold();
});
addEventListener("load", () =>
  Promise.resolve(window.MathJax?.startup?.promise).then(reachWideParts),
);
