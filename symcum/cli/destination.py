"""Where a result goes, and in which format. All of that is checked before any computing."""

import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import symcum as sc
from symcum.cli.click_extensions import is_closed_pipe
from symcum.errors import InputError
from symcum.output import files
from symcum.output.formats import CODE, FORMATS, format_of

if TYPE_CHECKING:
    from symcum.models.parameters import ByName


@dataclass
class Destination:
    formats: ClassVar[tuple[str, ...]] = FORMATS

    format: str | None = None
    standalone: bool = False
    output: str | None = None
    plot: str | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        if self.output == "-":
            self.output = None
        if self.output is not None:
            files.require_writable(self.output)
            path = files.as_path(self.output)
            self.format = self.format or format_of(path, self.formats)
            if self.format is None and path.suffix:
                raise InputError(
                    f"{path.suffix} is not the extension of a format; add --format, one of "
                    f"{', '.join(self.formats)}. Pictures come from --plot"
                )
        self.format = self.format or ("latex" if self.standalone else "text")
        if self.standalone and self.format != "latex":
            raise InputError(f"--standalone is for LaTeX, and the format here is {self.format}")
        if self.name is not None:
            from symcum.output.code.identifiers import chosen_name

            chosen_name(self.name, self.format)
        if self.plot is not None:
            from symcum.plotting.pictures import require_picture_path

            require_picture_path(self.plot)
            if self.output and files.as_path(self.plot).resolve() == path.resolve():
                raise InputError("--plot and --output name the same file; give two")

    def require_table(self) -> None:
        if self.format in CODE:
            raise InputError(
                f"this gives a table of numbers, and {self.format} is for formulas; use csv or json"
            )

    def write(self, result: object) -> None:
        from symcum.storage.exporting import rendered

        if self.standalone:
            text = sc.latex(result, standalone=True)
        else:
            path = None if self.output is None else files.as_path(self.output)
            text = rendered(result, str(self.format), path, self.name)
        if self.output is not None:
            files.replace(self.output, text)
            return
        try:
            encoding = sys.stdout.encoding or "utf-8"
            sys.stdout.write(text.encode(encoding, "backslashreplace").decode(encoding))
            sys.stdout.flush()
        except (OSError, AttributeError) as error:
            if not (isinstance(error, OSError) and is_closed_pipe(error)):
                raise InputError(f"cannot write to standard output: {error}") from None

    def draw(self, result: object, parameters: "ByName | None" = None) -> None:
        if self.plot is not None:
            from symcum.plotting.pictures import picture

            picture(result, self.plot, parameters)

    def deliver(self, result: object) -> None:
        """Write the result and then draw it, so that a fault in the picture loses nothing."""
        self.write(result)
        self.draw(result)
