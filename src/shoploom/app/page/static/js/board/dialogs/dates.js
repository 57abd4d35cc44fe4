import { field, numberInput } from "../../base/controls.js";
import { changeDialog, fields } from "./change-dialog.js";
import { timeField } from "./time-field.js";

export function askForDates(plan, propose, job) {
  const { clock } = plan;
  // An event can move a date but not take it away.
  const date = (label, name, value) =>
    timeField(label, clock, { value, required: value != null, pointer: `/events/0/${name}` });
  const dates = {
    due: date("Due", "due", job.due),
    deadline: date("Deadline", "deadline", job.deadline),
    release: date("Earliest start", "release", clock.read(job.stated?.release ?? 0)),
  };
  const weight = numberInput({ value: job.stated?.weight ?? 1, required: true });
  const change = () => {
    const changed = Object.entries(dates).filter(([, input]) => input.isChanged());
    const event = {
      type: "job_changed",
      job: job.id,
      ...Object.fromEntries(changed.map(([name, input]) => [name, input.value()])),
      ...(weight.value !== weight.defaultValue && { weight: weight.valueAsNumber }),
    };
    const label =
      "due" in event
        ? `Make ${job.id} due ${clock.deadline(event.due)}`
        : `Change the dates of ${job.id}`;
    return { label, request: () => ({ events: [event] }) };
  };
  return changeDialog({
    title: `Dates of ${job.id}`,
    body: fields(
      Object.values(dates).map(({ node }) => node),
      field("Weight", weight, { pointer: "/events/0/weight", hint: "Higher is more urgent." }),
    ),
    change,
    plan,
    propose,
  });
}
