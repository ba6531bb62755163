"""The one stage that every analysis reads its signals through; see `stage.cleaned`."""
