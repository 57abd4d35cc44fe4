// From when a change is planned. A plan that the floor is working through follows the real clock.
// Any other, such as next week's or one without dates, stays at the time of its last revision.

/** Whether the real present is later than the plan's. */
export function isBehindTheClock({ clock, now }) {
  return clock.dated && clock.timeOfInstant(Date.now()) > (now ?? 0);
}

export function isUnderWay(plan) {
  return isBehindTheClock(plan) && plan.clock.timeOfInstant(Date.now()) < plan.end;
}

export function present(plan) {
  return isUnderWay(plan) ? plan.clock.timeOfInstant(Date.now()) : (plan.now ?? 0);
}

/**
 * The `now` of a request; nothing leaves it to the service, whose clock the MES also goes by.
 * Something that happened at `reportedAt` moves a plan that is not under way on to that time.
 */
export function nowOf(plan, reportedAt = 0) {
  return isUnderWay(plan) ? undefined : Math.max(plan.now ?? 0, reportedAt);
}

/** Work that has not begun, as far as the plan knows. */
export function isMovable(bar) {
  return bar.state === "planned" && !bar.lost;
}
