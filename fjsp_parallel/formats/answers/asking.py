"""Finds all that can be asked about a file at once, and gives the questions as data."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

from fjsp_parallel.errors import Choice, Fault, InputError
from fjsp_parallel.formats.answers.read_options import ReadOptions, subject_of

Read = TypeVar("Read")
_MOST_ROUNDS = 15


def with_all_questions(read: Callable[[ReadOptions], Read], options: ReadOptions) -> Read:
    """A reader stops at a doubt, so it is given the likeliest answers, to see what follows."""
    try:
        return read(options)
    except InputError as error:
        questions = _each_once(fault for fault in error.faults if fault.choices)
        if not questions:
            raise
        errors = [fault for fault in error.faults if not fault.choices]
    new = questions
    for _ in range(_MOST_ROUNDS):
        options = options.answered(question.choices[0].answer for question in new)
        if not (new := _next_questions(read, options, questions)):
            break
        questions = _merged(questions, new)
    raise InputError([*errors, *questions])


def _next_questions(
    read: Callable[[ReadOptions], object], options: ReadOptions, asked: list[Fault]
) -> list[Fault]:
    """Errors are left for later, as they may come from an answer that the user will not give."""
    try:
        read(options)
    except InputError as error:
        taken = {question.choices[0].answer for question in asked}
        return _each_once(f for f in error.faults if f.choices and f.choices[0].answer not in taken)
    return []


def _each_once(questions: Iterable[Fault]) -> list[Fault]:
    by_subject: dict[object, Fault] = {}
    for question in questions:
        by_subject.setdefault(subject_of(question.choices[0].answer), question)
    return list(by_subject.values())


def _merged(asked: list[Fault], new: list[Fault]) -> list[Fault]:
    """A question that narrows an answer down, as to its unit, takes that choice's place."""
    narrowing = {subject_of(question.choices[0].answer): question for question in new}
    merged = []
    for question in asked:
        first, *others = question.choices
        if further := narrowing.pop(subject_of(first.answer), None):
            choices: dict[object, Choice] = {c.answer: c for c in (*further.choices, *others)}
            question = replace(question, choices=tuple(choices.values()))
        merged.append(question)
    return [*merged, *narrowing.values()]


def as_data(fault: Fault) -> dict[str, Any]:
    """For JSON."""
    choices = [
        {"label": choice.label, "options": choice.arguments, "cells": choice.cells or fault.cells}
        for choice in fault.choices
    ]
    return {"place": fault.place, "text": fault.cause, "cells": fault.cells, "choices": choices}
