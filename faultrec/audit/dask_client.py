"""Connect to a Dask scheduler, or say why not. Dask itself fails in a different way for each cause and version."""

import asyncio
import logging
import warnings
from typing import Any

from faultrec.errors import InputError

CONNECT_S = 10


def connect(address: str) -> Any:
    """A `distributed.Client`. A cluster of another version is used only if it passes a trial."""
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask: in a clone of faultrec, pip install ".[cluster]"') from None
    for name in ("distributed", "distributed.client"):  # their tracebacks would bury the one message
        logging.getLogger(name).setLevel(logging.CRITICAL)
    dask: Any = distributed
    security = _security(dask, address)
    try:
        with warnings.catch_warnings(action="ignore"):  # a table of versions, which are checked below
            client = dask.Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: cannot reach a Dask scheduler there: {error}") from None
    except Exception as error:  # noqa: BLE001 - whatever another version's scheduler raised comes back as it is
        refusal = f"the Dask scheduler refused this computer; do both run one version of Dask? {error!r}"
        raise InputError(f"{address}: {_other_version(dask, address, security) or refusal}") from None
    if difference := _other_version(dask, address, security):
        try:
            client.submit(abs, 1, pure=False).result(timeout=CONNECT_S)
        except (Exception, asyncio.CancelledError):  # noqa: BLE001 - likewise
            client.close(timeout=CONNECT_S)
            raise InputError(f"{address}: {difference}") from None
    return client


def _security(dask: Any, address: str) -> dict[str, Any]:
    try:
        arguments: dict[str, Any] = dask.Security().get_connection_args("client")
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: cannot load the certificates that Dask's configuration names: {error}") from None
    if address.startswith(("tls://", "wss://")) and arguments["ssl_context"] is None:
        raise InputError(
            f"{address}: TLS needs certificates, and Dask's configuration names none. "
            "Set distributed.comm.tls.ca-file, and client.cert and client.key beside it"
        )
    return arguments


def _other_version(dask: Any, address: str, security: dict[str, Any]) -> str | None:
    """Asked with no client, since `versions` is a request that every release answers."""

    async def ask() -> dict[str, list[Any]]:
        async with dask.rpc(address, timeout=CONNECT_S, connection_args=security) as scheduler:
            workers = await scheduler.broadcast(msg={"op": "versions"}, on_error="ignore")
            return {"the scheduler": [await scheduler.versions()], "a worker": list(workers.values())}

    try:
        answers = asyncio.run(asyncio.wait_for(ask(), CONNECT_S))
        theirs = [(who, each["packages"]["distributed"]) for who, some in answers.items() for each in some]
    except Exception:  # noqa: BLE001 - this only explains a failure, and must not add one
        return None
    ours = dask.__version__
    for who, version in theirs:
        if version != ours:
            return (
                f"{who} has Dask version {version} and this computer has {ours}, and they do not work together. "
                f'Install one version everywhere, such as: pip install "dask[distributed]=={version}"'
            )
    return None
