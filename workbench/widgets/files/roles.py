"""Correcting the roles of a session's channels."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QDialog

from workbench.model.channel import Role
from workbench.model.edit import Edit, PutRole
from workbench.widgets.files import tables
from workbench.widgets.shell import kit

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


def roles_dialog(window: "MainWindow") -> QDialog:
    workspace = window.workspace
    document = workspace.document
    table = tables.table("Channels", ("Channel", "File", "Unit", "Rate", "Role"), (18, 8, 11, 22))
    table.setRowCount(len(document.channels))
    boxes = {}
    for row, channel in enumerate(document.channels.values()):
        file = document.sources[channel.source_id].name
        for column, text in enumerate((channel.name, file, channel.unit, tables.rate_text(channel.rate_hz))):
            table.setItem(row, column, tables.cell(text))
        boxes[channel.name] = tables.role_choice(channel.name, channel.role)
        table.setCellWidget(row, 4, boxes[channel.name])

    def apply() -> None:
        roles = {name: Role(box.currentData()) for name, box in boxes.items()}
        changes = [
            PutRole(name, role) for name, role in roles.items() if role != document.channels[name].role
        ]
        workspace.apply(Edit("Change roles", tuple(changes)))

    note = kit.label(
        "Detectors choose their channels by role. Run them again after a change.", "muted", wrap=True
    )
    dialog = kit.dialog(window, "Channel roles", kit.column(table, note), "Apply", apply)
    dialog.resize(720, 440)
    return dialog
