// The page's end of link.py, and the bar that holds STOP.
if (!customElements.get("page-part")) {
  const WARY_FOR = 1000; // ms
  const SILENCE = 5000; // ms, in which the server sends five times
  const GOING_AWAY = 1001; // the code with which a server that ends in good order closes its sockets
  const LOST = "The link to the arm is lost, so STOP may not work.";
  const parts = new Map();
  let socket, watchdog, pressedAt;

  // viser makes its HTML anew when it likes. The parts outlast that, with whatever has been typed into them.
  const part = (name) => parts.get(name) ?? parts.set(name, document.createElement("div")).get(name);
  customElements.define("page-part", class extends HTMLElement {
    connectedCallback() {
      this.replaceChildren(part(this.id));
    }
  });

  const bar = document.createElement("header");
  bar.id = "bar";
  bar.innerHTML = `<button name="stop">STOP</button><p role="status" class="unlinked"></p>
    <page-part id="state"></page-part><page-part id="reset"></page-part>`;
  document.body.append(bar);

  const unlink = (text) => {
    clearTimeout(watchdog);
    document.body.classList.remove("linked");
    bar.querySelector(".unlinked").textContent = text;
  };

  const show = (name, html) => {
    part(name).innerHTML = html;
    for (const button of part(name).querySelectorAll(".wary")) {
      button.disabled = true;
      requestAnimationFrame(() => setTimeout(() => {
        button.disabled = false;
        button.enabledAt = performance.now();
      }, WARY_FOR));
    }
  };

  const connect = () => {
    let wasOpen = false;
    socket = new WebSocket(`ws://${location.host}/page`);
    socket.onmessage = (message) => {
      wasOpen = true;
      for (const [name, html] of Object.entries(JSON.parse(message.data))) show(name, html);
      document.body.classList.add("linked");
      clearTimeout(watchdog);
      watchdog = setTimeout(unlink, SILENCE, LOST);
    };
    socket.onclose = ({ code }) => {
      if (wasOpen) unlink(code === GOING_AWAY ? "The program has ended. You can close this page." : LOST);
      setTimeout(connect, 1000);
    };
  };

  const send = ({ name, value }) => {
    const inputs = [...parts.values()].flatMap((each) => [...each.querySelectorAll("input, select")]);
    const fields = Object.fromEntries(inputs.map((input) => [input.getAttribute("aria-label"), input.value]));
    if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ name, value, fields }));
  };

  addEventListener("pointerdown", (event) => {
    pressedAt = event.timeStamp;
    if (event.target.matches("#bar [name=stop]")) send(event.target); // without waiting for the finger to lift
  }, true);
  addEventListener("click", ({ target, detail }) => {
    // A busy page hears of a tap late, perhaps when another button has taken the place of the one that was meant.
    const isTooEarly = detail > 0 && pressedAt < target.enabledAt;
    if (target.matches("#bar button, page-part button") && !isTooEarly) send(target);
  }, true);
  addEventListener("input", ({ target }) => target.closest("page-part") && send(target), true);

  // A page counts as open from when it connects, so it first draws the scene.
  unlink("Connecting. STOP does not work yet.");
  requestAnimationFrame(() => requestAnimationFrame(connect));
}
