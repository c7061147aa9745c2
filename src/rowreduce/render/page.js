const frames = [...document.querySelectorAll("section")];
const [previous, next, position, all] =
  ["previous", "next", "position", "all"].map(id => document.getElementById(id));
let current = 0;

function show(index, stepping = true) {
  current = Math.max(0, Math.min(frames.length - 1, index));
  frames.forEach((frame, i) => frame.classList.toggle("current", i === current));
  document.body.classList.toggle("stepping", stepping);
  all.setAttribute("aria-pressed", !stepping);
  previous.disabled = current === 0;
  next.disabled = current === frames.length - 1;
  position.textContent = `${current + 1} of ${frames.length}`;
}

previous.onclick = () => show(current - 1);
next.onclick = () => show(current + 1);
all.onclick = () => show(current, !document.body.classList.contains("stepping"));
document.addEventListener("keydown", event => {
  const places = { ArrowLeft: current - 1, ArrowRight: current + 1, Home: 0, End: frames.length };
  if (event.key in places && !(event.altKey || event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    show(places[event.key]);
  }
});
document.querySelector("nav").hidden = false;
show(0);
