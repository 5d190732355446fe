# The user's own files count by their content, and never by their path or date.
#
# A case names copies of its files, which lie beside it under their digests. So it stays as it was
# solved wherever the study goes, and changes when one of the files does.

from functools import cache

from tiestore.fingerprint import content_digest
from tiestore.runs.receipts import DIGEST_MEMORY
from tiestore.schema.system import BUILT_IN_GRID


def content(files):
    """A digest, for a param. Call it in a function, so that only the rules in use read files."""
    try:
        return content_digest(files, DIGEST_MEMORY)
    except TiestoreError as error:
        stop(error, error.exit_code)


@cache
def copy_of(file):
    """The path of the file's copy. A rule that uses it takes it as an input."""
    path = Path(file)
    # A mistake in a user's code is reported by its file's name.
    own = f".{file_name(path.stem)}" if path.suffix == ".py" else ""
    name = content([file]) + own + path.suffix
    config["originals"][name] = str(file)
    return result(f"cases/files/{name}")


def with_copies(system):
    """As a param: the system, naming the copies of its files."""
    return system.with_file_paths(copy_of).model_dump_json()


def copies_for(system):
    """As inputs: the copies that `with_copies` names."""
    files = set()
    system.with_file_paths(lambda file: files.add(file) or file)
    return sorted(set(map(copy_of, files)))


def large_study():
    large = STUDY.studies.scalability
    if large.network == BUILT_IN_GRID:
        return large
    return large.model_copy(update={"network": copy_of(large.network)})
