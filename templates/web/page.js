// Conveniences only: every page works without this script.
"use strict";

const byId = (id) => document.getElementById(id);
const STOPPED = "The page's server did not answer, or a file has changed since you chose it. Check that formula-rate serve is still running, and choose the file again.";

function problemList(problems) {
  const list = document.createElement("ul");
  list.className = "problems";
  for (const problem of problems) list.appendChild(document.createElement("li")).textContent = problem;
  return list;
}

function showProblems(problems) {
  byId("problems").replaceChildren(problemList(problems));
  byId("problems").focus();
}

// Uploads: progress, and problems in place, so that the chosen files stay chosen.
function send(form, button) {
  const data = new FormData(button?.name ? undefined : form);
  if (button?.name) data.append(button.name, button.value);
  const most = Number(form.dataset.mostBytes);
  if ([...data.values()].reduce((sum, value) => sum + (value.size ?? 0), 0) > most) {
    return showProblems([`The upload is over the limit of ${most / 2 ** 20} MB. Save a copy with only what is needed.`]);
  }
  const progress = byId("progress"), bar = progress.querySelector("progress"), request = new XMLHttpRequest();
  byId("problems").replaceChildren();
  byId("stage").textContent = "Reading the files…";
  progress.hidden = false;
  request.upload.onprogress = (event) => { bar.value = event.loaded / event.total; };
  request.upload.onload = () => {
    bar.removeAttribute("value");
    byId("stage").textContent = "Recalculating the workbook and checking each line against the tariff…";
  };
  request.onloadend = () => {
    progress.hidden = true;
    if (request.response?.location) location.assign(request.response.location);
    else showProblems(request.response?.problems ?? [STOPPED]);
  };
  request.open("POST", form.getAttribute("action"));
  request.responseType = "json";
  request.setRequestHeader("Accept", "application/json");
  request.send(data);
}

for (const form of document.querySelectorAll("form[data-most-bytes]")) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (byId("progress").hidden) send(form, event.submitter);
  });
  // A file dropped outside every box is the workbook. Left alone, the browser would leave the page to open it.
  const zoneOf = (event) => event.target.closest?.(".drop") ?? form.querySelector(".drop.main");
  const highlight = (zone) => form.querySelectorAll(".drop").forEach((each) => each.classList.toggle("over", each === zone));
  document.addEventListener("dragover", (event) => { event.preventDefault(); highlight(zoneOf(event)); });
  document.addEventListener("dragleave", () => highlight(null));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    highlight(null);
    const input = zoneOf(event)?.querySelector("input[type=file]"), files = event.dataTransfer.files;
    if (!input || !files.length) return;
    if (files.length > 1 && !input.multiple) return showProblems(["Drop one file at a time, each in its own box."]);
    input.files = files;
    byId("audit").focus();
  });
}

// Replaces parts of the page with the same parts of another. A late answer to an earlier question is dropped.
let asked = 0;
async function refresh(url, ids) {
  const turn = ++asked;
  const html = await fetch(url).then((response) => response.text(), () => "");
  if (turn !== asked) return;
  const fresh = new DOMParser().parseFromString(html, "text/html");
  for (const id of ids) {
    const part = fresh.getElementById(id) ?? (id === ids[0] && fresh.getElementById("problems"));
    byId(id).replaceChildren(...(part ? part.childNodes : id === ids[0] ? [problemList([STOPPED])] : []));
  }
}

const whatIf = byId("what-if");
function recalculate(event) {
  event.preventDefault();
  const rows = [...whatIf.querySelectorAll(".setting")], last = rows.at(-1);
  if (last.firstElementChild.value) {
    last.after(last.cloneNode(true));
    for (const input of last.nextElementSibling.children) input.value = "";
  }
  const url = `${location.pathname}?${new URLSearchParams(new FormData(whatIf))}`;
  history.replaceState(null, "", url);
  refresh(url, ["results", "ranking"]);
}
whatIf?.addEventListener("change", recalculate);
whatIf?.addEventListener("submit", recalculate);

const published = byId("published");
const showDeadlines = () => refresh(`${published.dataset.deadlines}?${new URLSearchParams({ published: published.value })}`, ["deadlines"]);
published?.addEventListener("change", showDeadlines);
published?.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault(); // it would download the first letter
  showDeadlines();
});

function openLinkedFinding() {
  const target = byId(location.hash.slice(1));
  if (target instanceof HTMLDetailsElement) target.open = true;
}
addEventListener("hashchange", openLinkedFinding);
openLinkedFinding();

// Paper cannot be clicked, so errors and warnings print open.
let openedForPrint = [];
addEventListener("beforeprint", () => {
  openedForPrint = [...document.querySelectorAll("details:is(.error, .warning):not([open])")];
  for (const details of openedForPrint) details.open = true;
});
addEventListener("afterprint", () => { for (const details of openedForPrint) details.open = false; });
