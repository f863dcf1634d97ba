"""The headers that people give to columns, and the role that each stands for."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache

HEADER_SEARCH_ROWS = 100

# Per role, groups of synonyms. Where a table has several, the earliest group wins: beside
# "Job" and "Step", the columns "Part" and "Operation" only describe.
Vocabulary = Mapping[str, tuple[str, ...]]

_JOB = (
    "job jobs",
    "order workorder productionorder wo auftrag commande pedido 工件 作业 订单 工单 工件号 订单号",
    "part product item workpiece piece lot teil 零件 产品",
)
_STEP = (
    "step steps schritt etape paso 工序号 步骤",
    "seq sequence opseq operationsequence",
    "op operation arbeitsgang vorgang operacion 工序",
    "task stage process position pos",
)
_MACHINE = (
    "machine machines maschine maquina 机器 机床 设备",
    "resource workcenter workcentre workstation station equipment mc arbeitsplatz",
)
_DURATION = (
    "duration dauer duree duracion 时长 工时 加工时间",
    "processingtime processtime proctime runtime operationtime optime machiningtime cycletime",
    "time zeit temps tiempo minutes mins hours hrs seconds 时间",
)
_PARALLEL = (
    "parallel paralleloperation parallelop parallelgroup 并行 并行工序",
    "shared sharedoperation together runtogether nest",
    "group batch",
)
_START = ("start starttime starts begin beginn debut 开始 开始时间", "from von")
_END = ("end endtime ends finish finishtime ende fin 结束 结束时间", "to until bis")

JOB_FIELDS: Vocabulary = {
    "job": _JOB,
    "after": (
        "after afterjob afterjobs nach apres",
        "predecessor predecessors predecessorjob predecessorjobs pred preds dependson depends "
        "dependency dependencies waitsfor waitfor precedence precedences prerequisite "
        "prerequisites follows requires precededby vorganger 前置 前置工件 紧前工件",
    ),
    "release": (
        "release releasetime releasedate released freigabe 释放时间",
        "earlieststart ready readytime arrival available",
    ),
    "due": ("due duedate duetime dueby termin 交期 交货期", "deadline"),
    "weight": ("weight tardinessweight gewicht 权重", "penalty"),
}
DETAILS = ["parallel", "after", "family", "release", "due", "weight"]  # as we write them
TIME_FIELDS: Vocabulary = {
    "unbroken": ("unbroken nopause uninterrupted",),
    "wait": ("wait waitafter",),
    "after step": ("afterstep afteroperation afterop",),
    "pin machine": ("pinmachine pinnedmachine",),
    "pin start": ("pinstart pinnedstart",),
}
OPERATIONS: Vocabulary = {
    **JOB_FIELDS,
    "step": _STEP,
    "machine": _MACHINE,
    "duration": _DURATION,
    "parallel": _PARALLEL,
    "family": ("family setupfamily familie 族", "setupgroup setupclass productfamily"),
    **TIME_FIELDS,
}
SCHEDULE: Vocabulary = {
    "job": _JOB,
    "step": _STEP,
    "machine": _MACHINE,
    "start": _START,
    "end": _END,
    "parallel": _PARALLEL,
    "starts at": ("startsat",),
    "ends at": ("endsat",),
    "cut short": ("cutshort",),
}
DOWNTIME: Vocabulary = {"machine": _MACHINE, "start": _START, "end": _END}
SETUPS: Vocabulary = {
    "machine": _MACHINE,
    "from": ("from fromfamily von", "previous before"),
    "to": ("to tofamily nach", "next after"),
    "duration": ("setup setuptime changeover changeovertime", *_DURATION),
}
MACHINES: Vocabulary = {
    "machine": _MACHINE,
    "calendar": ("calendar", "shift"),
    "unlimited": ("unlimited",),
}
CALENDAR: Vocabulary = {
    "calendar": ("calendar",),
    "day": ("day weekday date",),
    "start": _START,
    "end": _END,
}
HOLIDAYS: Vocabulary = {"date": ("date", "day", "holiday")}
BEST_KNOWN: Vocabulary = {
    "instance": ("instance",),
    "upper_bound": ("upperbound", "ub bestknown best bks optimum"),
}

# In the layout with a column per machine, these are not machines even if they hold numbers.
_REMARKS = frozenset(
    "note notes comment comments remark remarks description desc info details text memo name "
    "customer client material colour color quantity qty amount count pieces pcs price cost value "
    "priority status date total sum id no nr row index line drawing revision size operator unit "
    "batchsize lotsize unitprice unitcost orderqty orderquantity orderdate sku unnamed "
    "notiz notizen bemerkung bemerkungen kommentar beschreibung kunde menge remarque remarques "
    "notas 备注 说明 数量 客户 序号".split()
)
_SUFFIX = re.compile(r"(name|names|id|ids|number|num|no|nr|code|min|mins|minutes|h|hours|s)$")


@lru_cache(maxsize=4096)
def _spellings(header: str) -> tuple[str, str]:
    """A header without case, accents, spaces or a unit; and also without "name", "no" and such."""
    text = unicodedata.normalize("NFKD", header[:200]).casefold()
    word = "".join(filter(str.isalnum, re.sub(r"[(\[].*?[)\]]", "", text)))
    return word, _SUFFIX.sub("", word)


def role_of(header: str, vocabulary: Vocabulary) -> tuple[str, int] | None:
    """The role, and a rank that is lower for a surer match."""
    if not header or header[0].isdigit():
        return None
    whole, bare = _spellings(header)
    for word in (whole, bare):
        for role, groups in vocabulary.items():
            for rank, group in enumerate(groups):
                if f" {word} " in f" {group} ":
                    # "Op no" is a surer step than "Op", and that than "Op name".
                    doubt = 2 if whole.endswith("name") else (word == whole) == (role == "step")
                    return role, 3 * rank + doubt
    return None


def is_remark(header: str) -> bool:
    return (
        not _REMARKS.isdisjoint(_spellings(header))
        or not _spellings(header)[0]
        or header.startswith("Unnamed:")
    )


def known_headers(cells: Iterable[str]) -> int:
    every_role = {**SCHEDULE, **OPERATIONS, **BEST_KNOWN}
    return len({found[0] for cell in cells if (found := role_of(cell, every_role))})
