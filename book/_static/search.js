// Sphinx's search, with the explanation first and with excerpts of prose.

const NOT_PROSE =
  ".headerlink, script, style, pre, summary, .qb-try, .qb-widget, .tag_colophon, " +
  "#jb-print-docs-body, .bd-header-article, .bd-sidebar-secondary";

// The search page has no MathJax, so a formula keeps its letters and loses its TeX.
function withoutTeX(formula) {
  const letter = (_, name) => {
    const { textContent } = new DOMParser().parseFromString(`&${name};`, "text/html").body;
    return textContent.length === 1 ? textContent : "";
  };
  return formula.replace(/\\([a-zA-Z]+)/g, letter).replace(/\\.|[{}]/g, "");
}

function proseFrom(html, anchor) {
  const page = new DOMParser().parseFromString(html, "text/html");
  const article = page.querySelector("article");
  const range = page.createRange();
  range.selectNodeContents(article);
  const start = anchor && page.getElementById(anchor.slice(1));
  if (start) range.setStartBefore(start.closest("tr") ?? start);
  for (const part of article.querySelectorAll(NOT_PROSE)) part.remove();
  for (const part of article.querySelectorAll("div.math")) part.textContent = " … ";
  for (const part of article.querySelectorAll("span.math")) {
    part.textContent = withoutTeX(part.textContent);
  }
  return range.toString().replace(/\s+/g, " ");
}

// On the document, since the search starts from a later listener there.
document.addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  Search.htmlToText = proseFrom;
  const summary = Search.makeSearchSummary;
  Search.makeSearchSummary = (html, stems, anchor) => {
    // A figure's or an equation's excerpt starts where it stands, whatever words led there.
    if (/^#(fig|eq)-/.test(anchor)) return summary(html, [""], anchor);
    // The stem of "ergotropy" is "ergotropi", which the text does not hold.
    const beginnings = [...stems].map((stem) => stem.replace(/i$/, ""));
    return summary(html, beginnings, anchor);
  };
  Scorer.objPartialMatch = 0; // a part of a function's name says little
  Scorer.score = ([page, , , , score]) => (page.includes("/reference/") ? score - 2 : score);
  // A page on disk may not read the others.
  if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;
});
