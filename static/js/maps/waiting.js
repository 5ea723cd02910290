// Sends the form that had to wait, once its roads are prepared.
const form = document.getElementById("again");
const timer = setInterval(() => {
  if (document.querySelector("[data-roads-ready]") && form.checkValidity()) {
    clearInterval(timer);
    HTMLFormElement.prototype.submit.call(form); // a field may be called "submit"
  }
}, 300);
