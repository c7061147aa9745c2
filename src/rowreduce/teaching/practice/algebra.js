"use strict";
// Exact row operations. A number is a pair [numerator, denominator] of BigInts in lowest terms;
// over GF(p) it is [residue, 1n]. An operation is {row, swap}, or {row, factors} with the multiple
// of each row that goes into the new one.

class Mistake extends Error {}
const refuse = message => { throw new Mistake(message); };
const ZERO = [0n, 1n], ONE = [1n, 1n];
const abs = n => n < 0n ? -n : n;
const isZero = x => !x[0];
const same = (x, y) => x[0] === y[0] && x[1] === y[1];
const spelled = ([n, d]) => d === 1n ? `${n}` : `${n}/${d}`;
const lead = row => row.findIndex(x => !isZero(x));
const R = i => `R${i + 1}`;

// The extended Euclidean algorithm: gcd(a, b), and an s with s·a ≡ gcd (mod b).
function euclid(a, b) {
  let [s, t] = [1n, 0n];
  while (b) [a, b, s, t] = [b, a % b, t, s - a / b * t];
  return [a, s];
}

// QQ if p is 0n, and otherwise GF(p).
function fieldOf(p) {
  const residue = n => (n % p + p) % p;
  function quotient(n, d) {
    if (!(p ? d % p : d)) refuse(`That divides by 0${p ? `, modulo ${p}` : ""}.`);
    if (p) return [residue(n * euclid(residue(d), p)[1]), 1n];
    const common = euclid(abs(n), abs(d))[0] * (d < 0n ? -1n : 1n);
    return [n / common, d / common];
  }
  return {
    p, quotient,
    add: ([a, b], [c, d]) => quotient(a * d + c * b, b * d),
    mul: ([a, b], [c, d]) => quotient(a * c, b * d),
    div: ([a, b], [c, d]) => quotient(a * d, b * c),
    neg: ([a, b]) => quotient(-a, b),
  };
}

const SPELLINGS = { "−": "-", "–": "-", "·": "*", "⋅": "*", "×": "*", "÷": "/", "←": "<-", "→": "->", "↔": "<->" };
const plain = text => text.replace(/[−–·⋅×÷←→↔]/g, sign => SPELLINGS[sign]).normalize("NFKD").trim();

// The multiple of each row in a sum, and last the constant term. By recursive descent.
function linearForm(text, F, height) {
  const tokens = plain(text).match(/r_?\d+|\d+\.?\d*|\.\d+|\S/gi) ?? [];
  const unclear = () => refuse(`“${text.trim()}” is not ${height ? "a sum of multiples of rows" : "a number"}.`);
  const only = (place, x) => Array.from({ length: height + 1 }, (_, i) => i === place ? x : ZERO);
  const constant = form => form.slice(0, height).every(isZero) && form[height];
  const take = (...signs) => signs.includes(tokens[0]) && tokens.shift();
  function factor() {
    if (take("-")) return factor().map(F.neg);
    if (take("+")) return factor();
    if (take("(")) {
      const inner = sum();
      return take(")") ? inner : unclear();
    }
    const token = tokens.shift() ?? "", [whole, decimals = ""] = token.split(".");
    if (height && /^r./i.test(token)) return only(rowIndex(token, height), ONE);
    if (!/^\.?\d/.test(token)) unclear();
    const fraction = fieldOf(0n).quotient(BigInt(whole + decimals), 10n ** BigInt(decimals.length));
    return only(height, F.quotient(...fraction));
  }
  function product() {
    let left = factor();
    for (let sign; (sign = take("*", "/")) || /^[r(]/i.test(tokens[0] ?? "");) {
      const right = factor(), [a, b] = [constant(left), constant(right)];
      if (b) left = left.map(x => sign === "/" ? F.div(x, b) : F.mul(x, b));
      else left = a && sign !== "/" ? right.map(x => F.mul(a, x)) : unclear();
    }
    return left;
  }
  function sum() {
    let total = product();
    while (["+", "-"].includes(tokens[0])) total = product().map((x, i) => F.add(total[i], x));
    return total;
  }
  const form = sum();
  return tokens.length ? unclear() : form;
}

const readNumber = (text, F) => linearForm(text, F, 0)[0];

function rowIndex(name, height) {
  const i = name.replace(/\D/g, "") - 1;
  return i >= 0 && i < height ? i : refuse(`There is no row ${R(i)}; the rows are R1 to ${R(height - 1)}.`);
}

function readOperation(text, F, height) {
  const how = "Write it like R2 <- R2 - 3 R1, R3 <- R3/2 or R1 <-> R3.";
  const parts = plain(text).replace(/^swap\s+(\S+)\s+(?:and\s+|with\s+)?/i, "$1<->")
    .split(/(<-+>|<=>|<-|->|=>|[-+*/:]?=)/).map(part => part.trim());
  if (parts.length !== 3) refuse(`An operation has one arrow. ${how}`);
  let [left, arrow, right] = parts;
  const isRow = side => /^r_?\d+$/i.test(side);
  if (!isRow(left) && /^(->|=>?)$/.test(arrow)) [left, right] = [right, left];
  if (!isRow(left)) refuse(`Say which row changes. ${how}`);
  const row = rowIndex(left, height);
  if (/^<.*>$/.test(arrow)) {
    const swap = isRow(right) ? rowIndex(right, height) : refuse(`A swap has one row on each side. ${how}`);
    return swap === row ? refuse("Swap two different rows.") : { row, swap };
  }
  const factors = linearForm(/[-+*/]=/.test(arrow) ? `${left} ${arrow[0]} (${right})` : right, F, height);
  if (!isZero(factors.pop())) refuse("You can add a multiple of a row, but not a number on its own.");
  const others = factors.some((x, i) => i !== row && !isZero(x));
  if (isZero(factors[row])) {
    refuse(others ? `That loses ${R(row)}: the new row has to keep a non-zero multiple of the old one.`
      : `Scaling by 0${F.p ? ` (modulo ${F.p})` : ""} would erase ${R(row)} for good, so it is not a row operation.`);
  }
  return others || !same(factors[row], ONE) ? { row, factors } : refuse("That leaves the matrix as it is.");
}

function readMatrix(text, F, longestSide) {
  const lines = text.split(/[;\n]|\]\s*,?\s*\[/).map(line => line.replace(/[[\]]/g, " ").trim()).filter(Boolean);
  const words = line => line.split(/[\s,&|]+/).filter(Boolean);
  const table = lines.map(words), width = table[0]?.length;
  if (!width) refuse("Type the matrix, one row to a line.");
  if (Math.max(width, table.length) > longestSide) refuse(`The page takes up to ${longestSide} rows and columns.`);
  const bars = lines.map(line => words(line.split("|")[1] ?? "").length);
  const rows = table.map((row, i) => {
    if (row.length !== width) refuse(`The rows differ in length: row 1 has ${width} and row ${i + 1} has ${row.length}.`);
    if (bars[i] !== bars[0]) refuse(`The bar is not in the same place in rows 1 and ${i + 1}.`);
    return row.map((word, j) => {
      try { return spelled(readNumber(word, F)); } catch (error) { refuse(`Row ${i + 1}, column ${j + 1}: ${error.message}`); }
    });
  });
  return { rows, sides: bars[0] };
}

function applied(M, { row, swap, factors }, F) {
  if (!factors) return M.map((_, i) => M[i === row ? swap : i === swap ? row : i]);
  const entry = (_, j) => factors.reduce((sum, c, i) => F.add(sum, F.mul(c, M[i][j])), ZERO);
  return M.map((old, i) => i === row ? old.map(entry) : old);
}

// A sum such as R2 - (1/2) R1, from pairs of a factor and what it multiplies ("" for a constant).
function sumText(terms) {
  const texts = terms.filter(([c]) => !isZero(c)).map(([[n, d], name]) => {
    const size = spelled([abs(n), d]);
    return (n < 0n ? "- " : "+ ") + (!name ? size : size === "1" ? name : d === 1n ? `${size} ${name}` : `(${size}) ${name}`);
  });
  return texts.join(" ").replace(/^\+ /, "").replace(/^- /, "-") || "0";
}

// The factors of an operation with the row's own first, each with name(its row).
const termsOf = ({ row, factors }, name) =>
  [row, ...[...factors.keys()].filter(i => i !== row)].map(i => [factors[i], name(i)]);

// As `replay` reads it.
const operationText = op => op.factors ? `${R(op.row)} <- ${sumText(termsOf(op, R))}` : `${R(op.row)} <-> ${R(op.swap)}`;

// The columns of the pivots that are in place, and whether the matrix is in each form.
function formOf(M) {
  const pivots = [];
  for (const [i, row] of M.entries()) {
    const j = lead(row);
    if (j < 0 || M.some((lower, k) => k > i && lead(lower) >= 0 && lead(lower) <= j)) break;
    pivots.push(j);
  }
  const isEchelon = M.slice(pivots.length).every(row => lead(row) < 0);
  const isUnit = (j, i) => M.every((row, k) => same(row[j], k === i ? ONE : ZERO));
  return { pivots, isEchelon, isReduced: isEchelon && pivots.every(isUnit) };
}

// The rule "simple" of `steps`: 1, then -1, then the fewest new fractions, then the smallest.
function simplestRow(M, rows, j, F) {
  const cost = i => {
    const x = M[i][j], fractions = rows.filter(k => F.div(M[k][j], x)[1] !== 1n).length;
    return [!same(x, ONE), !same(x, F.neg(ONE)), fractions, x[1], F.p ? 0 : abs(x[0])];
  };
  const isLess = (a, b) => a.reduceRight((less, x, k) => x === b[k] ? less : x < b[k], false);
  return rows.reduce((best, i) => isLess(cost(i), cost(best)) ? i : best);
}

// The next operation of forward elimination and then back substitution, from wherever the student
// is. `at` is the entry that it is about. Null at the reduced form.
function nextHint(M, F, goal) {
  const { pivots, isEchelon } = formOf(M);
  const combination = multiples => M.map((_, i) => multiples[i] ?? ZERO);
  function scale(row, j) {
    const x = M[row][j], inverse = F.div(ONE, x);
    const how = F.p ? `multiply the row by ${spelled(inverse)}, its inverse modulo ${F.p}` : `divide the row by ${spelled(x)}`;
    const why = `The pivot of ${R(row)} is ${spelled(x)}. ${isEchelon ? "Reduced form needs a 1 there" : "A 1 makes its column easy to clear"}, so ${how}.`;
    return { op: { row, factors: combination({ [row]: inverse }) }, at: [row, j], why };
  }
  function clear(row, top, j) {
    const factors = combination({ [row]: ONE, [top]: F.neg(F.div(M[row][j], M[top][j])) });
    const need = row > top ? "Echelon form needs zeros below" : "Reduced form needs zeros above";
    const why = `${need} the pivot in column ${j + 1}. Use a multiple of ${R(top)} to cancel the ${spelled(M[row][j])} in ${R(row)}.`;
    return { op: { row, factors }, at: [row, j], pivot: [top, j], why };
  }
  if (isEchelon) {
    for (const [top, j] of [...pivots.entries()].reverse()) {
      if (!same(M[top][j], ONE)) return scale(top, j);
      const row = M.findLastIndex((r, i) => i < top && !isZero(r[j]));
      if (row >= 0) return clear(row, top, j);
    }
    return null;
  }
  const top = pivots.length, j = Math.min(...M.slice(top).map(lead).filter(k => k >= 0));
  const rows = [...M.keys()].filter(i => i >= top && !isZero(M[i][j]));
  const best = goal === "ref" ? rows[0] : simplestRow(M, rows, j, F);
  if (best !== top) {
    const why = rows[0] === top ? `The ${spelled(M[best][j])} in ${R(best)} is an easier pivot for column ${j + 1} than ${spelled(M[top][j])}, so swap it up.`
      : `Column ${j + 1} needs a pivot in ${R(top)}, and 0 cannot be one. Swap up the ${spelled(M[best][j])} in ${R(best)}.`;
    return { op: { row: top, swap: best }, at: [best, j], why };
  }
  return same(M[top][j], ONE) || ["ref", "det"].includes(goal) ? clear(rows[1], top, j) : scale(top, j);
}

// What the matrix says, as a title and lines, or null if the goal is not reached yet.
function conclusion({ goal, sides, labels }, M, operations, F) {
  const { pivots, isEchelon, isReduced } = formOf(M), width = M[0].length;
  const rank = `Rank ${pivots.length}` + (pivots.length ? `, with pivots in column${pivots.length > 1 ? "s" : ""} ${pivots.map(j => j + 1).join(", ")}.` : ".");
  const contradiction = unknowns => M.findIndex(row => lead(row) >= unknowns);
  function solution(unknowns, column) {
    const name = j => labels?.[j] ? { label: labels[j] } : `x${j + 1}`, bad = contradiction(unknowns);
    if (bad >= 0) return [[`${R(bad)} says 0 = ${spelled(M[bad][lead(M[bad])])}, which is impossible.`]];
    const free = [...Array(unknowns).keys()].filter(j => !pivots.includes(j));
    // A label is the user's text, so it stays out of the formula until that has been set.
    const named = text => text.split(/#(\d+)/).map((part, k) => k % 2 ? name(+part) : part);
    const lines = pivots.map((j, i) => `#${j} = ${sumText([[M[i][column] ?? ZERO, ""], ...free.map(k => [F.neg(M[i][k]), `#${k}`])])}`);
    if (free.length) lines.push(`${free.map(j => `#${j}`).join(", ")} ${free.length > 1 ? "are" : "is"} free.`);
    return lines.map(named);
  }
  if (goal === "det") {
    if (!isEchelon) return null;
    const factor = operations.reduce((c, op) => op.factors ? F.div(c, op.factors[op.row]) : F.neg(c), ONE);
    const diagonal = M.reduce((product, row, i) => F.mul(product, row[i]), ONE);
    const how = `The product of the diagonal is ${spelled(diagonal)}.` + (same(factor, ONE) ? "" : ` Multiply by ${spelled(factor)} to undo your swaps and scalings.`);
    return { title: `The determinant is ${spelled(F.mul(factor, diagonal))}`, lines: [[how]] };
  }
  const unknowns = width - sides, bad = contradiction(unknowns);
  if (goal === "inv") {
    if (bad >= 0) return { title: "No inverse", lines: [[`${R(bad)} is zero left of the bar.`]] };
    return isReduced ? { title: "The inverse is right of the bar", lines: [], matrix: M.map(row => row.slice(unknowns)) } : null;
  }
  if (goal === "ref" && !isReduced) return isEchelon ? { title: "Row echelon form", lines: [[rank]] } : null;
  if (sides && bad >= 0 && (goal === "solve" || isReduced)) return { title: "No solution", lines: solution(unknowns) };
  if (!isReduced) return null;
  if (sides) {
    const free = unknowns - pivots.length, count = F.p ** BigInt(free * sides);
    const each = k => [...sides > 1 ? [[`Right-hand side ${k + 1}:`]] : [], ...solution(unknowns, unknowns + k)];
    return { title: !free ? "Unique solution" : F.p ? `${count} solutions` : "Infinitely many solutions", lines: [...Array(sides).keys()].flatMap(each) };
  }
  if (goal === "nullspace") {
    const free = [...M[0].keys()].filter(j => !pivots.includes(j));
    const basis = free.map(k => M[0].map((_, j) => j === k ? ONE : pivots.includes(j) ? F.neg(M[pivots.indexOf(j)][k]) : ZERO));
    const lines = [...solution(width), [free.length ? "A basis, one vector to a row:" : "It holds only the zero vector."]];
    return { title: `The null space has dimension ${free.length}`, lines, matrix: free.length ? basis : null };
  }
  const reading = width > M.length ? [["If the last column is a right-hand side:"], ...solution(width - 1, width - 1)]
    : [["With zeros on the right-hand side:"], ...solution(width)];
  return { title: "Reduced row echelon form", lines: [[rank], ...reading] };
}

function latexOf(matrices, operations, sides) {
  const math = text => text.replace(/\(?(\d+)\/(\d+)\)?/g, "\\tfrac{$1}{$2}").replace(/R(\d+)/g, "R_{$1}")
    .replace("<->", "\\leftrightarrow").replace("<-", "\\leftarrow");
  const columns = "r".repeat(matrices[0][0].length - sides) + (sides ? "|" + "r".repeat(sides) : "");
  const array = M => `\\left[\\begin{array}{${columns}}\n${M.map(row => math(row.map(spelled).join(" & "))).join(" \\\\[2pt]\n")}\n\\end{array}\\right]`;
  const arrow = k => k ? `\\xrightarrow{${math(operationText(operations[k - 1]))}}\n` : "";
  return `% Needs \\usepackage{amsmath}.\n${matrices.map((M, k) => `\\[\n${arrow(k)}${array(M)}\n\\]\n`).join("")}`;
}
