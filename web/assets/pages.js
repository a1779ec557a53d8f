// Conveniences only: every page works without this file.
"use strict";

for (const button of document.querySelectorAll("[data-reveal]")) {
  const input = document.getElementById(button.dataset.reveal);
  const toggle = () => {
    input.type = input.type === "password" ? "text" : "password";
    [button.textContent, button.dataset.other] = [button.dataset.other, button.textContent];
  };
  button.hidden = false;
  button.addEventListener("click", toggle);
  // Password managers look for a password field, and browsers remember what was typed in others.
  input.form.addEventListener("submit", () => input.type === "text" && toggle());
}

// A double click would spend a second attempt, or a code that works once.
for (const form of document.querySelectorAll("form[method=post]")) {
  const release = () => form.removeAttribute("aria-busy");
  form.addEventListener("submit", (event) => {
    if (form.hasAttribute("aria-busy")) event.preventDefault();
    form.setAttribute("aria-busy", "true");
    setTimeout(release, 5000);
  });
  addEventListener("pageshow", release);
}
