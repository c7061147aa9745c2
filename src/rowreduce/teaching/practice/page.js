
// The interface. All that it shows is built from text nodes, so a label can never become markup.
const $ = id => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const storageKey = `rowreduce practice ${JSON.stringify(data.problems)}`;
// Only the operations are kept, as text; the matrices are worked out again from them.
let saved = { current: 0, own: [], work: {}, byHand: false };
let problem, F, matrices, operations, hint, pending;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat(Infinity).filter(child => child));
  return made;
}

// Text with stacked fractions, subscripts and proper signs.
function typeset(text) {
  if (text.label) return element("var", {}, text.label);
  const signs = text.replace("<->", "↔").replace("<-", "←").replace(/(?<![a-z])-/g, "−");
  return signs.split(/(\(\d+\/\d+\)|\d+\/\d+|\b[Rx]\d+)/).map((part, k) => {
    const [numerator, denominator] = part.match(/\d+/g) ?? [];
    if (k % 2 === 0) return part;
    if (!denominator) return [element("var", {}, part[0]), element("sub", {}, numerator)];
    return element("span", { className: "fraction" }, element("span", {}, numerator), element("i", {}, "/"), element("span", {}, denominator));
  });
}

const formula = text => element("span", { className: "formula" }, typeset(text));

function table(M, { before, sides = problem.sides, isMain } = {}) {
  const { pivots } = formOf(M), width = M[0].length;
  const entry = (x, i, j) => {
    const marks = {
      bar: sides && j === width - sides, changed: before && !same(before[i][j], x),
      marked: isMain && (pivots[i] === j || hint?.pivot?.join() === `${i},${j}`), hinted: isMain && hint?.at.join() === `${i},${j}`,
    };
    const content = isMain && pending?.row === i
      ? element("input", { ariaLabel: `New ${R(i)}, column ${j + 1}`, placeholder: spelled(x), autocomplete: "off" })
      : element("span", {}, typeset(spelled(x)));
    return element("td", { className: Object.keys(marks).filter(name => marks[name]).join(" ") }, content);
  };
  const edge = className => element("td", { className });
  const heads = isMain && problem.labels?.map(label => element("th", {}, label));
  return element("table", { className: "matrix" },
    heads && element("thead", {}, element("tr", {}, edge(""), edge(""), heads)),
    element("tbody", {}, M.map((row, i) => element("tr", {},
      isMain && element("th", { scope: "row" }, typeset(R(i))), edge("left"), row.map((x, j) => entry(x, i, j)), edge("right")))));
}

const allProblems = () => [...data.problems, ...saved.own];
const workOn = index => saved.work[index] ??= { steps: [], hints: 0 };

// A problem with its field, and the matrix before and after each saved operation.
function replayed(index) {
  const problem = { ...allProblems()[index] }, F = fieldOf(BigInt(problem.modulus));
  let start = problem.rows.map(row => row.map(text => readNumber(text, F)));
  if (problem.goal === "inv") {
    start = start.map((row, i) => [...row, ...row.map((_, j) => i === j ? ONE : ZERO)]);
    problem.sides = start.length;
  }
  const operations = workOn(index).steps.map(text => readOperation(text, F, start.length)), matrices = [start];
  for (const op of operations) matrices.push(applied(matrices.at(-1), op, F));
  return { problem, F, matrices, operations, result: conclusion(problem, matrices.at(-1), operations, F) };
}

function stepsByHints() {
  let M = matrices[0], count = 0;
  for (; !conclusion(problem, M, [], F); count++) M = applied(M, nextHint(M, F, problem.goal).op, F);
  return count;
}

function say(kind, ...parts) {
  $("message").className = kind;
  $("message").replaceChildren(...parts.length ? [element("p", {}, parts)] : []);
  if (parts.length) $("message").scrollIntoView({ block: "nearest" });
}

function draw() {
  let result;
  ({ problem, F, matrices, operations, result } = replayed(saved.current));
  const M = matrices.at(-1), form = formOf(M), problems = allProblems();
  const counted = (count, noun) => `${count || "no"} ${noun}${count === 1 ? "" : "s"}`;
  $("problems").replaceChildren(...problems.length < 2 ? [] : problems.map((_, k) => {
    const isDone = k in saved.work && replayed(k).result;
    const properties = { ariaLabel: `Problem ${k + 1}${isDone ? ", done" : ""}`, ariaCurrent: k === saved.current, className: isDone ? "done" : "" };
    return element("button", { ...properties, onclick: () => openProblem(k) }, `${k + 1}${isDone ? " ✓" : ""}`);
  }));
  $("task").textContent = `${data.tasks[problem.goal]}${F.p ? `, modulo ${F.p}` : ""}.`;
  for (const [id, isReached] of [["echelon", form.isEchelon], ["reduced", form.isReduced]]) {
    $(id).className = isReached ? "done" : "";
    $(id).firstChild.textContent = isReached ? "✓" : "○";
  }
  $("matrix").replaceChildren(table(M, { before: !pending && !hint && matrices.at(-2), isMain: true }));
  $("entering").hidden = !pending;
  $("controls").disabled = Boolean(pending);
  $("result").hidden = !result || Boolean(pending);
  $("result").firstElementChild.replaceChildren(...!result ? [] : [
    element("h2", {}, typeset(result.title)), ...result.lines.map(line => element("p", {}, line.map(typeset))),
    element("div", { className: "figure" }, result.matrix && table(result.matrix, { sides: 0 })),
    element("small", {}, `You took ${counted(operations.length, "operation")} and ${counted(workOn(saved.current).hints, "hint")}. Following the hints takes ${stepsByHints()}.`),
  ]);
  $("onward").hidden = saved.current + 1 >= problems.length;
  $("undo").disabled = $("restart").disabled = !operations.length;
  $("history").replaceChildren(...matrices.map((each, k) => element("li", {},
    element("p", {}, k ? [`${k}. `, typeset(operationText(operations[k - 1]))] : "Start"), table(each, { before: matrices[k - 1] }))));
  $("copied").hidden = true;
  $("kept").textContent = "";
  $("remove").hidden = saved.current < data.problems.length;
  try { localStorage.setItem(storageKey, JSON.stringify(saved)); } catch { $("kept").textContent = "This browser will not keep your work; copy it before you leave."; }
}

function openProblem(index) {
  saved.current = index;
  hint = pending = null;
  say("");
  draw();
  for (const id of ["target", "source"]) $(id).replaceChildren(...matrices[0].map((_, i) => new Option(R(i))));
  $("target").selectedIndex = Math.min(1, matrices[0].length - 1);
  $("modulus").value = F.p || "";
  showPicked();
  $("task").focus({ preventScroll: true });
}

let cameFrom;
function begin(op) {
  hint = null;
  cameFrom = document.activeElement;
  if (!(saved.byHand && op.factors)) return finish(op);
  pending = op;
  draw();
  say("hint", "Work out ", formula(operationText(op)), ", and type the new row.");
  $("matrix").querySelector("input").focus();
}

function finish(op, praise = "") {
  const was = formOf(matrices.at(-1));
  workOn(saved.current).steps.push(operationText(op));
  pending = null;
  draw();
  const now = formOf(matrices.at(-1));
  const news = now.isReduced ? "That is reduced row echelon form." : now.isEchelon && !was.isEchelon ? "That is row echelon form."
    : now.pivots.length < was.pivots.length ? "Allowed, but it spoils zeros that you had made." : "";
  say(now.isEchelon && news || praise ? "good" : "", praise, formula(operationText(op)), `. ${news}`);
  refocus();
}

// Focus must not be lost with a control that has gone, or the keyboard starts from the top again.
function refocus() {
  const isUsable = cameFrom?.isConnected && !cameFrom.disabled && cameFrom !== document.body;
  (isUsable ? cameFrom : $("hint")).focus({ preventScroll: true });
}

function checkRow() {
  const M = matrices.at(-1), wanted = applied(M, pending, F)[pending.row];
  const inputs = [...$("matrix").querySelectorAll("input")];
  const isRight = j => { try { return same(readNumber(inputs[j].value, F), wanted[j]); } catch { return false; } };
  const empty = inputs.find(input => !input.value.trim());
  if (empty && document.activeElement !== empty && inputs.includes(document.activeElement)) return empty.focus();
  const wrong = [...inputs.keys()].filter(j => !isRight(j));
  if (!wrong.length) return finish(pending, "Right! ");
  inputs.forEach((input, j) => { input.ariaInvalid = wrong.includes(j); });
  const [j] = wrong, working = sumText(termsOf(pending, i => `(${spelled(M[i][j])})`));
  const which = wrong.length > 1 ? `The entries in columns ${wrong.map(k => k + 1).join(", ")} are` : `The entry in column ${j + 1} is`;
  say("error", `${which} off. ${wrong.length > 1 ? "The first" : "It"} should be `, formula(working.replace(/([\d)]) \(/g, "$1 · (").replace(/\((\d+)\)/g, "$1")), F.p ? ` modulo ${F.p}.` : ".");
  inputs[j].focus();
  inputs[j].select();
}

function showHint() {
  hint = nextHint(matrices.at(-1), F, problem.goal);
  if (!hint) return say("good", "Nothing is left to do: this is reduced row echelon form.");
  const { op, why } = hint;
  workOn(saved.current).hints++;
  draw();
  say("hint", typeset(why), " ", element("button", { id: "follow", type: "button", onclick: () => begin(op) }, "Do ", typeset(operationText(op))));
  $("follow").focus();
}

function takeBack(count) {
  cameFrom = document.activeElement;
  if (!pending) workOn(saved.current).steps.splice(-count);
  hint = pending = null;
  say("");
  draw();
  refocus();
}

function pickedText() {
  const [kind, target, source] = [$("picker").elements.kind.value, $("target").value, $("source").value];
  if (kind === "swap") return `${target} <-> ${source}`;
  const factor = `(${spelled(readNumber($("factor").value, F))})`;
  if (kind === "scale") return `${target} <- ${target} ${$("times").value} ${factor}`;
  return target === source ? refuse("Pick two different rows.") : `${target} <- ${target} ${$("sign").value} ${factor} ${source}`;
}

function showPicked() {
  $("picker").className = $("picker").elements.kind.value;
  let picked = "";
  try { picked = operationText(readOperation(pickedText(), F, matrices[0].length)); } catch { /* Apply says why */ }
  $("apply").replaceChildren("Apply ", formula(picked));
}

function nudge(by) {
  const next = (parseInt(plain($("factor").value)) || 0) + by;
  $("factor").value = next || by;
  showPicked();
}

function addOwn() {
  const modulus = $("modulus").value.trim() || "0";
  if (!/^\d+$/.test(modulus)) refuse("The modulus is a prime such as 7, or blank for fractions.");
  const p = BigInt(modulus);
  if (p && p !== F.p) {
    if (p < 2n || p > 10n ** 12n) refuse("The modulus is a prime of up to 12 digits.");
    for (let d = 2; d * d <= +modulus; d++) if (modulus % d === 0) refuse(`${p} is not a prime: ${d} divides it.`);
  }
  let { rows, sides } = readMatrix($("entries").value, fieldOf(p), data.longestSide), goal = $("goal").value;
  if (["inv", "det"].includes(goal) && rows.length !== rows[0].length) refuse("That takes a square matrix.");
  sides = goal === "solve" ? sides || 1 : ["rref", "ref"].includes(goal) ? sides : 0;
  if (sides === rows[0].length) refuse("A system needs a column of coefficients before its right-hand side.");
  saved.own.push({ rows, sides, modulus, goal });
  $("own").close();
  openProblem(allProblems().length - 1);
}

function removeOwn() {
  const index = saved.current, work = allProblems().map((_, k) => workOn(k));
  work.splice(index, 1);
  saved.own.splice(index - data.problems.length, 1);
  saved.work = { ...work };
  openProblem(index - 1);
}

async function copy(text) {
  Object.assign($("copied"), { hidden: false, value: text }).select();
  const isCopied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
  $("kept").textContent = isCopied ? "Copied." : "Copy the selected text with Ctrl-C, or by a long press.";
}

function workText() {
  const bar = matrices[0][0].length - problem.sides;
  const line = M => M.map(row => row.map((x, j) => (j === bar ? "| " : "") + spelled(x)).join(" ")).join("; ");
  return [`# ${line(matrices[0])}`, `# over ${F.p ? `GF(${F.p})` : "QQ"}`, ...operations.map(operationText), `# ${line(matrices.at(-1))}\n`].join("\n");
}

function onSubmit(id, action, report = message => say("error", message)) {
  $(id).onsubmit = event => {
    event.preventDefault();
    try { action(); } catch (error) { report(error instanceof Mistake ? error.message : "That is too long to read."); }
  };
}

const perform = text => begin(readOperation(text, F, matrices[0].length));
onSubmit("picker", () => perform(pickedText()));
onSubmit("typing", () => { perform($("typed").value); $("typed").value = ""; });
onSubmit("board", checkRow);
onSubmit("own-form", addOwn, message => { $("own-message").textContent = message; });
$("picker").oninput = $("picker").onchange = showPicked;
$("by-hand").onchange = () => { saved.byHand = $("by-hand").checked; draw(); };
const actions = {
  hint: showHint, undo: () => takeBack(1), cancel: () => takeBack(0), less: () => nudge(-1), more: () => nudge(1),
  restart: () => { workOn(saved.current).hints = 0; takeBack(Infinity); },
  onward: () => openProblem(saved.current + 1), remove: removeOwn,
  new: () => { $("own-message").textContent = ""; $("own").showModal(); }, close: () => $("own").close(),
  "copy-text": () => copy(workText()), "copy-latex": () => copy(latexOf(matrices, operations, problem.sides)),
};
for (const id in actions) $(id).onclick = actions[id];
document.onkeydown = event => {
  if ($("own").open) return;
  const isEditing = event.target.matches("textarea, input:not([type])") && event.target.value;
  const isUndo = event.key === "z" && (event.ctrlKey || event.metaKey) && !isEditing;
  const action = pending ? event.key === "Escape" && actions.cancel : event.key === "?" ? showHint : isUndo && actions.undo;
  if (action) { event.preventDefault(); action(); }
};

try {
  saved = JSON.parse(localStorage.getItem(storageKey)) ?? saved;
  openProblem(saved.current);
} catch { // there is no storage, or what is in it is damaged
  saved = { current: 0, own: [], work: {}, byHand: false };
  openProblem(0);
}
$("by-hand").checked = saved.byHand;
