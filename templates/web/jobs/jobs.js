// The forms for preparing, refunds and bills.
for (const form of document.querySelectorAll("form.job")) {
  // Enter presses the form's first button, which is hidden. It stands for the button of the step that has the focus.
  const enter = form.querySelector("button[hidden]"), steps = [...form.querySelectorAll("fieldset:has(.primary)")];
  const hasFiles = (step) => step.querySelector("[name=remove]") || [...step.querySelectorAll("[type=file]")].some((box) => box.files.length);
  form.addEventListener("focusin", (event) => {
    const step = steps.find((each) => each.contains(event.target)) ?? steps.findLast(hasFiles) ?? steps[0];
    if (step) enter.value = step.querySelector(".primary").value;
  });

  // Back keeps what was typed. Once the form is sent, the server has it, with the files.
  const fields = [...form.querySelectorAll("input:not([type=file]), select, textarea")];
  const held = (field) => (field.type === "checkbox" ? "checked" : "value");
  form.addEventListener("input", () => history.replaceState({ typed: fields.map((field) => field[held(field)]) }, ""));
  history.state?.typed?.forEach((value, at) => {
    if (value && value !== fields[at][held(fields[at])]) fields[at].closest("details")?.setAttribute("open", "");
    fields[at][held(fields[at])] = value;
  });
  form.addEventListener("sent", (event) => {
    if (!document.getElementById("result")) history.replaceState(null, "", `${event.detail}?form`);
  });

  if (document.querySelector("#problems li")) document.getElementById("problems").focus();
}
