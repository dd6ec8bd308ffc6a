// The page's end of hold_link.py. It has no timer: it says what is held only in answer to the server's ticks.
if (!window.holdLink) {
  window.holdLink = true;
  let socket, tick, held;
  let presses = 0;

  const send = (report) => socket.readyState === WebSocket.OPEN && socket.send(JSON.stringify(report));

  const release = () => {
    if (!held) return;
    held.element.classList.remove("held");
    held = null;
    send(null);
  };

  const answer = () => {
    // Losing the focus, or the button, can mean that no release is ever heard.
    if (held && (document.hidden || !document.hasFocus() || !held.element.offsetParent)) release();
    if (held) send({ ...held.report, tick });
  };

  const connect = () => {
    socket = new WebSocket(`ws://${location.host}/hold`);
    socket.onmessage = (message) => {
      tick = Number(message.data);
      document.body.classList.add("jog-linked");
      answer();
    };
    socket.onclose = () => {
      release();
      document.body.classList.remove("jog-linked");
      setTimeout(connect, 1000);
    };
  };

  addEventListener("pointerdown", (event) => {
    const element = event.target.closest?.(".jog-pad button");
    release(); // a second finger stops the jog of the first
    if (!element || event.button !== 0 || !event.isPrimary) return;
    const report = { press: ++presses, axis: element.dataset.axis, sign: Number(element.value) };
    for (const choice of element.closest(".jog-pad").querySelectorAll("select")) report[choice.name] = choice.value;
    held = { element, report };
    element.classList.add("held");
    element.setPointerCapture(event.pointerId);
    send({ ...report, tick });
  }, true);

  for (const name of ["pointerup", "pointercancel", "lostpointercapture", "pagehide", "visibilitychange"]) {
    addEventListener(name, release, true);
  }
  addEventListener("blur", release);
  addEventListener("pointermove", (event) => event.buttons === 1 || release(), true);
  // A long touch would open a menu, and end the hold.
  addEventListener("contextmenu", (event) => held && event.preventDefault(), true);
  connect();
}
