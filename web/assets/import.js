// Keeps the chosen file between the dry run and the import: a new page would come with none.
"use strict";

document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (form.id !== "import" || event.defaultPrevented) return;
  event.preventDefault();
  const body = new FormData(form, event.submitter);
  form.inert = true;
  form.setAttribute("aria-busy", "true");
  const page = await fetch(form.action, { method: "POST", body }).then((reply) => reply.text()).catch(() => "");
  const main = new DOMParser().parseFromString(page, "text/html").querySelector("main:has(#import)");
  if (!main) return location.reload();
  main.querySelector("[type=file]").files = form.elements.file.files;
  document.querySelector("main").replaceWith(main);
  document.getElementById("report")?.scrollIntoView({ block: "nearest" });
});
