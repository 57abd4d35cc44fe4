"""The columns of a table of operations."""

from shoploom.app.importing.tables.columns.layout import Field, Layout

ID = "{|id|no|nr|num|number|code|key|ref|index|idx|name}"
_WORK = "processing|process|proc|run|running|operation|op|task|job|machining|production|machine"
_DONE = "{completed|complete|finished|done|produced|good|confirmed}"
_ALLOWED = "eligible|allowed|compatible|usable|capable|possible|candidate|available|qualified"
_PRODUCT = "{product|part|item|sku|article|material|variant|model|routing|route}"

JOB = Field(
    "id",
    "job id, job no, order, order id, order no, order number, work order",
    usual="{job|production order|prod order|manufacturing order|work order|shop order|wo|mo|order}"
    f"{ID}, jobs, orders",
    stand_ins=f"id, {{lot|batch|project|task}}{ID}, {_PRODUCT}{ID}, name",
)
PRODUCT = Field("id", usual=f"{_PRODUCT}{ID}, {{product|part|job}} type", stand_ins=f"job {ID}")
OPERATION = Field(
    "id",
    "operation id, operation no, op, step",
    usual=f"{{operation|op|oper|task|step|stage|activity|process}}{ID}",
)
MACHINE = Field(
    "id",
    "machine id, machine name, workstation",
    usual=f"{{machine|workstation|station|equipment|mc}}{ID}, machines, "
    f"{{{_ALLOWED}|required|assigned}} {{machine|machines|machine id|machine ids|lines}}, "
    "machine {ids|list|options|required|assigned|eligibility}",
    stand_ins=f"{{resource|line|production line}}{ID}, {{|required|{_ALLOWED}}} resources, "
    "required resource, {|machine} {route|routing}, machine {sequence|order}",
)
WORK_CENTER = Field(
    "id",
    "work centre, work center id, machine group",
    usual=f"{{work center|work centre|wc|machine group|resource group}}{ID}",
    stand_ins="{|required} {machine|resource|workstation} type, department, subdivision, process",
)
JOB_FIELDS = {
    "release": Field(
        "time",
        "release date, release time, earliest start",
        usual="{release|arrival|ready|earliest start} {|time|date|at}, available {from|at|date}",
    ),
    "due": Field(
        "time",
        "due date, due time",
        usual="{|job|order} due {|at|by|on|date|dates|date time}, {|time} {until|to} due, "
        "{delivery|ship|promised|promise|required|need by} date",
    ),
    "deadline": Field("time", "hard deadline", usual="deadline {date|time}"),
    "weight": Field("number", usual="{priority|tardiness|job|order} weight, weights"),
    "earliness_weight": Field("number"),
    "quantity": Field(
        "number",
        "qty",
        usual="{order|ordered|job|planned|required} {quantity|qty}, {quantity|qty} "
        "{ordered|required|units|pcs}, {order|lot|batch} size, pieces, units, demand",
    ),
    "job_family": Field("text"),
    "routing": Field("routing"),
    "after": Field("list", "after jobs"),
}
MACHINE_FIELDS = {
    "cost_rate": Field("rate"),
    "calendar": Field("text", "calendar id"),
    "default_setup": Field("duration", "setup default"),
    "initial_family": Field("text", "setup initial family"),
    "anticipatory": Field("flag", "setup anticipatory"),
    "min_segment": Field("duration"),
    "unlimited": Field("flag"),
    "batch_capacity": Field("number", "oven capacity"),
    "machine_needs": Field("needs"),
}
SETTING_FIELDS = {
    "name": Field("text", "problem name"),
    "start": Field("time", "plan start"),
    "timezone": Field("text"),
    "time_unit": Field("unit"),
}
STEP_FIELDS = {
    "operation_family": Field("text"),
    "wait_after": Field("duration"),
    "max_wait_after": Field("duration"),
    "transfer_batch": Field("number", usual="transfer {batch size|quantity|qty}"),
    "load_size": Field("number", usual="size"),
    "pausable": Field("flag"),
    "keeps_family": Field("flag"),
    "needs": Field("needs", "resources"),
    "predecessors": Field(
        "list", "operation after", usual="predecessor {|id|ids|operation|operations}, depends on"
    ),
    "pin_machine": Field("text"),
    "pin_start": Field("time", "pin"),
}
_ROUTING_FIELDS = {
    "operation": OPERATION,
    "sequence": Field(
        "number",
        "seq, position",
        usual=f"{{|operation|op|task|step|routing}} {{sequence|seq}}{ID}, "
        "{operation|op|task|step} {order|no|nr|num|number|index|idx}, step, order",
    ),
    "machine": MACHINE,
    "other_machines": Field("list", usual="{alternative|alternate|alt|backup} {machine|machines}"),
    "work_center": WORK_CENTER,
    "duration": Field(
        "duration",
        "processing time, run time, time",
        usual=f"{{{_WORK}}} {{time|times|duration}}, durations, duration time",
        stand_ins=f"total {{|{_WORK}}} {{time|duration}}, times, processing, p, pt, ptime",
    ),
    "per_unit": Field(
        "duration",
        "time per unit, per piece",
        usual=f"{{|cycle|{_WORK}}} {{|time|duration}} per unit, {{unit|piece}} {{|{_WORK}}} time",
        stand_ins="cycle time",
    ),
    "output_rate": Field(
        "rate",
        stand_ins="{|rate|run rate|speed|output} {units|pieces|pcs|parts|items|qty} per time, "
        "{run rate|production rate|speed|output|throughput} per time",
    ),
    "setup_time": Field("duration", "setup", usual="setup {times|duration}"),
    "duration_unit": Field("unit", usual="unit, uom, {time|duration} uom"),
    "setup_unit": Field("unit"),
    "base_quantity": Field("number"),
    "cycle_size": Field("number", usual="cavities"),
    "max_duration": Field("duration"),
    "cost": Field("number"),
    "family": Field("text", "setup family", usual="{product|part} family, setup {group|class}"),
    "option_family": Field("text"),
    "option_needs": Field("needs"),
    **STEP_FIELDS,
    **MACHINE_FIELDS,
}
_PROGRESS_FIELDS = {
    "status": Field("text", "state, operation status", usual="{op|task|step} status"),
    "job_status": Field("text", "order status"),
    "done_quantity": Field("number", usual=f"{_DONE} {{qty|quantity}}, {{qty|quantity}} {_DONE}"),
    "remaining_time": Field("duration", usual="remaining duration", stand_ins="remaining"),
}
PLACE, TIME = ("machine", "work_center"), ("duration", "per_unit", "output_rate")
OPERATIONS = Layout(
    "Shoploom",
    {"job": JOB, **_ROUTING_FIELDS, **_PROGRESS_FIELDS, **JOB_FIELDS, **SETTING_FIELDS},
    (("job",), PLACE, TIME),
    describes="operation",
)
ROUTINGS = Layout(
    "routings",
    {"product": PRODUCT, **_ROUTING_FIELDS, "routing": JOB_FIELDS["routing"]},
    (("product",), PLACE, TIME),
    describes="operation",
)
