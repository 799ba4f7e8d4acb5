"""Shows the answers to a goal, for `whywire query` and its prompt."""

from ..engine.query.answers import Answers
from ..reports.query.answers import QueryResult
from ..reports.result import body_of
from .console import Console


def show_answers(answers: Answers, explain: bool, format_: str, console: Console) -> bool:
    """Scripts read the rows, so what was not checked goes to standard error. Returns whether the result is `ok`.

    JSON and CSV hold only answers, so there the reasons for having none go there too.
    """
    result = QueryResult(answers, explain)
    if format_ == "table":
        console.show_as(result, body_of(result))
    else:
        if explain and not answers.rows:
            console.say(body_of(result))
        console.show(result, format_)
    return result.ok
