// A browser may break a line on either side of a formula, even where there is no space.
// So each is tied to the signs and letters that touch it.
function tieFormulas() {
  for (const container of document.querySelectorAll("mjx-container:not([display])")) {
    const formula = container.closest("span.math") ?? container;
    const [before, after] = [formula.previousSibling, formula.nextSibling];
    const lead = before?.nodeType === Node.TEXT_NODE && /\S+$/.exec(before.data);
    const tail = after?.nodeType === Node.TEXT_NODE && /^\S+/.exec(after.data);
    if (!lead && !tail) continue;
    const tie = Object.assign(document.createElement("span"), { style: "white-space: nowrap" });
    formula.replaceWith(tie);
    tie.append(lead ? lead[0] : "", formula, tail ? tail[0] : "");
    if (lead) before.deleteData(lead.index, lead[0].length);
    if (tail) after.deleteData(0, tail[0].length);
  }
}

// A short piece of code, such as `N = 50`, reads wrongly if it is broken. Tables have no room.
function tieShortCode() {
  for (const code of document.querySelectorAll(":is(p, li) > code:not(:is(td, th) *)")) {
    if (code.textContent.length < 26) code.style.whiteSpace = "nowrap";
  }
}

addEventListener("DOMContentLoaded", tieShortCode);
addEventListener("load", () => window.MathJax?.startup?.promise?.then(tieFormulas));
