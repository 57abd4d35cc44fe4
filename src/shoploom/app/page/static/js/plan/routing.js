// What follows what: within a job, and from one job to another. An arc is `{from, to}`, two bars.

/** The arcs within a job. */
export function routeOf(job) {
  const work = workOf(job);
  if (job.stated?.routing !== "graph")
    return work.slice(1).map((to, index) => ({ from: work[index], to }));
  return work.flatMap((to) =>
    (to.stated?.after ?? [])
      .filter((link) => (link.job ?? job.id) === job.id)
      .flatMap((link) => arc(source(job, link.operation), to)),
  );
}

/** The arcs between jobs. */
export function linksOf(jobs) {
  const links = [];
  for (const job of jobs.values()) {
    const work = workOf(job);
    for (const id of job.stated?.after ?? []) links.push(...arc(source(jobs.get(id)), work[0]));
    for (const to of work) {
      for (const link of to.stated?.after ?? []) {
        if ((link.job ?? job.id) !== job.id)
          links.push(...arc(source(jobs.get(link.job), link.operation), to));
      }
    }
  }
  for (const { from, to } of links) from.job.linked = to.job.linked = true;
  return links;
}

/** Notes the stretch in which an operation passes pieces on and the next one already runs. */
export function markOverlaps(job) {
  if (!job.bars.some((bar) => bar.stated?.transfer_batch)) return;
  const byOperation = new Map(workOf(job).map((bar) => [bar.operation, bar]));
  const steps = [...job.steps.keys()].map((id) => byOperation.get(id));
  steps.forEach((bar, index) => {
    const next = steps[index + 1];
    if (bar?.stated.transfer_batch && next?.start < bar.end)
      bar.overlapsNext = next.overlapsPrevious = [next.start, bar.end];
  });
}

/** The machines that can do an operation, in the chart's order. */
export function machinesFor(bar, { machines }) {
  const suits = (machine) =>
    bar.stated?.options.some((option) =>
      option.machine == null
        ? option.work_center === machine.workCenter
        : option.machine === machine.id,
    );
  return machines.filter((machine) => machine === bar.machine || suits(machine));
}

function workOf(job) {
  return job.bars.filter((bar) => !bar.lost);
}

/** The named operation of a job, or else the one that ends last. */
function source(job, operation) {
  const work = job ? workOf(job) : [];
  if (operation != null) return work.find((bar) => bar.operation === operation);
  return work.reduce((last, bar) => (bar.end >= last.end ? bar : last), work[0]);
}

function arc(from, to) {
  return from && to ? [{ from, to }] : [];
}
