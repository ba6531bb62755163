"""Accuracy on the shared recordings. Each module here defines `rows(shared: Path) -> Iterable[Row]`."""
