// Under each box, the files that are chosen and not yet sent, each with a button to remove it.
// A box that takes several adds a new choice to them, where the browser would replace them.
for (const box of document.querySelectorAll("form[data-most-bytes] input[type=file]")) {
  const list = box.parentElement.appendChild(document.createElement("div"));
  const adds = box.multiple && !box.closest(".main"); // another workbook to review takes the place of the first
  let chosen = [];

  const hold = (files) => {
    const transfer = new DataTransfer();
    for (const file of files) transfer.items.add(file);
    box.files = transfer.files;
    chosen = files;
    list.replaceChildren(...files.map(row));
  };

  const row = (file) => {
    const line = document.createElement("p"), name = document.createElement("strong"), button = document.createElement("button");
    name.textContent = file.name;
    button.type = "button";
    button.textContent = "Remove";
    button.setAttribute("aria-label", `Remove ${file.name}`);
    button.addEventListener("click", () => {
      hold(chosen.filter((each) => each !== file));
      box.focus();
    });
    line.append("Chosen: ", name, " ", button);
    return line;
  };

  const update = () => {
    const files = [...(adds ? chosen : []), ...box.files];
    hold([...new Map(files.map((file) => [file.name, file])).values()]);
  };
  box.addEventListener("change", update);
  addEventListener("pageshow", update); // Back may fill the box again
}
