// Passkeys, which need a script, and watching a QR code, which does not.
"use strict";

const bytesOf = (text) => Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));
const textOf = (buffer) => btoa(String.fromCharCode(...new Uint8Array(buffer))).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");

// Converted by hand: the browsers inside chat apps often lack parseCreationOptionsFromJSON and toJSON.
async function askAuthenticator(publicKey) {
  publicKey.challenge = bytesOf(publicKey.challenge);
  for (const named of [publicKey.user, ...(publicKey.allowCredentials ?? []), ...(publicKey.excludeCredentials ?? [])]) {
    if (named) named.id = bytesOf(named.id);
  }
  const credential = await navigator.credentials[publicKey.user ? "create" : "get"]({ publicKey });
  const response = { transports: credential.response.getTransports?.() };
  for (const name of ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"]) {
    if (credential.response[name]) response[name] = textOf(credential.response[name]);
  }
  return { id: credential.id, rawId: textOf(credential.rawId), type: credential.type, response, clientExtensionResults: credential.getClientExtensionResults?.() };
}

function showAlert(text) {
  const alert = document.querySelector(".card > .alert[role=alert]") ?? document.createElement("p");
  Object.assign(alert, { className: "alert", role: "alert", textContent: text });
  (document.querySelector(".card > .lead") ?? document.querySelector("h1")).after(alert);
}

for (const form of window.PublicKeyCredential ? document.querySelectorAll("[data-passkey]") : []) {
  form.hidden = false;
  document.querySelector("[data-no-passkeys]")?.remove();
  form.addEventListener("submit", async (event) => {
    if (event.defaultPrevented) return;
    event.preventDefault();
    try {
      const reply = await fetch(form.dataset.passkey, { method: "POST", body: new URLSearchParams(new FormData(form)) });
      // Anything but options is a page that says what is wrong, and posting the form shows it.
      if (reply.headers.get("Content-Type").includes("json")) {
        const { token, options } = await reply.json();
        form.elements.passkey_token.value = token;
        form.elements.credential.value = JSON.stringify(await askAuthenticator(options));
      }
      form.submit();
    } catch {
      form.removeAttribute("aria-busy");
      showAlert(form.dataset.failed);
    }
  });
}

for (const form of document.querySelectorAll("[data-poll]")) {
  form.hidden = true;
  const poll = async () => {
    const { status } = await fetch(form.dataset.poll).then((reply) => reply.json()).catch(() => ({ status: "waiting" }));
    if (status !== "waiting" && status !== "scanned") return form.submit();
    if (status === "scanned") {
      const note = document.querySelector("[data-scanned]");
      note.textContent = note.dataset.scanned;
      document.querySelector(".qr").classList.add("seen");
    }
    setTimeout(poll, 1500);
  };
  poll();
}
