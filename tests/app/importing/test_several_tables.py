"""Orders in one sheet or file, and their routings and the plant in others."""

import json

import pytest

from shoploom.schemas.errors import InvalidInput
from tests.app.importing.support import field, load, load_files, told, warnings, xlsx

ORDERS = "Order,Product,Quantity,Due\nA,hinge,10,300\nB,hinge,4,200\nC,latch,6,400\n"
ROUTING = (
    "Product,Operation,Machine,Time per unit\nhinge,10,saw,2\nhinge,20,drill,3\nlatch,10,drill,5\n"
)
JOBS = {"A": "saw 2q > drill 3q", "B": "saw 2q > drill 3q", "C": "drill 5q"}


def rows(text):
    return [line.split(",") for line in text.splitlines()]


@pytest.mark.parametrize(
    "files",
    [
        {"plan.xlsx": xlsx(Orders=rows(ORDERS), Routing=rows(ROUTING))},
        {"plan.xlsx": xlsx(Sheet1=rows(ROUTING), Sheet2=rows(ORDERS))},
        {"orders.csv": ORDERS, "routings.csv": ROUTING},
        {"b.xlsx": xlsx(Sheet1=rows(ROUTING)), "a.csv": ORDERS.replace(",", ";")},
    ],
)
def test_orders_take_the_routing_of_their_product(files):
    imported = load_files(files)
    assert (told(imported), imported.warnings) == (JOBS, [])
    assert (field(imported, "quantity"), field(imported, "due")) == ([10, 4, 6], [300, 200, 400])
    assert field(imported, "attributes")[2] == {"product": "latch"}


def test_a_mapping_reaches_both_tables():
    files = {
        "a.csv": ORDERS.replace("Product", "Teil").replace("Due", "Frist"),
        "b.csv": ROUTING.replace("Product", "Teil"),
    }
    imported = load_files(files, mapping={"product": "Teil", "due": "Frist"})
    assert (told(imported), field(imported, "due")) == (JOBS, [300, 200, 400])


def test_orders_that_cannot_or_need_not_be_planned_are_named():
    orders = "Order,Item,Qty,Status\nA,Hinge,1,\nA,latch,2,\nB,bolt,1,\nC,latch,1,Closed\n"
    imported = load_files({"orders.csv": orders, "routings.csv": ROUTING})
    assert list(told(imported)) == ["A/hinge", "A/latch"]
    found = "\n".join(imported.warnings)
    assert "File 'orders.csv', row 4: ignored, as the product 'bolt' has no routing" in found
    assert "File 'orders.csv', row 5: ignored as finished" in found


def test_a_fault_names_its_file():
    with pytest.raises(
        InvalidInput, match=r"File 'r.csv', row 2, column 'Time per unit'"
    ) as caught:
        load_files({"o.csv": ORDERS, "r.csv": ROUTING.replace("saw,2", "saw,x")})
    assert len(caught.value.faults) == 1


def test_the_plant_comes_in_files_too():
    imported = load_files(
        {
            "orders.csv": ORDERS,
            "routings.csv": ROUTING,
            "work_centers.csv": "work_center,num_machines,hourly_rate\nsaw,2,30\ndrill,1,60\n",
            "changeovers.csv": ",hinge,latch\nhinge,,10\nlatch,20,\n",
            "materials.csv": "material,stock\nsheet,99\n",
            "consumption.csv": "product,material,qty per unit\nlatch,sheet,2\n",
        }
    )
    problem = imported.problem
    assert [(m["id"], m["work_center"], m["cost_rate"]) for m in problem["machines"]] == [
        *(("saw-1", "saw", 0.5), ("saw-2", "saw", 0.5), ("drill", "drill", 1))
    ]
    assert problem["machines"][2]["setup"]["between"][1] == {
        "from": "latch",
        "to": "hinge",
        "duration": 20,
    }
    assert field(imported, "family") == ["hinge", "hinge", "latch"]
    assert problem["jobs"][2]["operations"][0]["consumes"] == [{"material": "sheet", "per_unit": 2}]


@pytest.mark.parametrize(
    "files",
    [
        {
            "operations.csv": "operation_id,job_id,sequence\nx,A,2\ny,A,1\n",
            "processing_times.csv": "operation_id,machine_id,time\nx,m,1\ny,m,2\ny,n,3\n",
        },
        {
            "orders.csv": "order_id,product_id,due\nA,pin,9\n",
            "routings.csv": "routing_id,product_id\nR1,pin\n",
            "steps.csv": "routing_id,step,machine,time\nR1,2,m,1\nR1,1,m,2\nR1,1,n,3\n",
        },
    ],
)
def test_the_tables_of_a_database_are_joined_by_their_keys(files):
    imported = load_files(files)
    assert told(imported) == {"A": "m 2 / n 3 > m 1"}
    assert "was joined" in imported.warnings[0]


def test_predecessors_make_a_graph_unless_they_are_a_chain():
    imported = load(
        "job,task,machine,duration,predecessors\n"
        'a,x,m,1,\na,y,m,1,\na,z,m,1,"x, y"\nb,u,m,1,z\nb,v,m,1,u\n'
    )
    assert field(imported, "routing") == ["graph", None]
    first, second = (job["operations"] for job in imported.problem["jobs"])
    assert first[2]["after"] == [{"operation": "x"}, {"operation": "y"}]
    assert second[0]["after"] == [{"job": "a", "operation": "z"}]


def test_needs_name_resources_or_groups():
    work = [
        ["job", "machine", "duration", "needs"],
        ["a", "m", 1, "jig; 0,5 x crew (run), Ann (setup)"],
    ]
    people = [["id", "skills"], ["jig"], ["Ann", "crew"], ["Bob", "crew"]]
    assert load(xlsx(Operations=work, Resources=people)).problem["jobs"][0]["operations"][0][
        "needs"
    ] == [
        "jig",
        {"group": "crew", "amount": 0.5, "during": "run"},
        {"resource": "Ann", "during": "setup"},
    ]


def test_json_gets_the_warning_about_ids_spelled_alike():
    machines = [
        {"id": "1-11", "work_center": "Pressing"},
        {"id": "11-1", "work_center": "pressing"},
    ]
    steps = [{"options": [{"work_center": "pressing", "duration": 30}]}]
    found = warnings(json.dumps({"machines": machines, "jobs": [{"id": "A", "operations": steps}]}))
    assert "work centres, though spelled alike: 'Pressing', 'pressing'" in found
    assert "different machines" not in found
