"""The small pop-ups for the picture's tone and for sound."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QFormLayout, QLayout, QMenu, QSlider, QWidget, QWidgetAction

from workbench.widgets.shell import kit
from workbench.widgets.video.feed import Feed
from workbench.widgets.video.sound import MAX_GAIN_DB, OFF, Sound
from workbench.widgets.video.tone import LIMIT, Tone


def tone_popup(parent: QWidget, feed: Feed) -> QMenu:
    brightness = _slider("Brightness", -LIMIT, LIMIT, feed.tone.brightness)
    contrast = _slider("Contrast", -LIMIT, LIMIT, feed.tone.contrast)

    def choose(tone: Tone) -> None:
        with QSignalBlocker(brightness), QSignalBlocker(contrast):
            brightness.setValue(tone.brightness)
            contrast.setValue(tone.contrast)
        feed.set_tone(tone)

    def suit() -> None:
        if feed.answer and feed.answer.picture is not None:
            choose(Tone.suiting(feed.answer.picture))

    form = QFormLayout()
    for slider in (brightness, contrast):
        slider.valueChanged.connect(lambda: feed.set_tone(Tone(brightness.value(), contrast.value())))
        form.addRow(slider.accessibleName(), slider)
    automatic = kit.button("Automatic", suit, "Suit the frame that is showing")
    form.addRow(
        kit.row(None, automatic, kit.button("Reset", lambda: choose(Tone()), "Show it as it was filmed"))
    )
    return _popup(parent, form)


def sound_popup(parent: QWidget, sound: Sound) -> QMenu:
    source = kit.combo("What to hear")
    kit.fill(source, [("Nothing", OFF), *sound.choices()], sound.choice)
    gain = _slider("Louder", 0, MAX_GAIN_DB, sound.gain_db)

    def choose() -> None:
        sound.choose(source.currentData())
        source.setCurrentIndex(source.findData(sound.choice))

    source.activated.connect(choose)
    gain.valueChanged.connect(lambda gain_db: setattr(sound, "gain_db", gain_db))
    form = QFormLayout()
    form.addRow("Hear", source)
    form.addRow("Louder", gain)
    form.addRow(kit.label("Sound is heard while playing at 1×.", "muted"))
    return _popup(parent, form)


def _slider(name: str, low: int, high: int, value: int) -> QSlider:
    slider = kit.named(QSlider(Qt.Orientation.Horizontal), name)
    slider.setRange(low, high)
    slider.setValue(value)
    slider.setMinimumWidth(170)
    return slider


def _popup(parent: QWidget, layout: QLayout) -> QMenu:
    menu, holder = QMenu(parent), QWidget()
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    holder.setLayout(layout)
    action = QWidgetAction(menu)
    action.setDefaultWidget(holder)
    menu.addAction(action)
    menu.popup(QCursor.pos() if parent.isWindow() else parent.mapToGlobal(parent.rect().bottomLeft()))
    holder.focusNextChild()
    return menu
