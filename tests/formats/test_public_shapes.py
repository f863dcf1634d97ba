"""The headers and layouts of public files, with values of our own. The first choices must do.

Where a source has only one of a shop's tables, the one marked "ours" completes it.
"""

import pytest

from tests.helpers import csv_files, steps_of, with_first_choices

SHAPES = {
    # github.com/aryannlodha/smart-production-scheduling-ga-, data/
    "three files": (
        {
            "jobs": "job_id,release_time,due_date,priority // A,0,30,1 // B,2,20,1",
            "machines": "machine_id,machine_name,initial_available_time // M1,Saw,0 // M2,Mill,0",
            "operations": "job_id,operation_no,machine_id,processing_time // A,1,M1,7 // A,2,M2,2"
            " // B,1,M2,9",
        },
        {"A": [{"M1": 7}, {"M2": 2}], "B": [{"M2": 9}]},
    ),
    # github.com/Bruja160/industrial-decision-simulator, data/: hours per piece, and no unit
    "compatible machines": (
        {
            "orders": "order_id,product_id,quantity,deadline // O1,P1,100,9 // O2,P2,50,12",
            "operations": "operation_id,product_id,operation_type,duration,compatible_machines"
            " // OP01,P1,Sciage,0.03,M1 // OP02,P1,Tournage,0.05,M2|M3 // OP03,P2,Sciage,0.04,M1",
            "machines": "machine_id,machine_name,capacity_hours_per_day // M1,Scie,8 // M2,Tour_1,8"
            " // M3,Tour_2,8",
        },
        {"O1": [{"M1": 180}, {"M2": 300, "M3": 300}], "O2": [{"M1": 120}]},
    ),
    # github.com/Jagadeesh765/YottaFlex_Production_Scheduler, data/operations.csv
    "the operation is the machine": (
        {
            "operations": "operation_id,routing_id,operation_name,operation_sequence,setup_time,"
            "processing_time,time_unit // OP-1,R-1,Sawing,1,10,50,MINUTES"
            " // OP-2,R-1,Boring,2,5,70,MINUTES // OP-3,R-2,Boring,1,15,20,MINUTES"
        },
        {"R-1": [{"Sawing": 60}, {"Boring": 75}], "R-2": [{"Boring": 35}]},
    ),
    # github.com/madhumitha81-coder/Smart-Manufacturing-Production-Scheduling-System, machines.csv
    "a list of machines": (
        {
            "machines": "machine_id,machine_name,workcenter,capability,hourly_rate,status"
            " // K-1,SAW_01,SAWS,Cutting,70.5,ACTIVE // K-2,SAW_02,SAWS,Cutting,82,ACTIVE"
            " // K-3,LAB_01,LAB,Testing,64.25,ACTIVE",
            "ours": "order,step,workcenter,duration // A,1,SAWS,30 // A,2,LAB,10",
        },
        {"A": [{"K-1": 30, "K-2": 30}, {"K-3": 10}]},
    ),
    # SAP's list of operations, as several public importers expect it
    "planned and actual work": (
        {
            "list": "Order,Oper./Act.,Oper.WorkCenter,Description,Opr. short text,Work,Actual work"
            " // 400017,0010,MILL,Gearbox,Mill the face,2.5,0 // 400017,0020,NDT,Gearbox,Test,1,0"
            " // 400018,0010,MILL,Shaft,Keyway,4,0"
        },
        {"400017": [{"MILL": 2.5}, {"NDT": 1}], "400018": [{"MILL": 4}]},
    ),
    # A Chinese MES's export of routings for SAP, less its columns that are always empty
    "chinese routings with units": (
        {
            "工艺路线": "物料编码(子件),物料描述,工厂,组计数器,工序号,工序描述,工作中心,"
            "控制码,SAP基本数量,SAP基本单位,准备时间,单位,机器排产时间,单位"
            " // 6001,支架,1101,01,0010,下料,W01,PP01,100,PCS,0.5,H,50,MIN"
            " // 6001,支架,1101,01,0020,折弯,W02,PP01,10,PCS,10,MIN,120,S",
            "ours": "订单号,物料编码,数量 // D1,6001,200",
        },
        {"D1": [{"W01": 130}, {"W02": 50}]},
    ),
    # A Chinese course on the flexible job shop
    "machines and times in one cell": (
        {
            "表": "工件,工序,可选机器与加工时间 // J1,O11,M1：4；M2：6"
            " // J1,O12,M2：3 // J2,O21,M1：5"
        },
        {"J1": [{"M1": 4, "M2": 6}, {"M2": 3}], "J2": [{"M1": 5}]},
    ),
    # A French scheduler's routings from Sage X3, with pieces per hour
    "french rates": (
        {
            "gammes": "ARTICLE;POSTE_CHARGE;LIBELLE_POSTE;CADENCE; // V12;PP_1;Presse 1;120;"
            " // V14;PP_2;Presse 2;40;",
            "ours": "OF;ARTICLE;QUANTITE // F1;V12;60 // F2;V14;100",
        },
        {"F1": [{"PP_1": 30}], "F2": [{"PP_2": 150}]},
    ),
    # github.com/lilianaarramalho/SequenciamentoCNM, data/03. maquinas.csv
    "portuguese machines with oee": (
        {
            "03. maquinas": "CENTRO DE TRABALHO,SUBGRUPO,MAQUINA,OEE,Disponibilidade,Velocidade"
            " // LAM,PTH,LAM01,0.8,, // LAM,000,LAM02,0.5,, // SER,SER,SER01,0.8,,",
            "ours": "Ordem,Operação,Centro de trabalho,Duração // 71,10,LAM,40 // 71,20,SER,20",
        },
        {"71": [{"LAM01": 50, "LAM02": 80}, {"SER01": 25}]},
    ),
    # The import format of a Spanish planner for a foundry
    "spanish orders": (
        {
            "Pedidos": "pedido,numero_parte,cantidad,fecha_entrega,primer_correlativo,"
            "ultimo_correlativo // 4500000017,PZ-1,12,2027-01-20,101,112"
            " // 4500000018,PZ-1,3,2027-01-22,113,115",
            "ours": "numero_parte,secuencia,máquina,minutos por pieza // PZ-1,1,Torno,5",
        },
        {"4500000017": [{"Torno": 60}], "4500000018": [{"Torno": 15}]},
    ),
    # The orders of a Korean scheduler for coated film
    "korean orders": (
        {
            "order": "P/O NO,GITEM,GITEM명,너비,길이,의뢰량,원단길이,납기일"
            " // SW101,31001,FILM-A,1500,15,20,300,2027-01-21"
            " // SW102,31002,FILM-B,900,30,8,240,2027-01-25",
            "ours": "GITEM,공정순서,설비,개당시간(분) // 31001,1,C1,3 // 31002,1,C2,4",
        },
        {"SW101": [{"C1": 60}], "SW102": [{"C2": 32}]},
    ),
    # A public scheduling service's upload
    "the step comes last": (
        {
            "jobs": "job_id,deadline,weight // A,70,4 // B,50,2",
            "operations": "job_id,machine_id,duration,position // A,M1,12,2 // A,M2,7,1"
            " // B,M2,5,1",
        },
        {"A": [{"M2": 7}, {"M1": 12}], "B": [{"M2": 5}]},
    ),
}


@pytest.mark.parametrize("name", SHAPES)
def test_the_first_choices_give_the_shop(tmp_path, name):
    texts, steps = SHAPES[name]
    assert steps_of(with_first_choices(csv_files(tmp_path, **texts))[0]) == steps
