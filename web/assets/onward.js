// Presses Continue on a page that a person need not read.
"use strict";

const onward = document.getElementById("onward");
if (onward instanceof HTMLFormElement) {
  onward.requestSubmit();
} else {
  // The load event waits for the frames. One application that hangs must not hold the person up.
  const patience = setTimeout(leave, 5000);
  function leave() {
    clearTimeout(patience);
    removeEventListener("load", leave);
    location.replace(onward.href);
  }
  addEventListener("load", leave);
}
