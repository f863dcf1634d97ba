"""A drawn list of work orders, exported in a drawn shape, reads back equal or raises a question."""

import csv
from datetime import date, datetime, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from fjsp_parallel import InputError, read
from tests.helpers import workbook

START = datetime(2027, 1, 4)
KEYS = "job due quantity step name centre setup piece status unit".split()
# Written here, and not taken from the vocabulary: headers, "per piece", units and statuses.
LANGUAGES = [
    "Work order no|Due date|Qty|Op no|Description|Work center|Setup|Run time|Status|Unit|per piece"
    "|min|h|Released|Completed|Cancelled by customer",
    "Orden de producción|Fecha de entrega|Cantidad|Secuencia|Descripción|Centro de trabajo"
    "|Preparación|Tiempo|Estado|Unidad|por pieza|minutos|horas|Pendiente|Terminado|Anulado",
    "Ordem|Prazo|Qtde|Operação|Descrição|Máquina|Tempo de preparação|Tempo|Situação|Unidade"
    "|por peça|min|horas|Aberta|Concluída|Cancelada",
    "N° OF|Échéance|Qté|Phase|Libellé|Poste de charge|Réglage|Temps|Statut|Unité|par pièce|mn"
    "|heures|Lancé|Soldé|Annulé",
    "Auftrag|Liefertermin|Menge|Vorgang|Kurztext|Arbeitsplatz|Rüstzeit|Zeit|Status|Einheit"
    "|pro Stück|Minuten|Stunden|FREI|RÜCK FREI|LÖVM",
    "Commessa|Scadenza|Quantità|Fase|Descrizione|Macchina|Attrezzaggio|Tempo|Stato|Unità"
    "|per pezzo|minuti|ore|Aperta|Chiusa|Annullata",
    "工单号|交货日期|数量|工序号|工序描述|设备|准备时间|加工时间|状态|单位|/件|分钟|小时|未开始|已完成|已取消",
    "製番|納期|数量|工程順|備考|設備名|段取時間|加工時間|状態|単位|/個|分|hours|未着手|完了|中止",
    "작업지시|납기일|수량|공정순서|비고|설비|준비시간|가공시간|상태|단위|/개|분|h|대기|완료|취소",
]
UNKNOWN = "Tilaus|Toimitus|Määrä|Vaihe|Kuvaus|Kone|Asetus|Aika|Tila|Yksikkö|/kpl|min|h|Auki"
UNKNOWN += "|Valmis|Peruttu"


def draw_orders(random):
    return [
        {
            "job": f"W-{100 + number}",
            "due": date(2027, 1, 5) + timedelta(random.randint(0, 30)),
            "quantity": random.randint(2, 90),
            "steps": [
                {
                    "step": 10 * step,
                    "name": random.choice(["as drawn", "see the foreman"]),
                    "centre": random.choice(["Saw", "Mill", "Press"]),
                    "setup": random.choice([15, 30, 90]),
                    "piece": random.choice([1.5, 3, 6]),
                    "status": random.choice([0, 0, 0, 1, 2]) if number else 0,
                }
                for step in range(1, random.randint(2, 4))
            ],
        }
        for number in range(random.randint(2, 5))
    ]


def open_work(orders):
    work = {
        order["job"]: (
            ((order["due"] - START.date()).days + 1) * 1440,
            [
                {step["centre"]: step["setup"] + order["quantity"] * step["piece"]}
                for step in order["steps"]
                if step["status"] == 0
            ],
        )
        for order in orders
    }
    return {job: own for job, own in work.items() if own[1]}


def as_rows(random, orders, language):
    *words, per, minutes, hours = language.split("|")[:13]
    headers, statuses = dict(zip(KEYS, words, strict=True)), language.split("|")[13:]
    nesting = random.choice(["flat", "flat", "blank below", "Operations/{}", "{} (Operations)"])
    rows = [
        ({} if place and nesting != "flat" else order) | step | {"status": statuses[step["status"]]}
        for order in orders
        for place, step in enumerate(order["steps"])
    ]
    if nesting == "flat":
        random.shuffle(rows)

    def timed(key, header, suffix):
        """The unit is in the header, in each cell, or in a column beside."""
        form = random.choice(["header", "cells", "beside"])
        units = [random.choice([minutes, hours]) for _ in rows]
        units = units[:1] * len(rows) if form == "header" else units
        values = [row[key] / (60 if u == hours else 1) for row, u in zip(rows, units, strict=True)]
        if form == "header":
            return [[f"{header} ({units[0]} {suffix})".replace(" )", ")"), *values]]
        header = f"{header} {suffix}".strip()
        if form == "cells":
            return [[header, *(f"{v} {u}" for v, u in zip(values, units, strict=True))]]
        return [[header, *values], [headers["unit"], *units]]

    groups = []
    for key in KEYS[:-1]:
        own = [[headers[key], *(row.get(key) for row in rows)]]
        if key in ("setup", "piece"):
            own = timed(key, headers[key], per * (key == "piece"))
        if "{}" in nesting and key not in orders[0]:
            own = [[nesting.format(header), *cells] for header, *cells in own]
        groups.append(own)
    random.shuffle(groups)
    return [list(row) for row in zip(*(column for own in groups for column in own), strict=True)]


@settings(max_examples=max(150, settings().max_examples))
@given(st.randoms(use_true_random=True))
def test_a_drawn_export_reads_back_equal_or_raises_a_question(tmp_path, random):
    orders, language = draw_orders(random), random.choice([*LANGUAGES, UNKNOWN])
    rows = as_rows(random, orders, language)
    if random.random() < 0.2:
        path = workbook(tmp_path / "export.xlsx", Sheet1=[["Printed 4 January"], [], *rows])
    else:
        with (path := tmp_path / "export.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=random.choice(",;\t")).writerows(rows)
    try:
        jobs = read(path, start=START).jobs
        outcome = {job.name: (job.due, [dict(o.options) for o in job.operations]) for job in jobs}
    except InputError as error:
        outcome = "asked" if all(fault.choices for fault in error.faults) else error
    assert outcome == ("asked" if language == UNKNOWN else open_work(orders))
