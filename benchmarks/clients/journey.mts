// Compiled beside the generated types, so a request or answer that they misdescribe fails early.
import createClient from "openapi-fetch";
import type { paths } from "./generated.mjs";

const client = createClient<paths>({
  baseUrl: "http://127.0.0.1:8000",
  headers: { Authorization: "Bearer key" },
});

function dataOf<T>(answer: { data?: T; error?: unknown }): T {
  if (answer.data === undefined) throw new Error(JSON.stringify(answer.error));
  return answer.data;
}

const solver = { iterations: 10 };
const operations = [{ options: [{ machine: "saw", duration: 12 }] }];
const problem = { machines: [{ id: "saw" }], jobs: [{ id: "WO-1", due: 30, operations }] };
const first = dataOf(
  await client.POST("/v1/solves", { params: { query: { wait: 60 } }, body: { problem, solver } }),
);
const path = { id: first.id };

dataOf(
  await client.POST("/v1/solves/{id}/reschedule", {
    params: { path, query: { latest: true, wait: 60 } },
    body: { now: 5, events: [{ type: "machine_down", machine: "saw", end: 25 }], solver },
  }),
);
const schedule = dataOf(
  await client.GET("/v1/solves/{id}/schedule", { params: { path, query: { latest: true } } }),
);
// The same route gives CSV and SVG, as text.
if (typeof schedule === "string") throw new Error("not JSON");
const end: number = schedule.operations[0].end;
if (end !== 32) throw new Error(`the operation ends at ${end}`);
console.log("The TypeScript client works.");
