"""The commands of the block-trade and correction panels."""

from terminal.core.text import Message
from terminal.ui.kit import Action, Menu

REVIEW = Action("block-form.review", Message("Review the application…"), "Ctrl+Return")
CLEAR = Action("block-form.clear", Message("Clear the form"))
SAVE_DRAFT = Action("block-form.save-draft", Message("Save as a draft…"))
SAVE_TEMPLATE = Action("block-form.save-template", Message("Save as a template…"))
DELETE_SAVED = Action("block-form.delete-saved", Message("Delete the chosen draft or template"))
FORM = (REVIEW, CLEAR, SAVE_DRAFT, SAVE_TEMPLATE, DELETE_SAVED)

CONFIRM = Action("blocks.confirm", Message("Confirm the block"))
OBJECT = Action("blocks.object", Message("Object to the block…"))
SECOND = Action("blocks.second", Message("Approve as the second person…"))
WITHDRAW = Action("blocks.withdraw", Message("Withdraw the proposal"))
COPY = Action("blocks.copy", Message("Copy the block to the form"))
PRINT = Action("blocks.print", Message("Print the confirmation…"))
BOARD = (CONFIRM, OBJECT, SECOND, WITHDRAW, COPY, PRINT)

CORRECT = Action("corrections.apply", Message("Apply to correct the selected fill…"))
MISSED = Action("corrections.missed", Message("Apply for an order that was not executed…"))
CORRECTIONS = (CORRECT, MISSED)

NEW = Action("block.new", Message("Apply for a block trade…"), menu=Menu.TRADE)
POLICY = Action("block.policy", Message("The firm's rules for blocks…"), menu=Menu.TRADE)
INVITE = Action("block.invite", Message("Receive a block from another member"), menu=Menu.PRACTICE)
SELF_CONFIRM = Action(
    "block.self-confirm", Message("The other member confirms by itself"), menu=Menu.PRACTICE
)
SUSPEND = Action("block.suspend", Message("Suspend block trading"), menu=Menu.PRACTICE)
