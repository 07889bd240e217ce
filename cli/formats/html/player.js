// Steps through the pictures of a finding, by click or by arrow key.
for (const player of document.querySelectorAll(".player")) {
  const frames = [...player.querySelectorAll(".frame")];
  const lines = [...player.querySelectorAll("[data-frame]")];
  let current = frames.length - 1;
  /** @type {(index: number) => void} */
  const show = (index) => {
    current = Math.max(0, Math.min(frames.length - 1, index));
    for (const [at, frame] of frames.entries()) {
      frame.hidden = at !== current;
      lines[at].setAttribute("aria-current", String(at === current));
    }
  };
  player.addEventListener("click", ({ target: { dataset } }) => {
    if (dataset.frame) show(Number(dataset.frame));
    if (dataset.move) show(current + Number(dataset.move));
  });
  player.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    if (!move) return;
    event.preventDefault();
    show(current + move);
  });
}
