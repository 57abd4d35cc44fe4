// The page's addresses: `#/` for a new schedule, `#/plans/<root>` for the latest revision of a plan,
// whichever that is, and `#/solves/<id>` for one revision or what-if.

export function planAddress(root) {
  return `#/plans/${root}`;
}

export function solveAddress(id) {
  return `#/solves/${id}`;
}

/** `{id, follows}`, or nothing for a new schedule. */
export function currentRoute() {
  const [, kind, id] = /^#\/(plans|solves)\/([\w-]+)/.exec(location.hash) ?? [];
  return id && { id, follows: kind === "plans" };
}
