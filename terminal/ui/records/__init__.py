"""The order and trade record, and the statements and notices that go to customers."""

from terminal.core.text import Message
from terminal.ui.kit import Action, Group, PanelSpec, lazy

SEARCH = Action("records.search", Message("Search the record"))
EXPORT = Action("records.export", Message("Export the record…"))
VERIFY = Action("records.verify", Message("Verify the record…"))
ISSUE = Action("statements.issue", Message("Save the selected documents as PDF…"))
ISSUE_ALL = Action("statements.issue-all", Message("Save all the documents due as PDF…"))
ISSUE_PAPER = Action("statements.issue-paper", Message("Save the documents due on paper as PDF…"))
ISSUE_EACH = Action("statements.issue-each", Message("Save a PDF for each electronic delivery…"))
LETTERHEAD = Action("statements.letterhead", Message("Set the letterhead…"))

PANELS = (
    PanelSpec(
        "records",
        Message("Records"),
        lazy(f"{__name__}.records:RecordsPanel"),
        Group.CLEARING,
        actions=(SEARCH, EXPORT, VERIFY),
    ),
    PanelSpec(
        "statements",
        Message("Statements"),
        lazy(f"{__name__}.statements:StatementsPanel"),
        Group.CLEARING,
        actions=(ISSUE, ISSUE_ALL, ISSUE_PAPER, ISSUE_EACH, LETTERHEAD),
    ),
)
