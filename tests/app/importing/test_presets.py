import pytest

from tests.app.importing.support import START, load, refusal, routes, warnings

ERPNEXT_ROWS = """WO-1,10,2027-03-05,In Process,Cut,1,Saw,,30,Completed
,,,,Drill,3,,Mills,7.5,Pending
,,,,Mill,2,Mill 1,Mills,45.5,Pending
WO-2,5,2027-03-06,Cancelled,Cut,1,Saw,,15,Pending
,,,,Mill,2,Mill 2,Mills,20,Pending
"""
ODOO_ROWS = """WH/MO/001,Assemble,20,Line 1,90.0,0.0,Ready,2027-03-05 16:00:00
WH/MO/001,Cut,10,Saw,30.0,12.0,In Progress,2027-03-05 16:00:00
WH/MO/002,Cut,10,Saw,30.0,31.0,Finished,False
"""
SAP = """AUFNR;VORNR;LTXA1;ARBPL;MGVRG;BMSCH;VGW01;VGE01;VGW02;VGE02;VGW03;VGE03;GLTRP;STTXT
000001000;0020;Fräsen;MILL;1.500,000;100,000;0,500;H;2,000;MIN;6;S;20270305;FREI
000001000;0010;Sägen;SAW;1.500,000;1,000;10,000;MIN;30,000;S;6;S;20270305;FREI
000001000;0030;Prüfen;QA;15,000;1,000;0,000;;2,000;MIN;6;S;20270305;FREI
000001001;0010;Sägen;SAW;5,000;1,000;10,000;MIN;1,000;MIN;6;S;00000000;FREI RÜCK
"""


@pytest.mark.parametrize(
    "header",
    [
        "ID,Qty,Expected Delivery Date,Status,Operation (Operations),Sequence ID (Operations),"
        "Workstation (Operations),Workstation Type (Operations),Time (Operations),"
        "Status (Operations)",
        "name,qty,expected_delivery_date,status,operations.operation,operations.sequence_id,"
        "operations.workstation,operations.workstation_type,operations.time_in_mins,"
        "operations.status",
    ],
)
@pytest.mark.parametrize("options", [{}, {"format": "erpnext"}, {"preset": "erpnext"}])
def test_erpnext(header, options):
    imported = load(f"{header}\n{ERPNEXT_ROWS}", start=START, **options)
    assert routes(imported) == {"WO-1": [[("Mill 1", 45.5)], [("Mills", 7.5)]]}
    job = imported.problem["jobs"][0]
    assert (job["due"], job["quantity"]) == ("2027-03-05", 10)
    assert imported.problem["machines"] == [{"id": "Mill 1", "work_center": "Mills"}]
    assert "Rows 2, 5, 6: ignored as finished or cancelled." in imported.warnings


@pytest.mark.parametrize(
    "header",
    [
        "Manufacturing Order,Work Order,Sequence,Work Center,Expected Duration,Duration,Status,By",
        "production_id,name,sequence,workcenter_id,duration_expected,duration,state,By",
    ],
)
def test_odoo(header):
    text, clock = f"{header}\n{ODOO_ROWS}", {"start": START, "time_unit": "hour"}
    imported = load(text, mapping={"due": "By"}, timezone="Europe/Paris", **clock)
    assert routes(imported) == {"WH/MO/001": [[("Saw", 0.5)], [("Line 1", 1.5)]]}
    assert imported.problem["jobs"][0]["due"] == "2027-03-05T16:00:00"
    assert "option timezone" in warnings(text, mapping={"due": "By"}, **clock)


GERMAN_ODOO = """Fertigungsauftrag;Arbeitsauftrag;Arbeitsplatz;Erwartete Dauer;Status
MO1;Sägen;Säge;7,5;Bereit
MO2;Sägen;Säge;3;Verworfen
"""
GERMAN = {
    "job": "Fertigungsauftrag",
    "operation": "Arbeitsauftrag",
    "machine": "arbeitsplatz",
    "duration": "Erwartete Dauer",
}


@pytest.mark.parametrize(
    "mapping",
    [
        GERMAN,
        {header: field for field, header in GERMAN.items()},
        dict(
            zip(
                ["production_id", "name", "workcenter_id", "duration_expected"],
                GERMAN.values(),
                strict=True,
            )
        ),
    ],
)
def test_translated_headers_take_a_mapping(mapping):
    imported = load(GERMAN_ODOO, format="odoo", mapping=mapping, skip_status="verworfen")
    assert routes(imported) == {"MO1": [[("Säge", 7.5)]]}
    assert "status 'Bereit' are planned in full" in imported.warnings[0]


def test_a_faulty_mapping_says_what_is_there():
    assert "Did you mean 'Arbeitsplatz'?" in refusal(
        GERMAN_ODOO, mapping=GERMAN | {"machine": "Arbeitsplaz"}
    )
    assert "Did you mean 'due'?" in refusal(GERMAN_ODOO, mapping=GERMAN | {"dew": "Status"})


def test_sap():
    imported = load(SAP, start=START, mapping={"due": "GLTRP"})
    assert imported.problem["jobs"] == [
        {
            **{"id": "000001000", "due": "2027-03-05", "quantity": 1500},
            "operations": [
                {"id": "0010", "options": [{"machine": "SAW", "duration": 10, "per_unit": 0.5}]},
                {"id": "0020", "options": [{"machine": "MILL", "duration": 30, "per_unit": 0.02}]},
                # Only 15 of the 1,500 pieces are inspected.
                {"id": "0030", "options": [{"machine": "QA", "duration": 30}]},
            ],
        }
    ]


def test_another_sap_standard_value_brings_its_own_unit():
    job = load(SAP, mapping={"per_unit": "VGW03"}).problem["jobs"][0]
    assert job["operations"][0]["options"][0]["per_unit"] == 0.1


def test_a_job_does_not_wait_for_a_finished_one():
    imported = load("job,machine,duration,after,status\na,m,1,,done\nb,m,1,a,\n")
    assert imported.problem["jobs"][0]["after"] == []
    assert "do not wait" in imported.warnings[0]
