// The page's addresses: `#/` for a new schedule, `#/solves/<id>` for a solve.

export function solveAddress(id) {
  return `#/solves/${id}`;
}

export function openSolve(id) {
  location.hash = solveAddress(id);
}

export function currentSolveId() {
  return /^#\/solves\/([\w-]+)/.exec(location.hash)?.[1];
}
