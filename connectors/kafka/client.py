"""Connecting to the brokers: TLS, SASL, and waiting for one that is down."""

import logging
import os
import ssl
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from kafka import errors

from connectors.settings.kafka import KafkaSettings, SaslSettings, TlsSettings
from pipeline.errors import InputError

log = logging.getLogger(__name__)

Client = TypeVar("Client")

ANSWER_MS = 5000
_REMIND_S = 60
REFUSALS = (errors.SaslAuthenticationFailedError, errors.UnsupportedSaslMechanismError, errors.AuthorizationError)


class _LastFault(logging.Handler):
    """Keeps the library's last word on a failed connection, which it logs many times a second but does not raise.

    Nothing else of its log goes anywhere: at debug level it would print the password.
    """

    error: Exception | None = None
    broken = 0  # connections that have failed or were lost

    def emit(self, record: logging.LogRecord) -> None:
        self.broken += str(record.msg).startswith(("Connection failed", "%s: Connection lost"))
        if str(record.msg).startswith(("Connection failed", "Bootstrap connection")):
            faults = [each for each in record.args or () if isinstance(each, Exception)]
            # The last attempt is cut short by our own time limit, and says nothing of the cause.
            if faults and not (self.error and isinstance(faults[0], errors.KafkaTimeoutError)):
                self.error = faults[0].with_traceback(None)


_last_fault = _LastFault()


def broken_connections() -> int:
    """A count that rises whenever a connection to a broker breaks, which the library mends without a word."""
    return _last_fault.broken


class Outage:
    """Says when the brokers stop answering, reminds of it now and then, and says when they are back."""

    def __init__(self, settings: KafkaSettings, patience_s: float) -> None:
        self._brokers, self._patience_s = ", ".join(settings.bootstrap), patience_s
        self._since: float | None = None
        self._said = 0.0

    @property
    def lasting(self) -> bool:
        return self._since is not None

    def go_on(self) -> None:
        """Raises ConnectionError when the patience has run out."""
        now = time.monotonic()
        if self._since is not None and now - self._since >= self._patience_s:
            raise ConnectionError(f"the Kafka broker at {self._brokers} does not answer") from None
        if self._since is None or now - self._said >= _REMIND_S:
            cause = f" ({_last_fault.error})" if _last_fault.error else ""
            log.warning("The Kafka broker at %s does not answer%s. Waiting for it.", self._brokers, cause)
            self._since, self._said = self._since or now, now

    def end(self) -> None:
        if self._since is not None:
            log.info("The Kafka broker at %s answers again.", self._brokers)
        self._since = _last_fault.error = None


def connect(
    kind: Callable[..., Client], settings: KafkaSettings, stop: threading.Event, outage: Outage, **options: Any
) -> Client | None:
    """A consumer, producer or admin client, once a broker answers. None if `stop` is set first."""
    library = logging.getLogger("kafka")
    library.handlers, library.propagate = [_last_fault], False
    library.setLevel(logging.WARNING)
    options |= _options(settings)
    _last_fault.error = None
    while not stop.is_set():
        try:
            client = _open(kind, options)
        except REFUSALS as error:
            raise refusal(settings, error) from None
        except (errors.KafkaTimeoutError, errors.KafkaConnectionError, errors.NodeNotReadyError):
            _raise_if_lasting(settings, _last_fault.error)
            outage.go_on()
            stop.wait(0.5)
        else:
            outage.end()
            return client
    return None


def refusal(settings: KafkaSettings, error: Exception) -> InputError:
    remedy = (
        "Give this user the right to the topics and the group."
        if isinstance(error, errors.AuthorizationError)
        else "Check kafka.sasl.mechanism, and the user name and password in the environment."
    )
    return InputError(
        f"kafka: the broker at {', '.join(settings.bootstrap)} refuses ({type(error).__name__}). {remedy}"
    )


def _raise_if_lasting(settings: KafkaSettings, error: Exception | None) -> None:
    """Waiting mends neither a wrong password nor a wrong certificate."""
    if isinstance(error, REFUSALS):
        raise refusal(settings, error) from None
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        raise InputError(
            f"kafka.tls: the broker's certificate is not trusted ({error}). Set ca_file to the authority that signed "
            "it, and name the broker as its certificate does."
        ) from None


def _open(kind: Any, options: dict[str, Any]) -> Any:
    """A client whose first connection fails has already started its I/O thread, which would stay for good."""
    networks = []

    def network(**config: Any) -> Any:
        networks.append(kind.DEFAULT_CONFIG["kafka_client"](**config))
        # The library takes this option, but does not hand it on to the part that asks for topics.
        networks[-1].cluster.config["allow_auto_create_topics"] = options.get("allow_auto_create_topics", True)
        return networks[-1]

    try:
        return kind(**options, kafka_client=network)
    except Exception:
        for started in networks:
            started.close()
        raise


def _options(settings: KafkaSettings) -> dict[str, Any]:
    transport = "SSL" if settings.tls else "PLAINTEXT"
    options: dict[str, Any] = {
        "bootstrap_servers": list(settings.bootstrap),
        "client_id": "beachmark",
        "security_protocol": f"SASL_{transport}" if settings.sasl else transport,
        "bootstrap_timeout_ms": ANSWER_MS,
        "reconnect_backoff_max_ms": 2000,
        "metadata_max_age_ms": 10_000,  # so that a new topic or partition is soon read
    }
    if settings.tls:
        options |= {"ssl_context": _tls(settings.tls), "ssl_check_hostname": settings.tls.check_hostname}
    return options | (_sasl(settings.sasl) if settings.sasl else {})


def _tls(tls: TlsSettings) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=tls.ca_file)
    except OSError as error:
        raise InputError(f"kafka.tls.ca_file: {tls.ca_file} cannot be used ({error}). Give a PEM file.") from None
    context.check_hostname = tls.check_hostname
    if tls.certificate_file:
        try:
            context.load_cert_chain(tls.certificate_file, tls.key_file, os.environ.get(tls.key_password_env, ""))
        except OSError as error:
            raise InputError(
                f"kafka.tls: {tls.certificate_file} or its key cannot be used ({error}). Give PEM files, and put the "
                "key's password, if it has one, in the variable that key_password_env names."
            ) from None
    return context


def _sasl(sasl: SaslSettings) -> dict[str, str]:
    options: dict[str, str] = {"sasl_mechanism": sasl.mechanism}
    for secret in ("username", "password"):
        key = f"{secret}_env"
        variable = getattr(sasl, key)
        if not os.environ.get(variable):
            # A name of the user's own is not repeated: it may be the secret itself, written there by mistake.
            named = f"the variable that {key} names" if key in sasl.model_fields_set else variable
            raise InputError(f"kafka.sasl: {named} is not set. Put the {secret} in that environment variable.")
        options[f"sasl_plain_{secret}"] = os.environ[variable]
    return options
