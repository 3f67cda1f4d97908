class Error(Exception):
    """Its message names the cause and the remedy."""


class RequestError(Error, ValueError):
    """An argument cannot be used, or is past a limit."""


class NotFoundError(Error, LookupError):
    """There is no such dataset or file, or a pack or the cache lacks the region."""


class UnavailableError(Error, ConnectionError):
    """The link, the disk or the server has failed. Trying again may work."""


class DeniedError(Error, PermissionError):
    """There is no token, or it lacks the right."""


class ConflictError(Error):
    """The dataset is no longer the one that an edit was made for."""


class Notice(UserWarning):
    """Something that the library has worked around, such as a dead link."""


BY_STATUS: dict[int, type[Error]] = {1: RequestError, 2: NotFoundError, 3: RequestError, 6: UnavailableError,
                                     7: DeniedError, 8: ConflictError, 100: NotFoundError}
