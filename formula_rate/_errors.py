"""The one exception that users' files and arguments can raise."""


class InputError(Exception):
    """An input could not be used. Each of `problems` names the file, the place and the remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems
