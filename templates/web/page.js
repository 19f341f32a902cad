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
  const data = new FormData(button?.name === "sample" ? undefined : form);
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
    byId("stage").textContent = form.dataset.stage ?? "Recalculating the workbook and checking each line against the tariff…";
  };
  request.onloadend = () => {
    progress.hidden = true;
    if (request.response?.location) {
      if (button?.name !== "sample") form.dispatchEvent(new CustomEvent("sent", { detail: request.response.location }));
      location.assign(request.response.location);
    } else {
      byId("result")?.remove(); // it is not the result of what the form now holds
      showProblems(request.response?.problems ?? [STOPPED]);
    }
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
    input.dispatchEvent(new Event("change"));
    (input.closest("fieldset")?.querySelector(".primary") ?? [...form.querySelectorAll(".primary")].at(-1)).focus({ preventScroll: true });
  });
}

// Any other wait is shown once it has lasted a second: for the next page, a download, or a part of this page.
let waiting;
function stopWaiting() {
  clearInterval(waiting);
  byId("waiting").hidden = true;
}
function startWaiting() {
  const since = Date.now(), cookie = () => document.cookie.match(/\bdownloaded=(\w+)/)?.[1], before = cookie();
  clearInterval(waiting);
  waiting = setInterval(() => {
    if ((cookie() ?? before) !== before) {
      stopWaiting();
      if (byId("downloaded")) refresh(location.pathname, ["downloaded"], false);
    } else if (Date.now() - since > 1000) byId("waiting").hidden = false;
  }, 100);
}
addEventListener("beforeunload", () => { if (!unsaved().length) startWaiting(); });
addEventListener("pageshow", stopWaiting);
addEventListener("keydown", (event) => { if (event.key === "Escape") stopWaiting(); });

// Replaces parts of the page with the same parts of another. A late answer to an earlier question is dropped.
const asked = {};
async function refresh(url, ids, showsWait = true) {
  const turn = asked[ids[0]] = (asked[ids[0]] ?? 0) + 1;
  if (showsWait) startWaiting();
  const html = await fetch(url, { keepalive: true }).then((response) => response.text(), () => "");
  if (turn !== asked[ids[0]]) return;
  if (showsWait) stopWaiting();
  const fresh = new DOMParser().parseFromString(html, "text/html");
  for (const id of ids) {
    const part = fresh.getElementById(id) ?? (id === ids[0] && fresh.getElementById("problems"));
    byId(id).replaceChildren(...(part ? part.childNodes : id === ids[0] ? [problemList([STOPPED])] : []));
  }
}

// Changes that are on their way to the server. The page is not left until they have arrived.
const underWay = new Set();
function track(promise) {
  underWay.add(promise);
  promise.finally(() => underWay.delete(promise));
  return promise;
}

// A tick under Letters is saved as it is made, one at a time.
let ticking = Promise.resolve();
byId("ticks")?.addEventListener("change", ({ target: box }) => {
  const body = new URLSearchParams({ ticked: box.checked }), was = box.form.elements["was-ticked"];
  const others = was.value.split("\n").filter((ref) => ref !== box.dataset.ref);
  was.value = [...others, ...(box.checked ? [box.dataset.ref] : [])].join("\n");
  ticking = track(ticking.then(async () => {
    const answer = await fetch(box.dataset.ticks, { method: "POST", body, keepalive: true, headers: { Accept: "application/json" } })
      .then((response) => response.json())
      .catch(() => ({ problems: ["The tick was not saved: the page's server did not answer."] }));
    if (answer.problems.length) showProblems(answer.problems);
  }));
});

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
  track(refresh(url, ["results", "ranking"]));
}
whatIf?.addEventListener("change", recalculate);
whatIf?.addEventListener("submit", recalculate);

// Each change is sent as it is made. A form sends one request at a time, so that its `was-` fields stay true.
const TYPING_PAUSE = 400, savers = [];
function saver(form) {
  const fields = [...form.elements].filter((field) => form.elements[`was-${field.name}`]);
  const was = (field) => form.elements[`was-${field.name}`], said = form.querySelector(".said");
  const changed = () => fields.filter((field) => field.value !== was(field).value);
  let timer, queue = Promise.resolve();

  async function post(field) {
    if (field.value === was(field).value) return;
    const sent = field.value, body = new URLSearchParams({ [field.name]: sent, [was(field).name]: was(field).value });
    const answer = await fetch(form.getAttribute("action"), { method: "POST", body, headers: { Accept: "application/json" } })
      .then((response) => response.json())
      .catch(() => ({ problems: ["Not saved: the page's server did not answer. Copy what you typed, and open the review again."] }));
    if (answer.values) {
      was(field).value = sent;
      // What another window saved is shown, but never over what is being typed here.
      for (const each of fields.filter((each) => each.value === was(each).value && each.value !== answer.values[each.name])) {
        each.value = was(each).value = answer.values[each.name];
      }
      for (const badge of document.querySelectorAll(`[data-of="${form.dataset.saves}"]`)) badge.textContent = badge.dataset.status = answer.values.status;
      form.querySelector(".remark")?.replaceChildren(answer.values.remark);
      if (field.name === "threshold") await refresh(location.pathname, ["ticks"]);
      else if (field.matches("[data-whole]")) refresh(location.pathname, ["deadlines", "next-deadline", ...[...document.querySelectorAll(".due")].map((cell) => cell.id)]);
    }
    return answer;
  }

  function save(event) {
    clearTimeout(timer);
    // A date is not read until it has been typed whole.
    const ready = changed().filter((field) => event || !field.matches("[data-whole]:focus"));
    return queue = track(queue.then(async () => {
      const answers = [];
      for (const field of ready) answers.push(await post(field));
      const problems = answers.flatMap((answer) => answer?.problems ?? []), last = answers.findLast(Boolean);
      if (last) said.textContent = problems.join(" ") || last.said;
      if (last) said.classList.toggle("failed", problems.length > 0);
    }));
  }

  form.querySelector(".saving button").hidden = true;
  for (const type of ["input", "change"]) {
    form.addEventListener(type, () => { clearTimeout(timer); timer = setTimeout(save, TYPING_PAUSE); });
  }
  form.addEventListener("input", () => { said.textContent = ""; });
  form.addEventListener("focusout", save);
  form.addEventListener("submit", (event) => { event.preventDefault(); save(event); });
  form.addEventListener("keydown", (event) => { if (event.key === "Enter" && event.target.matches("input")) save(event); });
  return { save, unsaved: () => changed().length > 0, said };
}
document.querySelectorAll("form[data-saves]").forEach((form) => savers.push(saver(form)));

// What was typed is saved before a letter is drafted from it, or the page is left.
const unsaved = () => savers.filter((each) => each.unsaved());
async function afterSaving(event, then) {
  if (!(unsaved().length || underWay.size) || event.defaultPrevented) return;
  event.preventDefault();
  await Promise.all([...underWay, ...unsaved().map((each) => each.save(event))]);
  await new Promise((resolve) => setTimeout(resolve)); // a form cannot be sent again within its own event
  then();
}
document.addEventListener("submit", (event) => afterSaving(event, () => {
  if (unsaved().length) showProblems(unsaved().map((each) => each.said.textContent));
  else event.target.requestSubmit(event.submitter);
}));
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href]:not(svg a)");
  if (link && !event.ctrlKey && !event.metaKey) afterSaving(event, () => location.assign(link.href));
});
addEventListener("beforeunload", (event) => { if (unsaved().length) event.preventDefault(); });

// Enter would download the first paper.
byId("day")?.addEventListener("keydown", (event) => { if (event.key === "Enter") event.preventDefault(); });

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
